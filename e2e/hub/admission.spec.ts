import { readFileSync, writeFileSync } from 'node:fs';
import { install, NAMESPACE, render } from '@/e2e/support/chart';
import { ends, launch } from '@/e2e/support/commands';
import { clientFor } from '@/e2e/support/control-plane';
import { expect, test } from '@/e2e/support/fixtures';
import { startPolicyHub } from '@/e2e/support/policy-hub';
import { COMMAND, mustRun } from '@/e2e/support/processes';
import { bind } from '@/e2e/support/rbac';
import { addHalfDone, addScenario, addWaitingRun, stage, succeeds } from '@/e2e/support/scenario';
import { seededRules } from '@/e2e/support/seeded-rules';
import { known } from '@/lib/rollouts/fact';
import { OWN_GROUP } from '@/lib/rollouts/kinds';
import { readFreeze } from '@/lib/rollouts/objects/freeze';
import { readRolloutPolicy } from '@/lib/rollouts/objects/rollout-policy';
import { ByPlacement } from '@/lib/rollouts/policies/placed';
import { startBarriers } from '@/lib/rollouts/rules/barriers';

// Pipelines keep real rights. What holds them is the admission policies, and the same rules in the commands.

test.describe.configure({ mode: 'serial' });

const SEED = Number(process.env.SEED ?? 25);
const GROUP = 'placement.kubernetes-fleet.io';

let world;
/** Kubeconfigs and clients, by the account's name. */
const accounts = {};
test.beforeAll(async () => {
  test.setTimeout(180_000);
  world = await startPolicyHub('--admission');
  const { plane, hub } = world;
  const release = await install(world, 'held', {
    auth: { mode: 'proxy', existingSecret: 's' },
    policies: { admission: true },
  });
  const rules = [
    {
      apiGroups: [GROUP, 'cluster.kubernetes-fleet.io'],
      resources: ['*'],
      verbs: ['get', 'list', 'create', 'patch', 'update', 'delete'],
    },
  ];
  await plane.apply({
    apiVersion: 'rbac.authorization.k8s.io/v1',
    kind: 'ClusterRole',
    metadata: { name: `${release.name}-older` },
    rules,
  });
  const roles = {
    ci: ['pipeline', 'snapshot-reader'],
    older: ['older'],
    lead: ['approver'],
    boss: ['pipeline', 'approver', 'overrider'],
    'on-call': ['restorer', 'snapshot-reader'],
  };
  for (const [name, own] of Object.entries(roles)) {
    await plane.kubectl('create', 'serviceaccount', name, '-n', NAMESPACE);
    for (const role of own)
      await bind(plane, `${release.name}-${role}`, { kind: 'ServiceAccount', name, namespace: NAMESPACE });
    const kubeconfig = plane.kubeconfigFor({ token: await plane.tokenOf(NAMESPACE, name) });
    accounts[name] = { kubeconfig, client: clientFor(kubeconfig) };
  }
  accounts.dashboard = { kubeconfig: release.env.ROLLOUTS_KUBECONFIG, role: `${release.name}-dashboard` };
  for (const namespace of ['a', 'b']) await hub.ensureNamespace(namespace);
});
test.afterAll(() => world.stop());

const cli = (name, ...args) => launch(accounts[name].kubeconfig, ...args).ended;
const pathOf = (namespace, version = 'v1beta1') =>
  `/apis/${GROUP}/${version}/${namespace ? `namespaces/${namespace}/` : 'cluster'}stagedupdateruns`;
const manifest = ({ namespace, name, placement = name, strategy = 'x' }, state, metadata) => ({
  apiVersion: `${GROUP}/v1beta1`,
  kind: namespace ? 'StagedUpdateRun' : 'ClusterStagedUpdateRun',
  metadata: { name, ...metadata },
  spec: { placementName: placement, stagedRolloutStrategyName: strategy, resourceSnapshotIndex: '0', state },
});

/** What the API server says to a write, or null if it takes it. */
const refusalOf = (call, account = 'ci') =>
  accounts[account].client.json({ query: { dryRun: 'All' }, ...call }).then(
    () => null,
    (error) => (/ValidatingAdmissionPolicy/.test(error.message) ? error.message : Promise.reject(error)),
  );
