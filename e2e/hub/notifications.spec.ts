import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Webhook } from 'standardwebhooks';
import { expectAlerts } from '@/e2e/support/alerts';
import { authority, certificate } from '@/e2e/support/certificates';
import { install, NAMESPACE, render } from '@/e2e/support/chart';
import { faults, startFaultProxy } from '@/e2e/support/fault-proxy';
import { expect, test } from '@/e2e/support/fixtures';
import { startHttpProxy } from '@/e2e/support/forward-proxies';
import { COMMAND, run as runCommand, temporaryFolder } from '@/e2e/support/processes';
import { HOOK, startReceiver, targetsFile } from '@/e2e/support/receiver';
import { addScenario, addWaitingRun, APPROVAL, stage } from '@/e2e/support/scenario';

const SECRET = `whsec_${randomBytes(24).toString('base64')}`;
const publicUrl = 'https://ops.example/rollouts';
const CHART = {
  publicUrl,
  notifications: {
    enabled: true,
    existingSecret: 'hooks',
    targets: [{ name: 'on-call', format: 'json', urlEnv: 'ON_CALL_URL', secretEnv: 'ON_CALL_KEY' }],
  },
};

const told = ({ taken }) => taken.map(({ body }) => `${body.type} ${body.run.name}`);
const metric = async (server, name) =>
  Number(new RegExp(`^fleet_rollouts_${name} (\\d+)`, 'm').exec((await server.api('/metrics')).text)?.[1]);
const isSender = (server) => server.output().includes('this replica sends');
const serve = (kubeconfig, file, lease) => [
  'serve',
  '--kubeconfig',
  kubeconfig,
  '--notify',
  file,
  ...(lease ? ['--notify-lease', lease] : []),
];

test("two replicas with the chart's rights send each event once, signed, and hand on when one is replaced", async ({
  world,
  dashboard,
  keep,
}) => {
  test.slow();
  const namespace = 'told-once';
  const receiver = keep(await startReceiver());
  const past = await (
    await addScenario(world.hub, { namespace, stages: [stage('staging'), stage('canary')] })
  ).addRun();
  await expect.poll(async () => (await world.api(`/api${past.path}`)).body.phase).toBe('succeeded');
  const stages = [stage('staging', { beforeStageTasks: [APPROVAL] }), stage('canary')];
  const run = await addWaitingRun(world.hub, { namespace, stages });

  const values = structuredClone(CHART);
  values.notifications.targets[0].namespaces = [namespace];
  const { env, name } = await install(world, 'told', values, { ON_CALL_URL: `${receiver.url}\n`, ON_CALL_KEY: SECRET });
  const file = join(temporaryFolder(), 'targets.yaml');
  writeFileSync(file, (await render(values, 'told')).find(({ kind }) => kind === 'ConfigMap').data['targets.yaml']);
  const replica = () => dashboard(['serve'], { ...env, ROLLOUTS_NOTIFY: file });
  const replicas = await Promise.all([replica(), replica()]);
  await expect.poll(() => told(receiver)).toEqual([`approval-waiting ${run.name}`]);
  expect(replicas.filter(isSender)).toHaveLength(1);

  const { uid } = run.object().metadata;
  await world.api(`/api${run.path}/stop`, { uid, comment: 'A moment' });
  await expect.poll(() => receiver.taken).toHaveLength(2);
  // An upgrade of the chart must leave the record alone.
  await install(world, 'told', values);
  await replicas.find(isSender).stop();
  await world.api(`/api${run.path}/start`, { uid });
  await world.api(`/api${run.gate}/approve`, { uid: run.gateUid, comment: 'Go' });
  await expect.poll(() => told(receiver)).toContain(`run-succeeded ${run.name}`);
  expect(told(receiver)).toEqual(
    ['approval-waiting', 'run-stopped', 'approval-given', 'run-succeeded'].map((type) => `${type} ${run.name}`),
  );

  const [waiting, stopped, given] = receiver.taken.map(({ raw, headers }) => new Webhook(SECRET).verify(raw, headers));
  expect(waiting).toEqual({
    ...{
      id: receiver.taken[0].headers['webhook-id'],
      type: 'approval-waiting',
      hub: 'test-hub',
      time: expect.any(String),
    },
    ...{ run: { namespace, name: run.name, uid }, url: publicUrl + run.gate },
    ...{ placement: run.scenario.name, version: '0', versionLabel: null, stage: 'staging', actor: null, link: null },
    ...{ findings: [], unchecked: expect.any(Array) },
    text: expect.stringMatching(
      /waits for the approval before staging\. Stage staging has been waiting .* Releases 3 clusters/,
    ),
  });
  expect([stopped.actor, given.actor]).toEqual(['sample-admin', 'sample-admin']);
  expect([stopped.text, given.text]).toEqual([
    expect.stringContaining('Stopped by sample-admin: “A moment”'),
    expect.stringContaining('Approved by sample-admin: “Go”'),
  ]);

  const may = (...what) =>
    world.plane
      .kubectl('auth', 'can-i', ...what, '-n', NAMESPACE, `--as=system:serviceaccount:${NAMESPACE}:${name}`)
      .then(
        () => true,
        () => false,
      );
  expect([
    await may('update', `leases/${name}-notify`),
    await may('update', 'leases/another'),
    await may('create', 'leases'),
  ]).toEqual([true, false, false]);
});

