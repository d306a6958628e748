import { describe, expect, it } from 'vitest';
import { hubAt } from '@/fixtures/hub';
import { getRun } from '@/lib/hub/queries/runs';
import { KubeError } from '@/lib/kube/errors';
import { deedsOf, deedText } from '@/lib/rollouts/runs/deeds';
import { actionBody } from '@/lib/rollouts/views/inputs';
import { approve } from './approve';
import { createRun } from './create-run';
import { discardRun } from './discard';
import { planRun } from './plan-run';
import { setRunState } from './run-state';

const [RUNS, REQUESTS] = ['clusterstagedupdateruns', 'clusterapprovalrequests'];
const RUN = { namespace: null, name: 'checkout-2' };
const GATE = { namespace: null, name: 'checkout-2-after-staging' };
const lost = () => Promise.reject(new KubeError('network', 'the connection was reset'));

async function atGate(options) {
  const hub = await hubAt('second-version-at-gate', options);
  const stored = (plural, name) => hub.store.get(plural, undefined, name);
  const seen = (plural, { name }, comment = '') => ({ uid: stored(plural, name).metadata.uid, comment });
  const deeds = (name = RUN.name) =>
    JSON.parse(stored(RUNS, name).metadata.annotations?.['fleet-rollouts/history'] ?? '{"entries":[]}').entries.map(
      ({ action, by, comment }) => [action, by, comment].filter(Boolean).join(' '),
    );
  /** Puts each fault in the way of one write that is no dry run, in order. */
  const onWrites = (method, ...faults) =>
    (hub.client.meddle = (call, pass) => {
      const isMeant = call.method === method && !call.query?.dryRun && !call.path.endsWith('/events');
      return isMeant && faults.length ? faults.shift()(pass) : pass();
    });
  const replace = (plural, name, change) => hub.store.load(plural, change(stored(plural, name)));
  const stop = () => setRunState(hub.viewpoint, RUN, 'stop', seen(RUNS, RUN, 'Errors are up'));
  return { ...hub, stored, seen, deeds, onWrites, replace, stop };
}

const another = (object) => ({ ...object, metadata: { ...object.metadata, uid: 'another' } });

describe('a stop', () => {
  it('writes the state and its record once, and logs each try', async () => {
    const { stop, stored, deeds, audit } = await atGate();
    expect(await stop()).toEqual({ changed: true, message: 'Stop sent. Clusters in flight finish first.' });
    expect(await stop()).toEqual({
      changed: false,
      message: 'Run checkout-2 was already stopped. Your comment was not recorded.',
    });
    expect(stored(RUNS, RUN.name).spec.state).toBe('Stop');
    expect(deeds()).toEqual(['stop sample-ana Errors are up']);
    expect(audit.map(({ outcome }) => outcome)).toEqual(['done', 'already-done']);
  });

  it.each([
    ['its reply is lost', (pass) => pass().then(lost)],
    ['it is lost on its way', lost],
    ['it meets a conflict', () => Promise.reject(new KubeError('refused', 'modified', 409))],
  ])('lands once when %s', async (_, fault) => {
    const { stop, deeds, onWrites } = await atGate();
    onWrites('PATCH', fault);
    expect(await stop()).toMatchObject({ changed: true });
    expect(deeds()).toHaveLength(1);
  });

  it('is not made again after someone has undone it', async () => {
    const { stop, stored, onWrites, replace } = await atGate();
    const resume = () => replace(RUNS, RUN.name, (run) => ({ ...run, spec: { ...run.spec, state: 'Run' } }));
    onWrites('PATCH', (pass) => pass().then(resume).then(lost));
    expect(await stop()).toMatchObject({ changed: true });
    expect(stored(RUNS, RUN.name).spec.state).toBe('Run');
  });

  it('says that its outcome is unknown after two lost replies, or one and a refusal', async () => {
    const { stop, onWrites } = await atGate();
    onWrites('PATCH', lost, lost);
    await expect(stop()).rejects.toMatchObject({
      code: 'outcome-unknown',
      message: expect.stringContaining('may still arrive'),
    });
    onWrites('PATCH', lost, () => Promise.reject(new KubeError('refused', 'no', 403)));
    await expect(stop()).rejects.toThrow(/may or may not have been made/);
  });

  it('leaves alone a run that took the name between the read and the write', async () => {
    const { stop, stored, onWrites, replace } = await atGate();
    onWrites('PATCH', (pass) => (replace(RUNS, RUN.name, another), pass()));
    await expect(stop()).rejects.toMatchObject({ code: 'replaced' });
    expect(stored(RUNS, RUN.name).spec.state).toBe('Run');
  });

  it('needs the right, and a dashboard that writes', async () => {
    const { viewerWho, seen, deeds } = await atGate();
    const reader = viewerWho(({ verb }) => verb !== 'patch' && verb !== 'stop');
    await expect(setRunState(reader, RUN, 'stop', seen(RUNS, RUN))).rejects.toMatchObject({ code: 'forbidden' });
    expect(deeds()).toEqual([]);
    await expect((await atGate({ settings: { readOnly: true } })).stop()).rejects.toMatchObject({ code: 'read-only' });
  });
});