const startAnew = (run, account) =>
  refusalOf({ method: 'POST', path: pathOf(run.namespace), body: manifest(run, 'Run') }, account);

/** The API server reads policies and freezes from a cache. This waits until it has one that was made last. */
async function whenInForce() {
  const name = `last-${Date.now()}`;
  await world.addFreezes({ [name]: { placements: [name] } });
  await world.addPolicies({ [name]: { placements: [`${name}-p`], strategies: ['y'] } });
  for (const placement of [name, `${name}-p`])
    await expect.poll(() => startAnew({ name: placement }), { timeout: 60_000 }).not.toBeNull();
}

test('a bad time zone or window is refused when it is written', async () => {
  const weekly = [{ from: 'Fri 16:00', until: 'Mon 08:00' }];
  for (const [spec, fault] of [
    [{ weekly, timeZone: 'Europe/Berln' }, 'spec.timeZone'],
    [{ weekly, timeZone: 'Local' }, 'spec.timeZone'],
    [{ weekly }, 'timeZone must be given with weekly'],
    [{ weekly: [{ from: 'Fri 24:00', until: 'Mon 08:00' }], timeZone: 'UTC' }, 'spec.weekly[0].from'],
    [{ weekly: [{ from: 'Mon 08:00', until: 'Mon 08:00' }], timeZone: 'UTC' }, 'must end at another time'],
    [{ from: '2027-01-01T01:00:00+02:00', until: '2026-12-31T23:00:00Z' }, 'until must be later than from'],
    [{ until: '2027-02-30T00:00:00Z' }, 'spec.until'],
    [{ until: '2027-01-04' }, 'spec.until'],
    [{ reason: '' }, 'spec.reason'],
    [{ clusters: { matchExpressions: [{ key: 'a', operator: 'In' }] } }, 'needs values'],
  ])
    await expect(world.addFreezes({ bad: spec })).rejects.toThrow(fault);
  for (const spec of [{ approval: { people: 0 } }, { approval: { groups: [] } }, { strategies: [] }])
    await expect(world.addPolicies({ bad: spec })).rejects.toThrow('is invalid');
});

test(`the admission policies and the dashboard's rule agree, with seed ${SEED}`, async () => {
  const { runs, freezes, policies } = seededRules(SEED);
  await Promise.all([world.addFreezes(freezes), world.addPolicies(policies)]);
  await whenInForce();

  const stored = async (plural, read) =>
    new ByPlacement(
      (await world.plane.client.json({ path: `/apis/fleet-rollouts.internal/v1/${plural}` })).items.map(read),
    );
  const all = {
    policies: await stored('rolloutpolicies', readRolloutPolicy),
    freezes: await stored('rolloutfreezes', readFreeze),
  };
  const codesAt = (run, time) =>
    startBarriers(
      { policies: known(all.policies.of(run)), freezes: known(all.freezes.of(run)), now: time },
      'x',
      [],
    ).map(({ code }) => code);
  const seen = { allowed: 0, frozen: 0, 'rule-unmet': 0 };
  for (const run of runs) {
    const path = pathOf(run.namespace);
    const before = Date.now() - 1000;
    const ofCreate = await startAnew(run);
    await accounts.ci.client.json({ method: 'POST', path, body: manifest(run, 'Initialize') });
    const ofUpdate = await refusalOf({
      method: 'PATCH',
      path: `${path}/${run.name}`,
      body: { spec: { state: 'Run' } },
    });
    const codes = codesAt(run, before);
    // An edge passed meanwhile, so either answer is right.
    if (String(codes) !== String(codesAt(run, Date.now()))) continue;
    for (const refusal of [ofCreate, ofUpdate]) {
      const verdict =
        refusal === null
          ? 'allowed'
          : refusal.includes(`Freeze ${run.name} is on`)
            ? 'frozen'
            : refusal.includes('allows only')
              ? 'rule-unmet'
              : refusal;
      expect(
        codes.length ? codes : ['allowed'],
        JSON.stringify([run, freezes[run.name], policies[run.name]]),
      ).toContain(verdict);
      seen[verdict]++;
    }
  }
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(15);
  for (const plural of ['rolloutfreezes', 'rolloutpolicies'])
    await world.plane.client.json({ method: 'DELETE', path: `/apis/fleet-rollouts.internal/v1/${plural}` });
});

