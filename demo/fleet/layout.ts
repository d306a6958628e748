import type { Mirror } from '@/demo/controller/mirror';
import { SIMULATE, type Stage, type Task } from '@/demo/controller/objects';
import { addMember, addStrategy } from './builder';

const numbered = (prefix: string, amount: number) =>
  Array.from({ length: amount }, (_, index) => `${prefix}-${index + 1}`);

const STAGING = numbered('staging', 2);
const CANARY = ['canary-ap', 'canary-eu', 'canary-us'];
const PRODUCTION = [...numbered('prod-eu', 12), ...numbered('prod-us', 14), ...numbered('prod-ap', 8)];
export const SILENT_CLUSTER = 'prod-edge-1';
export const EVERYWHERE = [...STAGING, ...CANARY, ...PRODUCTION];
export const EUROPE = [...STAGING, 'canary-eu', ...PRODUCTION.filter((name) => name.includes('-eu-')).slice(0, 6)];

const APPROVAL: Task = { type: 'Approval' };
const wait = (waitTime: string): Task => ({ type: 'TimedWait', waitTime });
const stage = (name: string, more: Partial<Stage> = {}): Stage => ({
  name,
  labelSelector: { matchLabels: { environment: name } },
  ...more,
});

const production = (more: Partial<Stage> = {}) =>
  stage('production', { maxConcurrency: '25%', sortingLabelKey: 'order', ...more });

const GUARDED = [
  stage('staging', { afterStageTasks: [wait('20s'), APPROVAL] }),
  stage('canary', { beforeStageTasks: [APPROVAL], afterStageTasks: [APPROVAL] }),
  production({ beforeStageTasks: [APPROVAL] }),
];
const STANDARD = [
  stage('staging', { afterStageTasks: [APPROVAL] }),
  stage('canary', { afterStageTasks: [APPROVAL] }),
  production(),
];

export const CANARY_FIRST = [stage('staging'), stage('canary', { afterStageTasks: [APPROVAL] }), production()];

const CLUSTER_STRATEGIES: Record<string, Stage[]> = {
  guarded: GUARDED,
  standard: STANDARD,
  unattended: [stage('staging'), stage('canary'), production()],
  cautious: [stage('staging'), stage('canary'), production({ maxConcurrency: 1 })],
  soak: [stage('staging'), stage('canary', { afterStageTasks: [wait('6h0m0s')] }), production()],
  'sign-off-last': [
    stage('staging'),
    stage('lab', { afterStageTasks: [APPROVAL] }),
    stage('canary'),
    production({ afterStageTasks: [APPROVAL] }),
  ],
  rings: ['inner', 'outer'].map((name) => ({
    name,
    labelSelector: { matchLabels: { ring: name } },
    afterStageTasks: [APPROVAL],
  })),
};

/** Forty clusters, and the strategies that the sample runs use. */
export async function addLayout(mirror: Mirror): Promise<void> {
  const members = [...EVERYWHERE, SILENT_CLUSTER].map((name, index) => {
    const environment = name.startsWith('prod') ? 'production' : name.replace(/-.*/, '');
    const labels = {
      environment,
      region: /eu|us|ap/.exec(name)?.[0] ?? 'eu',
      order: String(index),
      ring: environment === 'production' ? 'outer' : 'inner',
    };
    return addMember(mirror, name, labels, name === SILENT_CLUSTER ? { [SIMULATE.silent]: 'true' } : undefined);
  });
  await Promise.all(members);
  for (const [name, stages] of Object.entries(CLUSTER_STRATEGIES)) await addStrategy(mirror, { name }, stages);
  for (const namespace of ['payments', 'billing']) await addStrategy(mirror, { namespace, name: 'standard' }, STANDARD);
}