test('killing the sender in a burst of 100 loses none, and a chat gets a digest', async ({
  world,
  dashboard,
  keep,
}) => {
  test.slow();
  const namespace = 'burst';
  const [receiver, chat] = [keep(await startReceiver()), keep(await startReceiver())];
  const { addRun } = await addScenario(world.hub, { namespace });
  const file = targetsFile(
    ...Object.entries({ json: receiver, slack: chat }).map(([format, { url }]) => ({
      name: format,
      format,
      url,
      namespaces: [namespace],
    })),
  );
  const replicas = await Promise.all([1, 2].map(() => dashboard(serve(world.kubeconfig, file, `${namespace}/notify`))));
  await expect.poll(() => replicas.filter(isSender)).toHaveLength(1);

  let killedAt;
  receiver.answer = async () => {
    if (receiver.tries.length === 30) killedAt = await replicas.find(isSender).stop('SIGKILL').then(Date.now);
    return [200];
  };
  // The hub fails each at once, for its version.
  const names = Array.from({ length: 100 }, (_, index) => `lost-${index}`);
  for (const name of names) await addRun({ name, version: '9' });
  const distinct = () => new Set(receiver.taken.map(({ body }) => `${body.id} ${body.run.name}`)).size;
  await expect.poll(distinct, { timeout: 90_000 }).toBe(100);
  expect(receiver.tries[30].at - killedAt).toBeLessThan(30_000);
  // Only the one that was in flight comes again, under the same id.
  expect([receiver.taken.length, receiver.taken[30].body.id]).toEqual([101, receiver.taken[29].body.id]);

  const inChat = () => new Set(chat.taken.flatMap(({ raw }) => raw.match(/lost-\d+/g))).size;
  await expect.poll(inChat, { timeout: 30_000 }).toBe(100);
  expect(chat.taken.length).toBeLessThan(15);
  await world.plane.kubectl('delete', 'stagedupdateruns', '--all', '-n', namespace, '--wait=false');
});

test('what happens while the hub cannot be reached is sent afterwards, once', async ({ world, dashboard, keep }) => {
  const namespace = 'outage';
  const [receiver, proxy] = [keep(await startReceiver()), keep(await startFaultProxy(world.plane))];
  const first = await addWaitingRun(world.hub, { namespace });
  const file = targetsFile({ name: 'hook', format: 'json', url: receiver.url, namespaces: [namespace] });
  const server = await dashboard(serve(proxy.kubeconfig, file, `${namespace}/notify`));
  await expect.poll(() => told(receiver)).toEqual([`approval-waiting ${first.name}`]);

  proxy.choose = () => faults.reset;
  proxy.resetWatches();
  const second = await addWaitingRun(world.hub, { namespace });
  await expect.poll(() => metric(server, 'notification_sender')).toBe(0);
  proxy.choose = () => undefined;
  await expect
    .poll(() => told(receiver), { timeout: 30_000 })
    .toEqual([first, second].map(({ name }) => `approval-waiting ${name}`));
});