test('no way of writing, and no forged time, starts a run in a freeze', async () => {
  const run = await addWaitingRun(world.hub);
  const { name } = run.scenario;
  const path = `${pathOf()}/${run.name}`;
  const from = new Date(Date.now() - 2000).toISOString();
  await world.addFreezes({ [name]: { placements: [name], from, reason: 'Two\nlines' } });
  await whenInForce();
  const write = (body, method = 'PATCH') => refusalOf({ method, path, body, query: {} });
  expect([await write({ metadata: { labels: { a: 'b' } } }), await write({ spec: { state: 'Stop' } })]).toEqual([
    null,
    null,
  ]);
  await expect
    .poll(() => run.object().status.conditions.some(({ reason }) => reason === 'UpdateRunStopped'))
    .toBe(true);

  const past = '2020-01-01T00:00:00Z';
  const entry = {
    manager: 'fleet-rollouts',
    operation: 'Update',
    apiVersion: `${GROUP}/v1beta1`,
    time: past,
    fieldsType: 'FieldsV1',
    fieldsV1: { 'f:spec': { 'f:state': {} } },
  };
  const current = await accounts.ci.client.json({ path });
  const kubectl = (...args) =>
    world.plane.kubectl(...args, `--as=system:serviceaccount:${NAMESPACE}:ci`).then(() => null, String);
  const file = world.plane.fileAt('resume.json');
  writeFileSync(file, JSON.stringify(manifest({ name: run.name, placement: name, strategy: name }, 'Run')));
  const refusals = [
    await write({ spec: { state: 'Run' } }),
    await write({ metadata: { managedFields: [entry] }, spec: { state: 'Run' } }),
    await write({
      metadata: { managedFields: [{ ...entry, manager: 'other', operation: 'Apply' }] },
      spec: { state: 'Run' },
    }),
    await refusalOf({ method: 'PUT', path, body: { ...current, spec: { ...current.spec, state: 'Run' } } }, 'older'),
    await kubectl('apply', '--server-side', '--force-conflicts', '-f', file),
    await kubectl(
      'patch',
      'clusterstagedupdaterun',
      run.name,
      '--type=json',
      '-p',
      '[{"op":"replace","path":"/spec/state","value":"Run"}]',
    ),
    await refusalOf({
      method: 'POST',
      path: pathOf(),
      body: manifest({ name }, 'Run', { creationTimestamp: past, managedFields: [entry] }),
    }),
  ];
  if (process.env.KUBEFLEET_CRDS)
    refusals.push(
      await refusalOf({ method: 'PATCH', path: `${pathOf(null, 'v1')}/${run.name}`, body: { spec: { state: 'Run' } } }),
    );
  expect(refusals).toEqual(refusals.map(() => expect.stringContaining(`Freeze ${name} is on: Two lines`)));
  expect(await write({ metadata: { managedFields: [{}] }, spec: { state: 'Run' } })).toContain(
    'the time of this write is not known',
  );
  expect(run.object().spec.state).toBe('Stop');
  expect([await startAnew({ name }, 'boss'), await startAnew({ name }, 'on-call')]).toEqual([null, null]);
});

