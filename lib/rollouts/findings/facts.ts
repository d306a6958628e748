import type { Fact } from '@/lib/rollouts/fact';
import type { Binding } from '@/lib/rollouts/objects/binding';
import type { Member } from '@/lib/rollouts/objects/member';
import type { Placement, Policy } from '@/lib/rollouts/objects/placement';
import type { Tracker } from '@/lib/rollouts/objects/report';
import type { Run } from '@/lib/rollouts/objects/run';
import type { Version } from '@/lib/rollouts/objects/snapshot';
import type { Strategy } from '@/lib/rollouts/objects/strategy';
import type { FaultyClusters, LeftOut } from '@/lib/rollouts/overrides/checks';
import type { FindHolding } from '@/lib/rollouts/placements/holdings';
import type { Memory } from '@/lib/rollouts/rollbacks/memory';
import type { FindApproval } from '@/lib/rollouts/runs/phase';
import type { FindingCode } from '@/lib/rollouts/states';
import type { EmptyStages } from '@/lib/rollouts/traits/empty-stages';
import type { Finding } from '@/lib/rollouts/views/evidence';

/** What the checks look at, for one placement. A null value is an object known not to exist. */
export interface Facts {
  placement: Fact<Placement | null>;
  policy: Fact<Policy | null>;
  bindings: Fact<Binding[]>;
  versions: Fact<Version[]>;
  strategy: Fact<Strategy | null>;
  members: Fact<(name: string) => Member | undefined>;
  /** The placement's other runs, newest first. */
  runs: Fact<Run[]>;
  memory?: Fact<Memory>;
  approvals: Fact<FindApproval>;
  holdingOf: FindHolding;
  /** By the name of its run. */
  trackers: Fact<(run: string) => Tracker | undefined>;
  overrideFaults: Fact<FaultyClusters[]>;
  overridesLeftOut: Fact<LeftOut[]>;
  emptyStages: EmptyStages;
  now: number;
}

/** What the hub works a run's stages out from. */
export type PlanFacts = Pick<Facts, 'placement' | 'policy' | 'bindings' | 'members'>;

const finding =
  (severity: Finding['severity']) =>
  (code: FindingCode, message: string, clusters: string[] = []): Finding => ({ code, severity, message, clusters });

export const blocker = finding('blocker');
export const warning = finding('warning');
export const note = finding('note');
