import { load } from 'js-yaml';
import { expect, test } from '@/e2e/support/fixtures';
import { COMMAND, mustRun, run } from '@/e2e/support/processes';
import { startReceiver, targetsFile } from '@/e2e/support/receiver';
import { breaksBetween, RELEASES } from '@/e2e/support/releases';

// Defaults that were wrong. Google refuses `offline_access`, so it is now asked for only where a provider takes it.
const CORRECTED = ['oidc-scopes'];

const optionsIn = (yaml) =>
  Object.entries(load(yaml).configs).flatMap(([group, options]) =>
    options.flatMap(Object.entries).map(([key, option]) => ({ group, key, ...option })),
  );

test('a change that would break a program is named, and an addition is not', () => {
  const earlier = JSON.parse(RELEASES[0].text('openapi.json'));
  const later = structuredClone(earlier);
  const { get, post } = later.paths['/api/runs'];
  const row = get.responses[200].content['application/json'].schema.properties.items.items.properties;
  row.colour = { type: 'string' };
  row.phase.enum.push('paused');
  get.parameters.push({ name: 'colour', schema: { type: 'string' } });
  expect(breaksBetween(earlier, later)).toEqual([]);

  delete row.uid;
  row.phase.enum.shift();
  row.name.type = ['string', 'null'];
  get.parameters = get.parameters.filter(({ name }) => name !== 'placement');
  post.requestBody.content['application/json'].schema.required.push('comment');
  delete later.paths['/api/status'];
  expect(breaksBetween(earlier, later)).toEqual(
    expect.arrayContaining([
      'no longer: get /api/runs reply.items[].uid exists',
      'no longer: get /api/runs reply.items[].phase has value stuck',
      'no longer: get /api/runs parameters.placement exists',
      'no longer: get /api/status is getStatus',
      'newly: get /api/runs reply.items[].name has type null',
      'newly: post /api/runs body.comment is required',
    ]),
  );
});

for (const release of RELEASES) {
  test.describe(`of release ${release.commit}`, () => {
    test('every route, parameter, field and value is still there', async ({ world }) => {
      const { body } = await world.api('/api/openapi.json');
      expect(breaksBetween(JSON.parse(release.text('openapi.json')), body)).toEqual([]);
    });

    test('every page address still answers', async ({ world }) => {
      const first = async (section) => (await world.api(`/api/${section}?state=all`)).body.items[0];
      for (const page of release.lines('pages.txt')) {
        const object = page.includes('{name}') && (await first(page.split('/')[1]));
        const values = {
          scope: object.namespace ?? '_',
          name: object.name,
          source: 'hub',
          group: 'ClusterStagedUpdateRun',
        };
        const path = page.replace(/\{(\w+)\}/g, (_, name) => values[name]);
        const { status } = await world.api(path, page === '/auth/sign-out' ? {} : undefined);
        expect([200, 302, 307], page).toContain(status);
      }
    });

    test('every metric is still there', async ({ dashboard, keep }) => {
      // Some exist only with a target to notify.
      const { url } = keep(await startReceiver());
      const targets = targetsFile({ name: 'hook', format: 'json', url });
      const { api } = await dashboard(['demo', '--notify', targets]);
      const { text } = await api('/metrics');
      for (const name of release.lines('metrics.txt')) expect(text).toContain(`# TYPE ${name} `);
    });

    test('every flag is still taken by its commands, with its default', async ({ world }) => {
      const current = optionsIn((await world.api('/1.0/metadata/configuration')).text);
      const released = optionsIn(release.text('settings.yaml'));
      for (const { key, type, default: fallback } of released)
        expect(
          current.find((option) => option.key === key),
          key,
        ).toMatchObject({ type, ...(fallback && !CORRECTED.includes(key) && { default: fallback }) });
      for (const command of ['serve', 'demo', 'view']) {
        const own = released.filter(({ commands = command }) => commands.includes(command));
        const help = await mustRun(process.execPath, [COMMAND, command, '--help']);
        for (const { key } of own) expect(help).toContain(`--${key} `);
        // Flags are parsed in order, so an error about the last shows that all before it were taken.
        const flags = own.map(({ key, type }) => (type === 'bool' ? `--${key}` : `--${key}=x`));
        const { output } = await run(process.execPath, [COMMAND, command, ...flags, '--no-such-flag']);
        expect(output).toContain('--no-such-flag');
      }
    });

    test('its generated option file opens whole', async ({ dashboard }) => {
      const { api } = await dashboard([
        'view',
        release.file('downloaded-run.json'),
        '--options',
        release.file('settings.yaml'),
      ]);
      const { items, notices } = (await api('/api/options?source=settings&limit=1000')).body;
      const released = optionsIn(release.text('settings.yaml'));
      expect(notices).toEqual([]);
      expect(items.map(({ group, key }) => `${group} ${key}`).sort()).toEqual(
        released.map(({ group, key }) => `${group} ${key}`).sort(),
      );
      for (const { group, key, longdesc } of released) {
        const [word = key] = longdesc.match(/\b[a-z]{6,}\b(?![`-])/) ?? [];
        expect((await api(`/options/settings/${group}`)).text).toContain(word);
      }
    });

    test('its downloaded run opens whole, with its history and approvals', async ({ dashboard }) => {
      const { items } = JSON.parse(release.text('downloaded-run.json'));
      const { api, output } = await dashboard(['view', release.file('downloaded-run.json')]);
      expect(output()).toContain(`Read ${items.length} objects from 1 file.`);
      expect((await api('/runs')).text).not.toContain('Not all of the input');
      const ofKind = (kind) => items.filter((item) => item.kind.endsWith(kind));
      const read = async (section, { metadata }) =>
        (await api(`/api/${section}/${metadata.namespace ?? '_'}/${metadata.name}`)).body;

      for (const stored of ofKind('StagedUpdateRun')) {
        const { entries, dropped } = JSON.parse(stored.metadata.annotations['fleet-rollouts/history']);
        const { history, stages } = await read('runs', stored);
        expect(history).toEqual({ entries, dropped, foreign: null });
        expect(stages.map(({ clusters }) => clusters.map(({ name }) => name))).toEqual(
          stored.status.stagesStatus.map(({ clusters }) => clusters.map(({ clusterName }) => clusterName)),
        );
      }
      const approved = ofKind('ApprovalRequest').filter(({ status }) => status);
      expect(approved).not.toEqual([]);
      for (const stored of approved) {
        const { message, lastTransitionTime } = stored.status.conditions.find(({ type }) => type === 'Approved');
        const { by, comment, overrode, at } = (await read('approvals', stored)).record;
        const tail = (comment ? `: ${comment}` : '') + (overrode.length ? ` [overrode: ${overrode.join(', ')}]` : '');
        expect([`Approved by ${by}${tail}`, at]).toEqual([message, lastTransitionTime]);
      }
    });
  });
}