test('the commands obey a freeze, say so, and exit 1', async () => {
  const run = await addHalfDone(world.hub);
  const { name } = run.scenario;
  await world.addFreezes({ [name]: { placements: [name], until: '2099-01-01T00:00:00Z', timeZone: 'Asia/Tokyo' } });
  await whenInForce();
  const said = `Freeze ${name} is on until Thu 1 Jan 2099, 09:00 \\(Asia/Tokyo\\): “Year-end close”`;
  const release = ['release', name, '--strategy', name, '--version', '1'];
  for (const args of [release, [...release, '--dry-run'], ['rollback', run.name]])
    expect(await cli('ci', ...args)).toEqual(ends(1, new RegExp(`blocker frozen: ${said}`)));
  expect(await cli('ci', ...release, '--despite', 'frozen')).toEqual(ends(2, /--comment must give the reason/));
  expect(await cli('ci', ...release, '--despite', 'frozen', '--comment', 'x')).toEqual(ends(1, /You lack `override`/));
  expect(run.scenario.runNamed(`${name}-3`).object()).toBeUndefined();
  expect(await cli('lead', 'approve', run.name)).toEqual(ends(1, new RegExp(`${said}.*--despite frozen`)));
  expect(await cli('ci', 'wait', run.name, '--timeout', '3s')).toEqual(
    ends(3, new RegExp(`A freeze holds the gate. ${said}`)),
  );
  expect(await cli('ci', 'status', run.name)).toEqual(ends(0, new RegExp(`freeze ${name} is on until`)));

  expect((await cli('ci', 'stop', run.name)).exit).toBe(0);
  expect(await cli('ci', 'resume', run.name)).toEqual(ends(1, new RegExp(said)));
  expect(await cli('older', 'resume', run.name)).toEqual(
    ends(1, /not checked \(frozen\)[^]*The hub refused.*is on: Year-end close/),
  );
  expect(await cli('boss', 'resume', run.name, '--despite', 'frozen', '--comment', 'Why')).toEqual(
    ends(0, /It overrode frozen/),
  );
  expect(await cli('on-call', 'rollback', run.name, '--now', '--comment', 'Back')).toEqual(
    ends(0, /exempt from freeze/),
  );
  await succeeds(run.restore);
});

test('the commands obey a policy, and `approve` gives one consent', async () => {
  const { name, runNamed } = await addScenario(world.hub);
  const open = await addScenario(world.hub, { stages: [stage('staging'), stage('canary')] });
  await world.addPolicies({ [name]: { placements: [name], approval: { people: 2, notByReleaser: true } } });
  const release = (strategy, ...more) =>
    cli('boss', 'release', name, '--strategy', strategy, '--version', '0', ...more);
  expect(await release(open.name)).toEqual(ends(1, /blocker gate-missing/));
  expect(await release(name, '--link', 'ftp://tickets.example')).toEqual(
    ends(2, /--link must be an http or https address/),
  );
  expect((await release(name, '--link', 'https://tickets.example/7')).exit).toBe(0);
  const run = runNamed(`${name}-1`);
  await run.atGate('before-staging');
  expect(await cli('boss', 'approve', run.name)).toEqual(ends(1, /You released this run/));
  expect(JSON.parse((await cli('lead', 'approve', run.name, '-o', 'json')).output)).toMatchObject({
    outcome: 'consented',
    missing: 1,
  });
  expect(await cli('lead', 'approve', run.name)).toEqual(ends(0, /You have consented already/));
  expect(await cli('ci', 'status', run.name)).toEqual(
    ends(0, /link https:..tickets.example.7\ngate before staging: \S+lead consented. Policy \w+ needs 1 more/),
  );
  expect(await cli('on-call', 'approve', run.name)).toEqual(ends(0, /Approval sent/));
  await run.atGate('after-staging');
});

test('doctor says whether they are in force, and the chart has the same text', async () => {
  const { plane } = world;
  const doctor = async () => (await cli('dashboard', 'doctor', '--auth', 'proxy')).output;
  const printed = await mustRun(process.execPath, [COMMAND, 'crds', '--admission']);
  expect(
    ['crds', 'admission'].map((name) => readFileSync(`deploy/chart/files/${name}.yaml`, 'utf8')).join('---\n'),
  ).toBe(printed);
  await expect(
    render({
      auth: { mode: 'proxy', existingSecret: 's' },
      access: { mode: 'impersonate' },
      rbac: { dashboardOnly: true },
    }),
  ).rejects.toThrow('access.mode=review');

  expect(await doctor()).toMatch(/ok +Admission policies: in force[^]*All that is needed is there/);
  await plane.kubectl(
    'patch',
    'validatingadmissionpolicybinding',
    'fleet-rollouts-freezes',
    '--type=merge',
    '-p',
    '{"spec":{"validationActions":["Warn"]}}',
  );
  expect(await doctor()).toMatch(
    /FAILED +Admission policies: Not in force .*Binding fleet-rollouts-freezes is changed/,
  );
  await plane.kubectl('delete', 'validatingadmissionpolicies,validatingadmissionpolicybindings', '--all');
  expect(await doctor()).toMatch(/note +Admission policies: Not in force, so kubectl can start any run/);
  await plane.apply(printed);
});

