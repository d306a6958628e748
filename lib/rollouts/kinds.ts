import type { Scope } from './ref';

const PLACEMENT_GROUP = 'placement.kubernetes-fleet.io';
const CLUSTER_GROUP = 'cluster.kubernetes-fleet.io';
const ADD_ON_GROUP = 'autoapprove.kubernetes-fleet.io';
export const OWN_GROUP = 'fleet-rollouts.internal';

/** The hub's own kinds come in twins that the dashboard treats as one. */
export interface Twin {
  group: string;
  kind: string;
  plural: string;
  namespaced: boolean;
}

function twin(group: string, kind: string, namespaced: boolean): Twin {
  return { group, kind, namespaced, plural: `${kind.toLowerCase().replace(/y$/, 'ie')}s` };
}

const twins = (group: string, kind: string): Twin[] => [twin(group, `Cluster${kind}`, false), twin(group, kind, true)];

export const KINDS = {
  runs: { noun: 'runs', twins: twins(PLACEMENT_GROUP, 'StagedUpdateRun') },
  approvals: { noun: 'approvals', twins: twins(PLACEMENT_GROUP, 'ApprovalRequest') },
  strategies: { noun: 'strategies', twins: twins(PLACEMENT_GROUP, 'StagedUpdateStrategy') },
  placements: { noun: 'placements', twins: twins(PLACEMENT_GROUP, 'ResourcePlacement') },
  snapshots: { noun: 'versions', twins: twins(PLACEMENT_GROUP, 'ResourceSnapshot') },
  overrides: { noun: 'override snapshots', twins: twins(PLACEMENT_GROUP, 'ResourceOverrideSnapshot') },
  policies: { noun: 'scheduling policies', twins: twins(PLACEMENT_GROUP, 'SchedulingPolicySnapshot') },
  bindings: { noun: 'bindings', twins: twins(PLACEMENT_GROUP, 'ResourceBinding') },
  clusters: { noun: 'clusters', twins: [twin(CLUSTER_GROUP, 'MemberCluster', false)] },
  trackers: { noun: 'workload trackers', twins: twins(ADD_ON_GROUP, 'StagedWorkloadTracker') },
  reports: { noun: 'metric reports', twins: [twin(ADD_ON_GROUP, 'MetricCollectorReport', true)] },
  rolloutPolicies: { noun: 'rollout policies', twins: [twin(OWN_GROUP, 'RolloutPolicy', false)] },
  freezes: { noun: 'freezes', twins: [twin(OWN_GROUP, 'RolloutFreeze', false)] },
  records: { noun: 'records', twins: [twin(OWN_GROUP, 'RolloutRecord', false)] },
} satisfies Record<string, { noun: string; twins: Twin[] }>;

export type Kind = keyof typeof KINDS;

export const RULE_KINDS = ['rolloutPolicies', 'freezes'] as const;
export type RuleKind = (typeof RULE_KINDS)[number];

/** Ours, which a hub has only if its people want them. */
export type OwnKind = RuleKind | 'records';

export const holdsManifests = (kind: Kind): boolean => kind === 'snapshots' || kind === 'overrides';

export const WATCHED_KINDS = [
  'runs',
  'approvals',
  'strategies',
  'clusters',
  'trackers',
  'reports',
  'rolloutPolicies',
  'freezes',
] as const;
export type WatchedKind = (typeof WATCHED_KINDS)[number];

/** The twin that holds objects of this scope. */
export function twinOf(kind: Kind, scope: Scope): Twin {
  const found = KINDS[kind].twins.find((candidate) => candidate.namespaced === (scope !== null));
  if (!found) throw new Error(`${KINDS[kind].noun} do not exist in this scope`);
  return found;
}

export const fleetKey = (name: string): string => `kubernetes-fleet.io/${name}`;
