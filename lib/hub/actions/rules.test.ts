import { describe, expect, it } from 'vitest';
import { addOverride } from '@/demo/fleet/builder';
import { overrideOf, replace, rule, WEB } from '@/demo/fleet/overrides';
import { CLOSE, GATE, ref, refused, ruled, RUN, TWO } from '@/fixtures/ruled-hub';
import { listApprovals } from '@/lib/hub/queries/approvals';
import { getFindings } from '@/lib/hub/queries/evidence';
import { getRun } from '@/lib/hub/queries/runs';
import { KubeError } from '@/lib/kube/errors';
import { approve } from './approve';
import { discardRun } from './discard';
import { restore } from './restore';
import { setRunState, startRun } from './run-state';

describe('two people', () => {
  it('at once count as two, and one with two tabs as one', async () => {
    const { click, types, controller, audit } = await ruled({ policies: { team: { approval: { people: 3 } } } });
    controller.isPaused = true;
    const tabs = await Promise.all([click('ana'), click('ana')]);
    expect([tabs.map(({ changed }) => changed).sort(), types()]).toEqual([[false, true], ['consent-1']]);
    const others = await Promise.all([click('ben'), click('cy')]);
    expect([others.map(({ missing }) => missing).sort(), types()]).toEqual([
      [1, undefined],
      ['consent-1', 'consent-2', 'consent-3', 'Approved'],
    ]);
    expect(
      audit
        .filter(({ outcome }) => outcome === 'done')
        .map(({ action }) => action)
        .sort(),
    ).toEqual(['approve', 'consent', 'consent']);
  });

  it('whose replies are lost consent once, and take that back once', async () => {
    const { click, undo, once, types } = await ruled({ policies: TWO });
    const loseReply = () =>
      once('PATCH', /status$/, (pass) => pass().then(() => Promise.reject(new KubeError('network', 'reset'))));
    loseReply();
    expect([await click('ana'), types()]).toMatchObject([{ changed: true, missing: 1 }, ['consent-1']]);
    loseReply();
    expect([await undo('ana'), types()]).toMatchObject([{ changed: true }, ['taken-back-1']]);
  });

  it('do not pass a gate whose first consent is taken back in that moment', async () => {
    const { click, undo, once, types } = await ruled({ policies: TWO });
    await click('ana');
    once('PATCH', /status$/, (pass) => undo('ana').then(pass));
    expect([await click('ben'), types()]).toMatchObject([{ missing: 1 }, ['taken-back-1', 'consent-2']]);
  });

  it('are asked for by a policy that the index has not seen, and each finds what waits for them', async () => {
    const { click, add, viewpoint, as, index, until } = await ruled();
    add('rolloutpolicies', 'team', TWO.team);
    index.rolloutPolicies.summarized = () => expect.unreachable();
    await expect(
      approve(viewpoint, GATE, { uid: index.approvals.get(GATE).uid, comment: '' }, () => []),
    ).resolves.toMatchObject({ missing: 1 });
    delete index.rolloutPolicies.summarized;
    await until(() => index.approvals.get(GATE).consents.length);
    const mine = async (name) => (await listApprovals(as(name), { mine: true, limit: 9, offset: 0 })).total;
    expect([await mine('ana'), await mine('ben')]).toEqual([0, 1]);
    expect(await click('ben')).toEqual({ changed: true, message: 'Approval sent.' });
  });
});

