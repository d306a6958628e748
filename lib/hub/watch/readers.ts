import { readApproval } from '@/lib/rollouts/objects/approval';
import { readFreeze } from '@/lib/rollouts/objects/freeze';
import { readMember } from '@/lib/rollouts/objects/member';
import { readReport, readTracker } from '@/lib/rollouts/objects/report';
import { readRolloutPolicy } from '@/lib/rollouts/objects/rollout-policy';
import { readRun } from '@/lib/rollouts/objects/run';
import { readStrategy } from '@/lib/rollouts/objects/strategy';
import { standingOf } from '@/lib/rollouts/runs/phase';

/** How each watched kind is read. */
export const READERS = {
  runs: { read: readRun, standingOf },
  approvals: { read: readApproval },
  strategies: { read: readStrategy },
  clusters: { read: readMember },
  trackers: { read: readTracker },
  reports: { read: readReport },
  rolloutPolicies: { read: readRolloutPolicy },
  freezes: { read: readFreeze },
};
