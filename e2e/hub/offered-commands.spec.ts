import { dirname } from 'node:path';
import { install, NAMESPACE } from '@/e2e/support/chart';
import { expect, open, phaseOn, test } from '@/e2e/support/fixtures';
import { run } from '@/e2e/support/processes';
import { bind } from '@/e2e/support/rbac';
import { addScenario, addWaitingRun, conditionOf } from '@/e2e/support/scenario';
import { tool } from '@/e2e/support/tools.mjs';

const COMMENT = 'it\'s "fine" $(echo no) `echo no` \\ ünï\nand more';
const DONE = { status: 0 };
const FORBIDDEN = { status: 1, output: expect.stringContaining('Forbidden') };

/** A shell whose kubectl has one role of the chart, and no other right. */
async function shellAs(world, role, namespace) {
  const { plane } = world;
  const { name: roles } = await install(world, 'offered', {});
  const name = `${role}-${namespace ?? 'everywhere'}`;
  await plane.apply({ apiVersion: 'v1', kind: 'ServiceAccount', metadata: { name, namespace: NAMESPACE } });
  await bind(plane, `${roles}-${role}`, { kind: 'ServiceAccount', name, namespace: NAMESPACE }, namespace);
  const env = {
    PATH: `${dirname(tool('kubectl'))}:${process.env.PATH}`,
    KUBECONFIG: plane.kubeconfigFor({ token: await plane.tokenOf(NAMESPACE, name) }),
    KUBECACHEDIR: plane.fileAt('cache'),
  };
  return (command) => run('sh', ['-c', command], { env });
}

async function commandOf(page, opener) {
  await page.getByRole('button', { name: opener }).first().click();
  await page.getByLabel('Comment').fill(COMMENT);
  await page.getByText('The same with kubectl').click();
  const command = await page.getByRole('group', { name: 'the kubectl command' }).textContent();
  await page.keyboard.press('Escape');
  return command;
}

for (const namespace of [undefined, 'payments']) {
  const scope = namespace ? 'namespaced' : 'cluster-scoped';

  test(`the approver's kubectl approves a ${scope} request once, whatever the comment holds`, async ({
    page,
    world,
  }) => {
    const waiting = await addWaitingRun(world.hub, { namespace });
    const [viewer, approver] = [await shellAs(world, 'viewer', namespace), await shellAs(world, 'approver', namespace)];
    await open(page, waiting.path);
    const approve = await commandOf(page, 'Approve…');
    expect(await viewer(approve)).toMatchObject(FORBIDDEN);
    expect(await approver(approve)).toMatchObject(DONE);
    await waiting.atGate('after-staging');
    expect(waiting.approval().message).toBe(`Approved by sample-admin: ${COMMENT}`);
    expect((await approver(approve)).output).toMatch(/Conflict/);
    expect(conditionOf(waiting.request('before-staging'), 'ApprovalAccepted')).toBeDefined();
    expect(await approver(await commandOf(page, 'Stop…'))).toMatchObject(FORBIDDEN);
  });

  test(`the operator's kubectl creates, starts, approves, stops, resumes and discards a ${scope} run`, async ({
    page,
    world,
  }) => {
    const scenario = await addScenario(world.hub, { namespace });
    const operator = await shellAs(world, 'operator', namespace);
    await open(
      page,
      `/runs/new?${namespace ? `namespace=${namespace}&` : ''}placement=${scenario.name}&strategy=${scenario.name}&version=0&start=false`,
    );
    await page.getByText('The same as YAML').click();
    const yaml = await page.getByRole('group', { name: 'the YAML' }).textContent();
    const create = () => operator(`kubectl create -f - <<'END'\n${yaml}\nEND`);
    expect(await create()).toMatchObject(DONE);

    const made = scenario.runNamed(`${scenario.name}-1`);
    await expect.poll(made.object).toBeDefined();
    await open(page, made.path);
    async function step(opener, phase) {
      const command = await commandOf(page, opener);
      expect(await operator(command), command).toMatchObject(DONE);
      await expect(phaseOn(page)).toHaveText(phase);
      return command;
    }
    await expect(phaseOn(page)).toHaveText('Ready');
    await step('Start…', 'Awaiting approval');
    expect(await operator(await commandOf(page, 'Approve…'))).toMatchObject(DONE);
    await made.atGate('after-staging');
    await step('Stop…', 'Stopped');
    await step('Resume…', 'Awaiting approval');
    const stop = await step('Stop…', 'Stopped');
    await page.getByRole('button', { name: 'More actions' }).click();
    expect(await operator(await commandOf(page, 'Discard…'))).toMatchObject(DONE);
    await expect.poll(made.object).toBeUndefined();

    // A command that was copied for one run must not reach the next of that name.
    expect(await create()).toMatchObject(DONE);
    expect((await operator(stop)).status).toBe(1);
    expect(made.object().spec.state).toBe('Initialize');
  });
}