test("doctor notices each right on our own kinds that the dashboard's role loses", async () => {
  const { plane } = world;
  const { role } = accounts.dashboard;
  const { rules } = JSON.parse(await plane.kubectl('get', 'clusterrole', role, '-o', 'json'));
  const setRules = (kept) =>
    plane.kubectl('patch', 'clusterrole', role, '--type=merge', '-p', JSON.stringify({ rules: kept }));
  const doctor = async () => (await cli('dashboard', 'doctor', '--auth', 'proxy')).output;
  const own = rules.filter(({ apiGroups }) => apiGroups[0] === OWN_GROUP);
  await setRules(rules.filter((rule) => !own.includes(rule)));
  await expect.poll(doctor).toMatch(/FAILED +Admission policies: .*`override` on `rolloutpolicies/);
  const output = await doctor();
  await setRules(rules);
  const rights = own.flatMap(({ verbs, resources }) => verbs.map((verb) => [resources[0], verb]));
  expect(rights).toContainEqual(['rolloutfreezes', 'delete']);
  for (const [resource, verb] of rights.filter(([, each]) => each !== 'override'))
    expect(output).toMatch(new RegExp(` ${resource}\\S+ Grant the user [^\\n]*${verb}`));
});

test('a stop works with a broken policy and freeze, a restarted API server, and a missing CRD', async ({
  dashboard,
}) => {
  const { plane } = world;
  const runs = await Promise.all(Array.from({ length: 6 }, () => addWaitingRun(world.hub)));
  const { api } = await dashboard(['serve', '--kubeconfig', plane.kubeconfig]);
  const byPipeline = (run) =>
    refusalOf({ method: 'PATCH', path: `${pathOf()}/${run.name}`, body: { spec: { state: 'Stop' } }, query: {} });
  const byDashboard = async (run) =>
    (await api(`/api${run.path}/stop`, { uid: run.object().metadata.uid })).body.changed;
  const stopTwo = async () =>
    expect([await byPipeline(runs.pop()), await byDashboard(runs.pop())]).toEqual([null, true]);

  // With a CRD that checks nothing, the admission policy still refuses a zone that does not exist.
  const lax = [
    {
      op: 'replace',
      path: '/spec/versions/0/schema/openAPIV3Schema',
      value: { type: 'object', 'x-kubernetes-preserve-unknown-fields': true },
    },
  ];
  const crds = ['rolloutfreezes', 'rolloutpolicies'].map((plural) => `${plural}.fleet-rollouts.internal`);
  for (const crd of crds) await plane.kubectl('patch', 'crd', crd, '--type=json', '-p', JSON.stringify(lax));
  const misspelt = { weekly: [{ from: 'Mon 00:00', until: 'Mon 00:01' }], timeZone: 'Europe/Berln' };
  await expect(() =>
    expect(world.addFreezes({ broken: misspelt })).rejects.toThrow('fleet-rollouts-freeze-zones'),
  ).toPass();
  await plane.kubectl('delete', 'validatingadmissionpolicybinding', 'fleet-rollouts-freeze-zones');
  await expect(() => world.addFreezes({ broken: misspelt })).toPass();
  const fault = /Freeze broken is on.*`spec.timeZone` must be a time zone/;
  const [first] = runs;
  expect((await api(`/api${first.gate}/approve`, { uid: first.gateUid })).body.error).toMatchObject({
    code: 'frozen',
    message: expect.stringMatching(fault),
  });
  expect(await cli('lead', 'approve', first.name)).toEqual(ends(1, fault));
  await world.addPolicies({ broken: { placements: 7, strategies: 'x', approval: [] } });
  expect(await cli('lead', 'approve', first.name)).toEqual(ends(1, /The rules of policy broken cannot be read/));
  await stopTwo();

  await plane.killApiServer();
  await plane.startApiServer();
  await stopTwo();

  await plane.deleteCrds(...crds);
  await stopTwo();
});