test('a dead, slow, limiting or redirecting target harms no other, and hostile text stays text', async ({
  world,
  dashboard,
  keep,
}) => {
  const namespace = 'hostile';
  const names = ['dead', 'silent', 'limited', 'moved', 'json', 'slack', 'teams', 'elsewhere'];
  const at = Object.fromEntries(await Promise.all(names.map(async (name) => [name, keep(await startReceiver())])));
  at.dead.stop();
  at.silent.answer = () => new Promise(() => undefined);
  at.limited.answer = () => (at.limited.tries.length === 1 ? [429, { 'retry-after': '3' }] : [200]);
  at.moved.answer = () => [307, { location: at.elsewhere.url }];
  const run = await addWaitingRun(world.hub, { namespace });
  const targets = names.slice(0, -1).map((name) => ({
    name,
    url: at[name].url,
    format: ['slack', 'teams'].includes(name) ? name : 'json',
    events: ['approval-given'],
    namespaces: [namespace],
  }));
  const server = await dashboard([...serve(world.kubeconfig, targetsFile(...targets)), '--hub-name', '<!here> & co']);
  const comment = '<!channel> <https://evil.example|click> [a](https://evil.example) *b* &amp; "}';
  await server.api(`/api${run.gate}/approve`, { uid: run.gateUid, comment: `${comment}\n\u001b[2J` });

  await expect
    .poll(() => ['json', 'slack', 'teams', 'limited'].map((name) => at[name].taken.length))
    .toEqual([1, 1, 1, 1]);
  expect(at.limited.tries[1].at - at.limited.tries[0].at).toBeGreaterThanOrEqual(3000);
  expect(at.limited.tries[1].body.id).toBe(at.limited.tries[0].body.id);
  expect([at.moved.tries.length > 1, at.elsewhere.tries]).toEqual([true, []]);

  expect(at.json.taken[0].body.text).toContain(`“${comment} [2J”`);
  const { raw, body: slack } = at.slack.taken[0];
  expect(raw.match(/<[^>]*>/g)).toEqual([`<${server.url}${run.gate}|Open it in Fleet Rollouts>`]);
  expect(slack.blocks.find(({ text }) => text.text.includes('evil')).text).toMatchObject({
    type: 'plain_text',
    text: expect.stringContaining('&lt;!channel&gt;'),
  });
  const { body, actions } = at.teams.taken[0].body.attachments[0].content;
  expect(body.at(-1)).toEqual({
    type: 'RichTextBlock',
    inlines: [expect.objectContaining({ type: 'TextRun', text: expect.stringContaining(comment) })],
  });
  expect(actions).toMatchObject([{ type: 'Action.OpenUrl', url: server.url + run.gate }]);

  const up = (name) => metric(server, `notification_target_up{target="${name}"}`);
  expect([await up('dead'), await up('moved'), await up('slack')]).toEqual([0, 0, 1]);
  const metrics = (await server.api('/metrics')).text;
  for (const text of [server.output(), metrics, (await server.api('/options/fleet-rollouts/notifications')).text])
    for (const secret of [HOOK, `127.0.0.1:${at.dead.port}`]) expect(text).not.toContain(secret);

  const scraped = metrics.match(/^fleet_rollouts_notif.*(sender|"(dead|silent|slack)").*/gm);
  await expectAlerts(CHART, scraped, 'FleetRolloutsNotificationsFailing', ['target="dead"', 'target="silent"']);
});

test('a waiting approval is repeated once', async ({ world, dashboard, keep }) => {
  const receiver = keep(await startReceiver());
  const { scenario } = await addWaitingRun(world.hub);
  await dashboard(
    serve(
      world.kubeconfig,
      targetsFile({ name: 'hook', format: 'json', url: receiver.url, placements: [scenario.name], remindAfter: '1s' }),
    ),
  );
  await expect
    .poll(() => receiver.taken.map(({ body }) => /(still )?waits/.exec(body.text)[0]))
    .toEqual(['waits', 'still waits']);
  await sleep(5000);
  expect(new Set(receiver.taken.map(({ body }) => body.id)).size).toBe(2);
  expect(receiver.taken).toHaveLength(2);
});

test('`notify test` reports each target, goes through HTTPS_PROXY, and a bad file ends a start', async ({
  keep,
  world,
}) => {
  const ca = authority('sample-ca');
  const [receiver, proxy] = [
    keep(await startReceiver(certificate('/CN=hook', { issuer: ca, names: 'DNS:hooks.example' }))),
    keep(await startHttpProxy()),
  ];
  const refusing = keep(await startReceiver());
  refusing.answer = () => [404];
  const env = { HTTPS_PROXY: proxy.url, NO_PROXY: '', no_proxy: '', SSL_CERT_FILE: ca.certFile };
  const command = (...args) => runCommand(process.execPath, [COMMAND, ...args], { env });
  const through = (name, host) => ({ name, format: 'teams', url: `https://${host}:${receiver.port}${HOOK}` });

  const { status, output } = await command(
    'notify',
    'test',
    targetsFile(through('good', 'hooks.example'), through('misnamed', 'other.example'), {
      name: 'gone',
      format: 'slack',
      url: refusing.url,
    }),
  );
  expect([status, output.match(/^(good|misnamed|gone):.*/gm).sort()]).toEqual([
    1,
    [
      'gone: failed, since it answers with status 404',
      'good: sent (status 200)',
      'misnamed: failed, since TLS failed (ERR_TLS_CERT_ALTNAME_INVALID)',
    ],
  ]);
  expect(proxy.asked).toContain(`hooks.example:${receiver.port}`);

  const bad = targetsFile({ name: 'hook', format: 'discord', url: refusing.url });
  for (const [args, exit] of [
    [['notify', 'test', bad], 2],
    [serve(world.kubeconfig, bad), 1],
    [['doctor', ...serve(world.kubeconfig, bad).slice(1)], 1],
  ])
    expect(await command(...args)).toEqual({
      status: exit,
      output: expect.stringContaining(`${bad}, line 5: \`targets[0].format\` must be one of`),
    });
});