describe('an approval', () => {
  const conditionOf = (stored) =>
    stored(REQUESTS, GATE.name).status?.conditions.find(({ type }) => type === 'Approved');

  it('is known as our own when its reply is lost, and as given when it comes second', async () => {
    const { viewpoint, viewerWho, seen, stored, onWrites } = await atGate();
    onWrites('PATCH', (pass) => pass().then(lost));
    expect(await approve(viewpoint, GATE, seen(REQUESTS, GATE, 'Fine'))).toEqual({
      changed: true,
      message: 'Approval sent.',
    });
    expect(
      await approve(
        viewerWho(() => true),
        GATE,
        seen(REQUESTS, GATE),
      ),
    ).toEqual({
      changed: false,
      message: 'This was already approved by sample-ana.',
    });
    expect(conditionOf(stored)).toMatchObject({
      status: 'True',
      observedGeneration: 1,
      message: 'Approved by sample-ana: Fine',
    });
  });

  it('overrides only what its viewer saw', async () => {
    const { viewpoint, seen, stored, store } = await atGate();
    store.delete('clusterresourceplacements', stored('clusterresourceplacements', 'checkout'));
    const having = (saw) => approve(viewpoint, GATE, { ...seen(REQUESTS, GATE), saw });
    await expect(having([])).rejects.toMatchObject({ code: 'evidence-changed' });
    expect(conditionOf(stored)).toBeUndefined();
    await having(['placement-missing']);
    expect(conditionOf(stored)).toMatchObject({
      reason: 'ApprovedAnyway',
      message: 'Approved by sample-ana [overrode: placement-missing]',
    });
  });
});

it('discards a finished run, also when the reply is lost, and never one under way', async () => {
  const { viewpoint, seen, store, onWrites } = await atGate();
  const finished = { namespace: null, name: 'checkout-1' };
  await expect(discardRun(viewpoint, RUN, seen(RUNS, RUN))).rejects.toMatchObject({ code: 'not-applicable' });
  onWrites('DELETE', (pass) => pass().then(lost));
  expect(await discardRun(viewpoint, finished, seen(RUNS, finished))).toMatchObject({ changed: true });
  expect(store.list(RUNS).map(({ metadata }) => metadata.name)).toEqual(['checkout-2']);
});

describe('a new run', () => {
  const WANTED = {
    namespace: null,
    placement: 'checkout',
    strategy: 'checkout',
    version: '0',
    start: true,
    comment: '',
  };
  const rollback = ({ seen }, more) => ({
    ...WANTED,
    stopFirst: { name: RUN.name, uid: seen(RUNS, RUN).uid },
    ...more,
  });

  it('is previewed with the stages that the real hub gave, and nothing is written', async () => {
    const { viewpoint, store, stored } = await atGate();
    const { revision } = store;
    const { run, stages } = await planRun(viewpoint, WANTED);
    expect(run.name).toBe('checkout-3');
    expect(stages.map(({ clusters }) => clusters.map(({ name }) => name))).toEqual(
      stored(RUNS, RUN.name).status.stagesStatus.map(({ clusters }) => clusters.map(({ clusterName }) => clusterName)),
    );
    expect(store.revision).toBe(revision);
  });

  it('rolls back by stopping first, and is found again when its reply is lost', async () => {
    const hub = await atGate();
    hub.onWrites('POST', (pass) => pass().then(lost));
    expect(await createRun(hub.viewpoint, rollback(hub))).toMatchObject({
      outcome: 'started',
      message: 'Run checkout-2 was told to stop. Run checkout-3 was created and started.',
    });
    expect([hub.deeds(), hub.deeds('checkout-3')]).toEqual([
      ['stop sample-ana Rolling back with checkout-3.'],
      ['create sample-ana'],
    ]);
  });

  it.each([
    [{ version: '7' }, 'version-missing'],
    [{ name: 'checkout-1' }, 'name-taken'],
    [{ strategy: 'none' }, 'strategy-missing'],
  ])('stops nothing when it is refused for %o', async (more, code) => {
    const hub = await atGate();
    await expect(createRun(hub.viewpoint, rollback(hub, more))).rejects.toMatchObject({ code });
    expect(hub.deeds()).toEqual([]);
    expect(hub.audit).toMatchObject([{ action: 'create', outcome: code }]);
  });

  it('says that the stop was made when the create then fails', async () => {
    const hub = await atGate();
    hub.onWrites('POST', () => Promise.reject(new KubeError('refused', 'over quota', 403)));
    await expect(createRun(hub.viewpoint, rollback(hub))).rejects.toThrow(
      'Run checkout-2 was told to stop. Run checkout-3 was not created, so nothing is being rolled back. The hub refused: over quota',
    );
  });

  it.each([
    ['started with current content', () => true, 'started', 'Run'],
    [
      'left unstarted when its content cannot be checked',
      ({ resource }) => resource !== 'clusterresourcesnapshots',
      'held',
      'Initialize',
    ],
  ])('of what is on the hub now is %s', async (_, allows, outcome, state) => {
    const { viewerWho, onWrites, replace, stored } = await atGate();
    const { status } = stored(RUNS, RUN.name);
    onWrites('POST', (pass) => pass().then(() => replace(RUNS, 'checkout-3', (run) => ({ ...run, status }))));
    expect(await createRun(viewerWho(allows), { ...WANTED, version: null })).toMatchObject({ outcome, version: '1' });
    expect(stored(RUNS, 'checkout-3').spec.state).toBe(state);
  });
});