describe('a new run', () => {
  it('with no gate is refused, also for a viewer who may read neither members nor bindings, and leaves nothing', async () => {
    const { create, runs, client } = await ruled({ policies: TWO });
    client.json = ((json) => (call) =>
      call.body?.kind === 'SubjectAccessReview' &&
      /memberclusters|bindings/.test(call.body.spec.resourceAttributes.resource)
        ? Promise.resolve({ status: { allowed: false } })
        : json(call))(client.json.bind(client));
    await expect(create({ strategy: 'open' })).rejects.toMatchObject(refused('rule-unmet', 'no gate before it'));
    expect(runs()).toEqual(['web-2 Run']);
  });

  it('whose strategy loses its gate as it is made is not started', async () => {
    const { create, once, hub, read, until, index, viewpoint } = await ruled({ policies: TWO });
    const stages = ['one', 'two'].map((name) => ({ name, labelSelector: { matchLabels: { ring: name } } }));
    once('POST', /runs$/, (pass) =>
      hub.patch('StagedUpdateStrategy', { name: 'gated' }, { spec: { stages } }).then(pass),
    );
    expect(await create()).toMatchObject({ outcome: 'held', message: expect.stringContaining('no gate before it') });
    expect(read('web-3').state).toBe('Initialize');
    await until(() => index.runs.get(ref('web-3'))?.initialized);
    expect((await getFindings(viewpoint, ref('web-3'))).items[0]).toMatchObject({
      code: 'gate-missing',
      severity: 'blocker',
      clusters: ['c'],
    });
  });

  it('is not started before the hub has fixed its stages', async () => {
    const { create, controller, viewpoint, store } = await ruled({ policies: TWO });
    controller.isPaused = true;
    const { run } = await create({ start: false });
    await expect(startRun(viewpoint, run, { uid: run.uid, comment: '' })).rejects.toMatchObject(
      refused('not-initialized'),
    );
    expect(store.get('clusterstagedupdateruns', undefined, 'web-3').spec.state).toBe('Initialize');
  });

  it('with another strategy is overridden once, while one that was started round the rule passes no gate', async () => {
    const { create, click, read, until, index, as, viewpoint } = await ruled({
      policies: { team: { strategies: ['open'] } },
    });
    await expect(click('ben')).rejects.toMatchObject(refused('rule-unmet', 'allows only the strategy open, not gated'));
    await expect(create()).rejects.toMatchObject(refused('rule-unmet'));
    await create({ despite: ['rule-unmet'], comment: 'Why' });
    expect(read('web-3').history.entries).toMatchObject([
      { overrode: ['rule-unmet'], waived: [{ rule: 'strategy-not-allowed', of: 'team' }] },
    ]);
    const request = await until(() => index.approvals.get(ref('web-3-before-two')));
    expect((await getFindings(viewpoint, ref('web-3'))).items.at(-1)).toMatchObject({
      code: 'strategy-not-allowed',
      severity: 'note',
    });
    expect((await approve(as('ben'), request, { uid: request.uid, comment: '' })).changed).toBe(true);
  });

  it('keeps its releasers and their comments through any number of stops', async () => {
    const { create, as, read, until, index, controller } = await ruled({ policies: TWO });
    const { run } = await create({ start: false, comment: 'The fix', link: 'https://t.example/1' });
    await until(() => read('web-3').initialized);
    const set = (name, change) => setRunState(as(name), ref('web-3'), change, { uid: run.uid, comment: '' });
    await set('ben', 'start');
    const request = await until(() => index.approvals.get(ref('web-3-before-two')));
    controller.isPaused = true;
    for (let turn = 0; turn < 16; turn++) await set('cy', 'stop').then(() => set('cy', 'start'));
    expect(read('web-3')).toMatchObject({
      ...{ link: 'https://t.example/1', history: { dropped: 4 } },
      releasers: { lost: false, entries: [{ by: 'sample-ana', comment: 'The fix' }, { by: 'sample-ben' }] },
    });
    const click = (name) => approve(as(name), request, { uid: request.uid, comment: '' });
    for (const name of ['ana', 'ben'])
      await expect(click(name)).rejects.toMatchObject(refused('rule-unmet', 'You released'));
    expect((await click('cy')).missing).toBe(1);
  });
});

