import { install, PROXY_SECRET } from './chart';
import { startDashboard } from './dashboard';
import { startPolicyHub } from './policy-hub';
import { bind } from './rbac';
import { startReceiver, targetsFile } from './receiver';

/** Their groups, most of which have the chart's role of that name. */
const PEOPLE = {
  ana: ['operator', 'leads'],
  ben: ['approver', 'leads'],
  cy: ['approver', 'leads'],
  dee: ['approver'],
  eve: ['operator', 'overrider', 'freezer'],
  fay: ['break-glass'],
  gus: ['team'],
};

export const headersOf = (name) => ({
  'x-forwarded-user': `sample-${name}`,
  'x-forwarded-groups': PEOPLE[name].join(),
  'x-proxy-secret': PROXY_SECRET,
});

/** For kubectl. */
export const flagsOf = (name) => [`--as=sample-${name}`, ...PEOPLE[name].map((group) => `--as-group=${group}`)];

/** A dashboard with the chart's `dashboardOnly` roles, on a hub with the admission policies. */
export async function startRuledSite() {
  const world = await startPolicyHub();
  const receiver = await startReceiver();
  const values = {
    auth: { mode: 'proxy', existingSecret: 'sign-in' },
    rbac: { dashboardOnly: true },
    policies: { enabled: true, admission: true },
  };
  const { name, env } = await install(world, 'ruled', values, { 'proxy-secret': PROXY_SECRET });
  const grant = (role, group, namespace) =>
    bind(world.plane, `${name}-${role}`, { kind: 'Group', name: group }, namespace);
  for (const role of ['approver', 'operator', 'overrider', 'freezer', 'break-glass']) await grant(role, role);
  await grant('snapshot-reader', 'operator');
  await world.hub.ensureNamespace('team');
  await grant('operator', 'team', 'team');
  const targets = targetsFile({ name: 'chat', format: 'json', url: receiver.url, events: ['approval-waiting'] });
  const server = await startDashboard(['serve', '--notify', targets], env);
  return { world, server, receiver };
}
