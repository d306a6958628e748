import { randomBytes } from 'node:crypto';
import { SIMULATE } from '@/demo/controller/objects';
import { addApplication, addStrategy } from '@/demo/fleet/builder';
import { paths } from '@/lib/rollouts/paths';
import { sibling } from '@/lib/rollouts/ref';
import { until } from './processes';

export const APPROVAL = { type: 'Approval' };

export const stage = (name, more = {}) => ({ name, labelSelector: { matchLabels: { environment: name } }, ...more });

const GATED = [stage('staging', { beforeStageTasks: [APPROVAL], afterStageTasks: [APPROVAL] }), stage('canary')];

export const conditionOf = (object, type) => object?.status?.conditions?.find((condition) => condition.type === type);

/** A placement and a strategy for one test alone. */
export async function addScenario(
  hub,
  { namespace, stages = GATED, tags = ['1.0.0'], annotations, clusters, name: given } = {},
) {
  const name = given ?? `t${randomBytes(4).toString('hex')}`;
  await addStrategy(hub, { name, namespace }, stages);
  await addApplication(hub, {
    ...{ name, namespace, tags, clusters: clusters ?? ['staging-1', 'staging-2', 'canary-eu'] },
    annotations: { [SIMULATE.updateSeconds]: '0', ...annotations },
  });

  function runNamed(runName) {
    const ref = { namespace: namespace ?? null, name: runName };
    const request = (gate) => hub.get('ApprovalRequest', { namespace, name: `${runName}-${gate}` });
    const object = () => hub.get('StagedUpdateRun', { namespace, name: runName });
    return {
      ...{ name: runName, path: paths.run(ref), object, request },
      gatePath: (gate) => paths.approval(sibling(ref, `${runName}-${gate}`)),
      history: () => JSON.parse(object().metadata.annotations?.['fleet-rollouts/history'] ?? '{"entries":[]}').entries,
      atGate: (gate) =>
        until(`the gate ${gate}`, () => {
          const current = request(gate)?.metadata.annotations[SIMULATE.runUid] === object()?.metadata.uid;
          return current && conditionOf(object(), 'Progressing')?.reason === 'UpdateRunWaiting' && request(gate);
        }),
    };
  }

  async function addRun({ name: runName = `${name}-1`, state = 'Run', version = '0', annotations: own } = {}) {
    const spec = { placementName: name, stagedRolloutStrategyName: name, resourceSnapshotIndex: version, state };
    await hub.create('StagedUpdateRun', { metadata: { name: runName, namespace, annotations: own }, spec });
    return runNamed(runName);
  }
  return { name, addRun, runNamed };
}

/** A run that waits at its first gate, `before-staging`. */
export async function addWaitingRun(hub, options) {
  const scenario = await addScenario(hub, options);
  const run = await scenario.addRun();
  const { metadata } = await run.atGate('before-staging');
  return {
    ...run,
    scenario,
    gate: run.gatePath('before-staging'),
    gateUid: metadata.uid,
    approval: () => conditionOf(run.request('before-staging'), 'Approved'),
  };
}

export const succeeds = (run) =>
  until(`run ${run.name} to succeed`, () => conditionOf(run.object(), 'Succeeded')?.status === 'True');

/** All three clusters had 1.0.0. The two of staging now have 2.0.0, and the run waits at the gates after that stage. */
export async function addHalfDone(hub, { gates = [APPROVAL], annotations, namespace, name: given } = {}) {
  const scenario = await addScenario(hub, {
    namespace,
    annotations,
    name: given,
    tags: ['1.0.0', '2.0.0'],
    stages: [stage('staging'), stage('canary')],
  });
  const { name } = scenario;
  const first = await scenario.addRun();
  await succeeds(first);
  // The hub's times have whole seconds, by which the runs are told apart.
  await until(
    'the next second',
    () => Date.now() - Date.parse(conditionOf(first.object(), 'Succeeded').lastTransitionTime) > 1000,
  );
  await hub.patch(
    'StagedUpdateStrategy',
    { name, namespace },
    { spec: { stages: [stage('staging', { afterStageTasks: gates }), stage('canary')] } },
  );
  const run = await scenario.addRun({ name: `${name}-2`, version: '1' });
  await until('the gate', () => conditionOf(run.object(), 'Progressing')?.reason === 'UpdateRunWaiting');

  const steer = (given) => hub.patch('ResourcePlacement', { name, namespace }, { metadata: { annotations: given } });
  const bindings = () =>
    hub.ownedBy('ResourceBinding', { name, namespace }).sort((a, b) => a.metadata.name.localeCompare(b.metadata.name));
  return {
    ...{ ...run, scenario, steer, uid: run.object().metadata.uid, restore: scenario.runNamed(`${run.name}-restore`) },
    /** Of canary-eu, staging-1 and staging-2, as in `011`. */
    versions: () =>
      bindings()
        .map(({ spec }) => spec.resourceSnapshotName.split('-').at(-2))
        .join(''),
    /** Those that restores have left. */
    strategies: () => hub.all('StagedUpdateStrategy').filter(({ metadata }) => metadata.name.startsWith(`${name}-`)),
    async crash() {
      await steer({ [SIMULATE.crashes]: '2.0.0' });
      await until(
        'the crash',
        () => bindings().filter((each) => conditionOf(each, 'Available')?.status === 'False').length >= 2,
      );
    },
  };
}
