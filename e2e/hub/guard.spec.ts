import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { install } from '@/e2e/support/chart';
import { expect, test } from '@/e2e/support/fixtures';
import { startPolicyHub } from '@/e2e/support/policy-hub';
import { until } from '@/e2e/support/processes';
import { sourcesFile, startPrometheus } from '@/e2e/support/prometheus';
import { addHalfDone, conditionOf } from '@/e2e/support/scenario';

// GUARD_SEED=N tries another mix. The oracle is what the exporter gave, and shares no code with the dashboard.
const SEED = Number(process.env.GUARD_SEED ?? 24);
const [FOR, AFTER, LASTS] = [4, 8, 105];
// The hub's times have whole seconds, and a scrape, a query and a write each take a moment.
const SLACK = 2;
const KINDS = {
  good: () => 0.1,
  bad: () => 2,
  flapping: (second) => (second % 4 < 2 ? 2 : 0.1),
  missing: () => undefined,
};
const STAGING = ['staging-1', 'staging-2'];

const stretch = fc.tuple(fc.constantFrom(...Object.keys(KINDS), 'bad'), fc.integer({ min: 8, max: 35 }));
const seeded = fc.sample(fc.array(stretch, { minLength: 14, maxLength: 14 }), {
  seed: SEED,
  numRuns: 8,
  unbiased: true,
});

// What staging-1 does, in stretches of seconds. A person resumes each run that the guard has only stopped.
const CASES = {
  sound: { script: [['good', 999]], approves: true },
  silent: { script: [['missing', 999]], approves: true },
  flapping: { script: [['flapping', 999]], approves: true },
  stubborn: {
    script: [
      ['bad', 50],
      ['missing', 15],
      ['flapping', 15],
      ['bad', 999],
    ],
  },
  relapsing: {
    script: [
      ['bad', 44],
      ['good', 36],
      ['bad', 999],
    ],
  },
  // Bad whichever version it has, so its restore fails the check too.
  doomed: { script: [['bad', 999]], restores: true },
  ...Object.fromEntries(
    seeded.map((script, index) => [`seeded-${index}`, { script, approves: index % 2 === 0, restores: index % 4 > 1 }]),
  ),
};

function valueAt(script, second) {
  let left = second;
  const [kind] = script.find(([, seconds]) => (left -= seconds) < 0) ?? ['missing'];
  return second < 0 ? undefined : KINDS[kind](second);
}

