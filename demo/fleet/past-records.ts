import { timestamp } from '@/demo/controller/objects';

// Records as the dashboard writes them, for runs that were discarded long ago. They are made up, not played.

const MINUTE_MS = 60_000;
const APPROVERS = ['sample-approver', 'sample-lead', 'sample-on-call'];
const OWNERS = ['sample-owner', 'sample-release-bot', 'sample-developer'];
const COMMENTS = [
  'Error rates and latency are flat.',
  '',
  'Smoke tests pass.',
  'Größere Änderung, im Canary geprüft.',
  '',
];
const STAGES = { staging: 2, canary: 1, production: 6 };

export interface PastRelease {
  placement: { name: string; namespace?: string };
  /** Tells it from all others, and varies its people and times. */
  seed: number;
  number: number;
  label: string;
  startedAt: number;
  fate: 'succeeded' | 'failed' | 'rolled-back' | 'overridden' | 'outside';
}

/** From 0 up to 1, the same for the same seed. */
export const chance = (seed: number): number => Math.abs(Math.sin(seed * 12.9898) * 43_758.5453) % 1;

const pick = (items: string[], seed: number) => items[Math.floor(chance(seed) * items.length)] ?? '';
const uidOf = (seed: number, part = 0) => `5a3b1e00-0000-4000-8${part}00-${seed.toString(16).padStart(12, '0')}`;

function head({ placement, seed }: PastRelease, name: string, version: number, label: string, at: number, part = 0) {
  return {
    ...{ format: 1, namespace: placement.namespace, name, uid: uidOf(seed, part), generation: 2 },
    ...{ placement: placement.name, version: String(version), versionLabel: label },
    ...{ createdAt: timestamp(at - MINUTE_MS), initializedAt: timestamp(at - MINUTE_MS), startedAt: timestamp(at) },
  };
}

function approvalOf({ seed, fate }: PastRelease, stage: string, next: string, at: string) {
  const deed = { id: `sample-${stage}`, action: 'approve', at, gate: { when: 'after', stage }, releases: [next] };
  const by = pick(APPROVERS, seed + stage.length);
  if (next === 'production' && fate === 'outside') {
    const outside =
      'Passed outside the rules: someone outside the dashboard approved it without the consents that policy two-people asks for.';
    return { ...deed, outside };
  }
  if (next !== 'production' || fate !== 'overridden')
    return { ...deed, by, comment: pick(COMMENTS, seed * 7 + stage.length) || undefined };
  const waived = [{ rule: 'frozen', of: 'month-end' }];
  return { ...deed, by, comment: 'The fix for the rounding error cannot wait.', overrode: ['frozen'], waived };
}

/** Of the strategy `standard`. A release that goes bad ends after its canary. */
function played(release: PastRelease) {
  const { seed, fate } = release;
  let now = release.startedAt;
  const after = (minutes: number) => timestamp((now += Math.round(minutes * 60) * 1000));
  const names = Object.keys(STAGES);
  const goesBad = fate === 'failed' || fate === 'rolled-back';
  const approvals: object[] = [];
  const stages = Object.entries(STAGES).map(([name, clusters], index) => {
    const next = names[index + 1];
    if (goesBad && !next) return { name, clusters, done: 0, gates: [] };
    const [startedAt, updatedAt] = [after(0), after(clusters * (1.5 + chance(seed + index)))];
    const updated = { name, clusters, done: clusters, startedAt, updatedAt };
    if (!next) return { ...updated, outcome: 'succeeded', endedAt: updatedAt, gates: [] };
    const approval = { when: 'after', type: 'approval', openedAt: updatedAt };
    if (goesBad && name === 'canary') return { ...updated, gates: [approval] };
    const wait = { when: 'after', type: 'wait', waitTime: '10m0s', passedAt: after(10) };
    const passedAt = after(2 + 50 * chance(seed * 3 + index) ** 3);
    approvals.push(approvalOf(release, name, next, passedAt));
    return { ...updated, outcome: 'succeeded', endedAt: passedAt, gates: [wait, { ...approval, passedAt }] };
  });
  return { stages, approvals, lastAt: goesBad ? now + 9 * MINUTE_MS : now };
}

function restoreOf(
  release: PastRelease,
  bad: { name: string; uid: string; version: string },
  earlier: PastRelease,
  at: number,
) {
  const [by, comment, { name, uid, version }] = ['sample-on-call', 'The canary answers with errors.', bad];
  const [startedAt, endedAt] = [timestamp(at), timestamp(at + Math.round(40 + 90 * chance(release.seed * 5)) * 1000)];
  return {
    ...head(release, `${name}-restore`, earlier.number - 1, earlier.label, at, 1),
    ...{
      createdAt: startedAt,
      initializedAt: startedAt,
      endedAt,
      backAt: endedAt,
      goneAt: timestamp(at + 1440 * MINUTE_MS),
    },
    ...{ strategy: `${name}-restore`, state: 'succeeded' },
    rollback: { kind: 'restore', name, uid, version, by, at: startedAt, comment },
    stages: [
      {
        name: 'restore',
        clusters: 3,
        done: 3,
        outcome: 'succeeded',
        startedAt,
        updatedAt: endedAt,
        endedAt,
        gates: [],
      },
    ],
    ...{ deeds: [{ id: 'sample-start', action: 'start', by, at: startedAt, comment }], actions: 1 },
  };
}

/** The spec of its record, and of its restore's if it had one. `earlier` is the last that went through. */
export function recordsOf(
  release: PastRelease,
  earlier: PastRelease,
): { uid: string; placement: string; namespace?: string }[] {
  const { placement, seed, number, label, startedAt, fate } = release;
  const { stages, approvals, lastAt } = played(release);
  const [owner, goneAt] = [pick(OWNERS, seed * 11), timestamp(lastAt + 1440 * MINUTE_MS)];
  const stop = { id: 'sample-stop', action: 'stop', by: 'sample-on-call', at: timestamp(lastAt) };
  const actions = [
    { id: 'sample-start', action: 'start', by: owner, at: timestamp(startedAt) },
    ...(fate === 'rolled-back' ? [stop] : []),
  ];
  const record = {
    ...head(release, `${placement.name}-${number}`, number - 1, label, startedAt),
    ...{ strategy: 'standard', link: `https://tickets.example/CHG-${seed}` },
    ...(fate === 'rolled-back' ? { state: 'stopped' } : { state: 'succeeded', endedAt: timestamp(lastAt) }),
    ...(fate === 'failed' && { state: 'failed', failure: 'its clusters changed' }),
    ...{ goneAt, discard: 'sample-discard', stages, actions: actions.length },
    deeds: [...actions, ...approvals, { id: 'sample-discard', action: 'discard', by: owner, at: goneAt }],
  };
  return fate === 'rolled-back' ? [record, restoreOf(release, record, earlier, lastAt)] : [record];
}

export const recordObject = (spec: ReturnType<typeof recordsOf>[number]) => ({
  apiVersion: 'fleet-rollouts.internal/v1',
  kind: 'RolloutRecord',
  metadata: {
    name: spec.uid,
    labels: { 'fleet-rollouts/namespace': spec.namespace ?? '', 'fleet-rollouts/placement': spec.placement },
  },
  spec,
});
