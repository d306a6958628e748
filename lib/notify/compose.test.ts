import { expect, it } from 'vitest';
import { hubAt, recorded } from '@/fixtures/hub';
import { approvalsBeside } from '@/lib/hub/reads/indexed';
import { KubeError } from '@/lib/kube/errors';
import { happeningsOf } from '@/lib/rollouts/news/happenings';
import { HISTORY_ANNOTATION } from '@/lib/rollouts/runs/history';
import { compose } from './compose';
import { payloadOf } from './formats';

/** The message of a type in a recording of the real hub. `meanwhile` happens while it waits. */
async function newsAt(recording, type, { label = false, meanwhile, settings } = {}) {
  const world = await hubAt(recording, { settings });
  const { index, hub } = world.viewpoint;
  const due = index.runs
    .all()
    .flatMap((run) => happeningsOf(run, approvalsBeside(index, run)).map((happening) => ({ run, happening })))
    .find(({ happening }) => happening.type === type);
  await meanwhile?.(world, due);
  return compose(hub, due, { warnings: true, label });
}

function withHistory(recording, name, ...entries) {
  const objects = recorded(recording);
  const { metadata } = objects.find((each) => each.kind.endsWith('UpdateRun') && each.metadata.name === name);
  const history = entries.map(([action, by, comment], id) => ({ id: String(id), action, by, comment, at: '' }));
  metadata.annotations = { [HISTORY_ANNOTATION]: JSON.stringify({ version: 1, entries: history }) };
  return objects;
}

it('says why a run is stuck, what it rolls out, and who released it', async () => {
  const objects = withHistory(
    'stuck',
    'search-2',
    ['create', 'sample-ana', 'Faster search'],
    ['start', 'sample-ana'],
    ['stop', 'sample-bo'],
    ['resume', 'sample-bo'],
  );
  expect(await newsAt(objects, 'run-stuck')).toMatchObject({
    ...{ placement: 'search', version: '1', versionLabel: null, stage: 'staging', actor: 'sample-bo' },
    findings: [{ code: 'not-available', severity: 'warning' }],
    lines: [
      expect.stringMatching(/^Stuck at stage staging/),
      expect.stringContaining('Deployment search/web is not available on staging-1'),
      'Placement search, version 1.',
      'Started by sample-ana: “Faster search”',
      'Resumed by sample-bo.',
    ],
  });
});

it('has the label of the release only for a target that asks for it', async () => {
  expect(JSON.stringify(await newsAt('stuck', 'run-stuck'))).not.toContain('1.5.0');
  const { versionLabel, lines } = await newsAt('stuck', 'run-stuck', { label: true });
  expect([versionLabel, lines.at(-1)]).toEqual(['1.5.0-broken', 'Placement search, 1.5.0-broken (version 1).']);
});

it('names the objections to an approval', async () => {
  const { findings, lines } = await newsAt('down-at-the-gate', 'approval-waiting');
  expect(findings.map(({ code }) => code)).toContain('went-down');
  expect(lines[1]).toMatch(/^Finding went-down: .* no longer available on /);
});

it('names a blocker', async () => {
  const objects = recorded('overrides').filter(({ kind }) => kind !== 'ClusterResourcePlacement');
  expect((await newsAt(objects, 'approval-waiting')).lines[1]).toMatch(/^Blocker placement-missing: /);
});

it("says what it could not check with the dashboard's own rights, and impersonates nobody", async () => {
  const asked = [];
  function meanwhile({ client }) {
    client.allows = ({ resource }) => !resource.endsWith('overridesnapshots');
    client.meddle = (call, pass) => (asked.push(call.as), pass());
  }
  const { unchecked, lines } = await newsAt('overrides', 'approval-waiting', {
    meanwhile,
    settings: { access: 'impersonate' },
  });
  expect([unchecked, lines[1]]).toEqual([
    expect.arrayContaining(['override-fails']),
    expect.stringMatching(/^Not checked: override-fails/),
  ]);
  expect(new Set(asked)).toEqual(new Set([undefined]));
});

it.each([
  ['fails', () => Promise.reject(new KubeError('network', 'reset'))],
  ['is silent', () => new Promise(() => undefined)],
])('goes out all the same when the hub %s, and says so', async (_, meddle) => {
  const meanwhile = ({ client }) => (client.meddle = meddle);
  expect((await newsAt('stuck', 'run-stuck', { meanwhile })).lines[1]).toMatch(/^The checks could not be made/);
});

it('says nothing of the state of a run that has been deleted meanwhile', async () => {
  async function meanwhile({ client, viewpoint, index }, { run }) {
    await client.json({ ...viewpoint.callFor('runs', null, run.name), method: 'DELETE' });
    await expect.poll(() => index.runs.get(run)).toBeUndefined();
  }
  expect((await newsAt('stuck', 'run-stuck', { meanwhile })).lines[0]).toBe('The run has been deleted since.');
});

it("links to the run's change in every format, and shows where that leads", async () => {
  const objects = recorded('stuck');
  const link = 'https://tickets.example/a|b<!channel>';
  objects.find(({ metadata }) => metadata.name === 'search-2').metadata.annotations = { 'fleet-rollouts/link': link };
  const news = await newsAt(objects, 'run-stuck');
  const [slack, teams, json] = ['slack', 'teams', 'json'].map((format) =>
    JSON.parse(payloadOf({ format }, [news], { hub: 'hub', url: 'https://ops.example' }).body),
  );
  expect(slack.blocks.at(-1).text.text).toContain(
    '<https://tickets.example/a%7Cb&lt;!channel&gt;|Its change, at tickets.example>',
  );
  expect([teams.attachments[0].content.actions.at(-1).url, json.link]).toEqual([link, link]);
});