test(`with seed ${SEED} and a killed leader, the guard never approves without evidence, acts twice in a spell, or restores a restore`, async ({
  keep,
  dashboard,
}) => {
  test.setTimeout(300_000);
  let began = Infinity;
  const secondOf = (time) => (time - began) / 1000;
  const lines = () =>
    Object.entries(CASES).flatMap(([app, { script }]) =>
      [...STAGING, 'canary-eu'].flatMap((cluster) => {
        const value = cluster === 'staging-1' ? valueAt(script, secondOf(Date.now())) : 0.1;
        return value === undefined ? [] : `errors{app="${app}",cluster="${cluster}"} ${value}`;
      }),
    );
  const [world, prometheus] = (await Promise.all([startPolicyHub(), startPrometheus({ lines })])).map(keep);
  const checks = [
    { name: 'errors', source: 'central', query: 'errors{app="$placement"}', max: 0.5, warmUp: '0s', for: `${FOR}s` },
  ];
  const specOf = (name, { approves, restores }) => ({
    placements: [name],
    checks,
    whenUnhealthy: restores ? 'Restore' : 'Stop',
    ...(approves && { approveAfter: `${AFTER}s` }),
  });
  await world.addPolicies(Object.fromEntries(Object.entries(CASES).map(([name, each]) => [name, specOf(name, each)])));
  const runs = Object.fromEntries(
    await Promise.all(Object.keys(CASES).map(async (name) => [name, await addHalfDone(world.hub, { name })])),
  );

  // With no sign-in, only the guard's own role lets it write.
  const { env } = await install(world, 'guard', { guard: { enabled: true } });
  const file = sourcesFile({ name: 'central', url: prometheus.url });
  const replicas = await Promise.all([0, 1].map(() => dashboard(['serve', '--metric-sources', file], env)));
  const leader = await until('a leader', () =>
    replicas.find((each) => each.output().includes('this replica is the guard')),
  );
  began = Date.now();

  await until('the stop before a restore', () => runs.doomed.object().spec.state === 'Stop');
  await leader.stop('SIGKILL');
  const spellOf = (run) => JSON.parse(run.object().metadata.annotations?.['fleet-rollouts/guard'] ?? 'null');
  // As kubectl would, which leaves no word in the history.
  const resume = (run) => world.hub.patch('StagedUpdateRun', { name: run.name }, { spec: { state: 'Run' } });
  const isOver = (second) => second > LASTS && (runs.relapsing.history().length > 1 || second > 1.5 * LASTS);
  for (; !isOver(secondOf(Date.now())); await sleep(1000))
    for (const [name, run] of Object.entries(runs))
      if (!CASES[name].restores && run.object().spec.state === 'Stop') await resume(run);
  await until('the restores to be settled', () => Object.values(runs).every((run) => !spellOf(run)?.restoring));
  const standby = replicas.find((each) => each !== leader);
  await standby.stop();

  const seen = {};
  for (const [name, run] of Object.entries(runs)) {
    const { script, approves } = CASES[name];
    /** Whether it had that value for so many seconds, up to some moment between two others. */
    const had = (value, seconds, from, to) =>
      Array.from({ length: Math.max(0, Math.ceil(2 * (to - from))) }, (_, half) => from + half / 2).some((end) =>
        Array.from({ length: 2 * seconds + 1 }, (_, half) => end - half / 2).every(
          (second) => valueAt(script, second) === value,
        ),
      );
    const stops = run
      .history()
      .filter(({ action, by }) => action === 'stop' && by === 'fleet-rollouts')
      .map(({ at }) => secondOf(Date.parse(at)));
    stops.forEach((at, index) => {
      expect
        .soft(had(2, FOR - 1, at - 15 - SLACK, at + SLACK), `${name} was bad before its stop at ${at} s`)
        .toBe(true);
      if (index)
        expect
          .soft(had(0.1, FOR - 1, stops[index - 1], at), `${name} was healthy between its stops at ${stops}`)
          .toBe(true);
    });
    const approval = conditionOf(run.request('after-staging'), 'Approved');
    const approvedAt = approval && secondOf(Date.parse(approval.lastTransitionTime));
    if (approval)
      expect
        .soft(
          approves && had(0.1, FOR + AFTER - 1, approvedAt - 15 - SLACK, approvedAt + SLACK),
          `${name} was healthy before ${approvedAt} s`,
        )
        .toBe(true);
    const restores = world.hub
      .all('StagedUpdateRun')
      .filter(({ metadata, spec }) => spec.placementName === name && metadata.name.includes('restore'));
    expect
      .soft(restores.map(({ metadata }) => metadata.name))
      .toEqual(spellOf(run)?.restore ? [`${run.name}-restore`] : []);
    seen[name] = `${stops.length} stops, ${restores.length} restores${approval ? ', approved' : ''}`;
  }
  expect(seen).toMatchObject({
    ...{ sound: '0 stops, 0 restores, approved', silent: '0 stops, 0 restores', flapping: '0 stops, 0 restores' },
    ...{ stubborn: '1 stops, 0 restores', relapsing: '2 stops, 0 restores', doomed: '1 stops, 1 restores' },
  });
  expect([runs.doomed.versions(), spellOf(runs.doomed.restore)]).toEqual([
    '000',
    expect.objectContaining({ note: 'the run is itself a rollback' }),
  ]);
  expect(standby.output()).toContain('this replica is the guard');
});