it.each(['Initialize', 'Stop'])(
  'a run in the state %s that the hub never initialized can be discarded',
  async (state) => {
    const { viewpoint, replace, seen, stored } = await atGate();
    replace(RUNS, RUN.name, (run) => ({ ...run, spec: { ...run.spec, state }, status: {} }));
    expect(await discardRun(viewpoint, RUN, seen(RUNS, RUN))).toMatchObject({ changed: true });
    expect(() => stored(RUNS, RUN.name)).toThrow('not found');
  },
);

it('a started run that the hub never initialized can be stopped, and only then discarded', async () => {
  const { viewpoint, replace, seen } = await atGate();
  replace(RUNS, RUN.name, (run) => ({ ...run, status: {} }));
  const discard = () => discardRun(viewpoint, RUN, seen(RUNS, RUN));
  await expect(discard()).rejects.toMatchObject({ code: 'not-applicable' });
  expect(await setRunState(viewpoint, RUN, 'stop', seen(RUNS, RUN))).toMatchObject({ changed: true });
  expect(await discard()).toMatchObject({ changed: true });
});

it('a run that is started and initialized just before its discard is left alone', async () => {
  const { viewpoint, replace, seen, stored, onWrites } = await atGate();
  const { spec, status } = stored(RUNS, RUN.name);
  replace(RUNS, RUN.name, (run) => ({ ...run, spec: { ...spec, state: 'Initialize' }, status: {} }));
  onWrites('DELETE', (pass) => (replace(RUNS, RUN.name, (run) => ({ ...run, spec, status })), pass()));
  await expect(discardRun(viewpoint, RUN, seen(RUNS, RUN))).rejects.toMatchObject({ code: 'not-applicable' });
});

it('each approval that the hub ignored stays in the timeline when it is given again', async () => {
  const { viewpoint, replace, seen } = await atGate();
  const ignore = (message) =>
    replace(REQUESTS, GATE.name, (request) => {
      const others = request.status?.conditions?.filter(({ type }) => type !== 'Approved') ?? [];
      const own = {
        type: 'Approved',
        status: 'True',
        reason: 'ByHand',
        message,
        lastTransitionTime: '2026-01-01T00:00:00Z',
      };
      return { ...request, status: { conditions: [...others, own] } };
    });
  for (const message of ['Approved by sample-bo: Looks fine', 'Patched by hand']) {
    ignore(message);
    await approve(viewpoint, GATE, seen(REQUESTS, GATE, 'Again'));
  }
  const deeds = async () =>
    deedsOf(await getRun(viewpoint, RUN))
      .map(deedText)
      .filter((text) => text.includes('after staging'));
  await expect
    .poll(deeds)
    .toEqual([
      'sample-bo approved the gate after staging, which the hub ignored: Looks fine',
      'someone outside the dashboard approved the gate after staging, which the hub ignored: Patched by hand',
      'sample-ana approved the gate after staging: Again',
    ]);
});

it('a comment that no screen shows is no comment', () => {
  expect(actionBody.parse({ uid: 'a', comment: '\u200b\u2800\u3164' }).comment).toBe('');
});