describe('a restore', () => {
  const ALL = { policies: { team: { approval: {}, strategies: ['gated'] } }, freezes: CLOSE };
  const restoreIn = ({ viewpoint, seen }, more) => restore(viewpoint, RUN, { ...seen(), version: null, ...more });
  const scale = ({ hub }) =>
    addOverride(
      hub,
      { name: 'size', namespace: 'web' },
      overrideOf(WEB, rule({ ring: 'one' }, replace('/spec/replicas', 9))),
    );

  it('is exempt, says so, and stays so when it is resumed by someone who may restore', async () => {
    const world = await ruled(ALL);
    const { read, stop, viewpoint, seen, controller, once, viewerWho, until, index } = world;
    const exempt = [
      { rule: 'strategy-not-allowed', of: 'team' },
      { rule: 'gate-missing', of: 'team' },
      { rule: 'frozen', of: 'close' },
    ];
    once('PATCH', /restore$/, (pass) => ((controller.isPaused = true), pass()));
    expect(await restoreIn(world)).toMatchObject({ outcome: 'started', exempt });
    const name = 'web-2-restore';
    expect(read(name).history.entries.at(-1)).toMatchObject({ action: 'start', exempt });
    await until(() => index.runs.get(ref(name))?.state === 'Run');
    expect((await getFindings(viewpoint, ref(name))).items.filter(({ severity }) => severity === 'blocker')).toEqual(
      [],
    );
    await stop(name);
    const releaser = viewerWho(({ verb }) => !['restore', 'create', 'override'].includes(verb));
    await expect(startRun(releaser, ref(name), seen(name))).rejects.toMatchObject({ status: 409 });
    expect(
      await startRun(
        viewerWho(() => true),
        ref(name),
        seen(name),
      ),
    ).toMatchObject({ changed: true, exempt });
  });

  it('that brings a new override stops nothing, and needs an override', async () => {
    const world = await ruled(ALL);
    await scale(world);
    expect((await restoreIn(world, { dryRun: true })).barriers).toHaveLength(3);
    await expect(restoreIn(world)).rejects.toMatchObject(refused('rule-unmet', 'not exempt for a and b'));
    expect(world.runs()).toEqual(['web-2 Run']);
    await restoreIn(world, { despite: ['rule-unmet', 'frozen'] });
    expect(world.read('web-2-restore').history.entries.at(-1)).toMatchObject({ overrode: ['rule-unmet', 'frozen'] });
  });

  it('is judged again by the overrides that the hub gave it', async () => {
    const world = await ruled(ALL);
    world.once('POST', /strategies$/, (pass) => scale(world).then(pass));
    await expect(restoreIn(world)).rejects.toMatchObject(refused('rule-unmet', 'The restore has not begun'));
    expect([world.runs(), world.versions()]).toEqual([['web-2 Stop'], '110']);
  });
});

it.each([
  [403, refused('frozen', '`list` and `watch` on `rolloutfreezes')],
  [500, { status: 500 }],
])('with freezes that answer %i nothing is released, but a stop and a restore work', async (status, refusal) => {
  const { client, click, stop, viewpoint, seen } = await ruled();
  client.meddle = (call, pass) =>
    call.path.endsWith('freezes') ? Promise.reject(new KubeError('refused', 'no', status)) : pass();
  await expect(click('ana')).rejects.toMatchObject(refusal);
  expect((await stop()).changed).toBe(true);
  await expect(startRun(viewpoint, RUN, seen())).rejects.toMatchObject(refusal);
  expect((await restore(viewpoint, RUN, { ...seen(), version: null })).outcome).toBe('started');
});

it("takes each of the dashboard's verbs for its own action alone, and only where it writes as itself", async () => {
  const { viewerWho, seen, index, until, viewpoint, controller } = await ruled();
  const holding = (own) => viewerWho(({ verb }) => ['get', 'list', own].includes(verb));
  const input = { uid: index.approvals.get(GATE).uid, comment: '' };
  const actions = {
    stop: (as) => setRunState(as, RUN, 'stop', seen()),
    approve: (as) => approve(as, GATE, input),
    release: (as) => startRun(as, RUN, seen()),
    discard: (as) => discardRun(as, ref('web-1'), seen('web-1')),
  };
  controller.isPaused = true;
  for (const [own, act] of Object.entries(actions)) {
    for (const other of Object.keys(actions).filter((verb) => verb !== own))
      await expect(act(holding(other))).rejects.toMatchObject({
        status: 403,
        message: expect.stringContaining(`\`${own}\``),
      });
    for (const settings of [{ auth: 'local' }, { access: 'impersonate' }]) {
      const before = { auth: 'proxy', access: 'review' };
      Object.assign(viewpoint.hub.settings, settings);
      await expect(act(holding(own))).rejects.toMatchObject({ status: 403 });
      Object.assign(viewpoint.hub.settings, before);
    }
    expect((await act(holding(own))).changed, own).toBe(true);
  }
  await until(() => index.runs.get(RUN).history.entries.length === 2);
  expect((await getRun(holding('stop'), RUN)).denials).toMatchObject({ change: null, create: expect.any(String) });
});
