import { SIMULATE } from '@/demo/controller/objects';
import { addVersion } from '@/demo/fleet/builder';
import { ends, launch, test } from '@/e2e/support/commands';
import { expect } from '@/e2e/support/fixtures';
import { addHalfDone, addScenario, addWaitingRun, succeeds } from '@/e2e/support/scenario';

const json = async (pending) => JSON.parse((await pending).output);

test('list says what kubectl and the dashboard say', async ({ world, cli }) => {
  const { items } = await json(cli('list', '-n', 'billing', '-o', 'json'));
  const names = await world.plane.kubectl(
    'get',
    'stagedupdateruns',
    '-n',
    'billing',
    '-o',
    'jsonpath={.items[*].metadata.name}',
  );
  expect(items.map(({ name }) => name).sort()).toEqual(names.split(' '));
  expect(await cli('list', '--phase', 'stuck', '--placement', 'search')).toEqual(
    ends(0, /^search-2 {2}version 1 {2}stuck: Stuck at stage staging.*\n$/),
  );
  const brief = (runs) => runs.items.map(({ name, phase, progress }) => [name, phase, progress]);
  expect(brief(await json(cli('list', '--placement', 'wallet', '-o', 'json')))).toEqual(
    brief((await world.api('/api/runs?placement=wallet')).body),
  );
  expect(await cli('list', '--phase', 'broken')).toEqual(ends(2, /^--phase must be one of/));
});

test('status and wait show what went down, and approve stops there unless --despite names it', async ({
  world,
  cli,
}) => {
  const bad = await addHalfDone(world.hub);
  const waiting = launch(world.kubeconfig, 'wait', bad.name);
  await expect.poll(waiting.output).toContain('awaiting-approval');
  expect(await cli('status', bad.name)).toEqual(ends(0, /found nothing wrong\. .* 15 minutes old/));
  await bad.crash();
  await expect.poll(waiting.output).toContain('warning went-down');
  expect(await cli('status', bad.name)).toEqual(ends(0, /2 down[^]*warning went-down: .* on staging-1 and staging-2/));

  const approve = (...more) => cli('approve', bad.name, '--gate', 'after-staging', ...more);
  expect(await approve()).toEqual(ends(1, /Nothing was changed, because of went-down/));
  expect((await approve('--despite', 'unhealthy', '--comment', 'x')).exit).toBe(1);
  expect(await approve('--despite', 'went-down')).toEqual(ends(2, /needs --comment/));
  expect(bad.request('after-staging').status).toBeUndefined();

  await bad.steer({ [SIMULATE.crashesOn]: 'staging-1,staging-2' });
  expect(await json(approve('--despite', 'went-down', '--comment', 'Rebuilding', '-o', 'json'))).toMatchObject({
    outcome: 'done',
    overrode: ['went-down'],
  });
  expect(await waiting.ended).toEqual(ends(0, /succeeded: .*\nwarning went-down/));
  expect(await approve()).toEqual(ends(0, /already approved by sample-admin, despite went-down/));
  expect(await cli('approve', bad.name)).toEqual(ends(1, /waits for no approval/));
  expect((await cli('status', bad.name)).output).toContain(
    'approved the gate after staging, despite went-down: Rebuilding',
  );
  expect(
    await world.plane.kubectl('get', 'events', '--field-selector', `involvedObject.name=${bad.name}-after-staging`),
  ).toContain('Approved by sample-admin, despite went-down');
});

test('stop takes many runs and holds none up for another, and resume goes by the evidence', async ({ world, cli }) => {
  const [bad, other] = [await addHalfDone(world.hub), await addWaitingRun(world.hub)];
  const stopped = await cli('stop', bad.name, 'nothing', other.name, '--comment', 'Alert 7', '-o', 'json');
  expect([stopped.exit, JSON.parse(stopped.output).items.map(({ changed, error }) => error?.code ?? changed)]).toEqual([
    1,
    [true, 'not-found', true],
  ]);
  expect(await cli('stop', bad.name)).toEqual(ends(0, /already stopped/));
  expect(bad.history()).toMatchObject([{ action: 'stop', comment: 'Alert 7' }]);

  await bad.crash();
  expect(await cli('resume', bad.name)).toEqual(ends(1, /went-down[^]*Nothing was changed/));
  expect(await cli('resume', other.name)).toEqual(ends(0, /Run resumed/));
  const ready = await other.scenario.addRun({ name: `${other.scenario.name}-2`, state: 'Initialize' });
  expect(await cli('resume', ready.name)).toEqual(ends(1, /never been started/));
  for (const args of [['stop'], ['resume'], ['approve', 'a', 'b'], ['rollback', 'a', '--now', '--strategy', 's']])
    expect((await cli(...args)).exit).toBe(2);
});

test('rollback goes through the gates, and the next release then stops at the withdrawn version', async ({
  world,
  cli,
}) => {
  const bad = await addHalfDone(world.hub);
  const { name, runNamed } = bad.scenario;
  expect(await cli('rollback', bad.name, '--dry-run')).toEqual(ends(0, /would be stopped.*Nothing was written/));
  expect(await cli('rollback', bad.name, '--version', '1.0.0', '--comment', 'Errors are up')).toEqual(
    ends(0, `through the gates of strategy ${name}.\n${name}-3\n$`),
  );
  await runNamed(`${name}-3`).atGate('after-staging');
  expect(await cli('status', `${name}-3`)).toEqual(ends(0, `Rollback of ${bad.name}[^]*found nothing wrong`));
  expect((await cli('approve', `${name}-3`)).exit).toBe(0);
  await succeeds(runNamed(`${name}-3`));

  const release = (...more) => cli('release', name, '--strategy', name, '--name', `${name}-4`, ...more);
  expect(await release()).toEqual(
    ends(1, /blocker version-withdrawn: .*sample-admin rolled it back .*Errors are up[^]*left unstarted/),
  );
  expect(await release('--despite', 'version-withdrawn')).toEqual(ends(0, /was started\./));
});

test('--version takes a label that names one version, and a whole number is always the index', async ({
  world,
  cli,
}) => {
  const { name } = await addScenario(world.hub, { tags: ['1', '2.0.0', '3.0.0'] });
  const preview = (version) =>
    cli('release', name, '--strategy', name, '--version', version, '--dry-run', '-o', 'json');
  const versionOf = async (given) => (await json(preview(given))).version;
  expect([await versionOf('3.0.0'), await versionOf('1')]).toEqual(['2', '1']);
  expect(await preview('9.9')).toEqual(ends(2, /No version .* has the label 9\.9\. The hub has 3\.0\.0 \(version 2\)/));
  await addVersion(world.hub, { name }, '2.0.0');
  expect(await preview('2.0.0')).toEqual(ends(2, /Versions 3 and 1 .* all have the label 2\.0\.0/));
});
