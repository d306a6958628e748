import {
  Circle,
  CircleArrowDown,
  CircleCheck,
  CircleDashed,
  CircleDot,
  CircleMinus,
  CirclePause,
  CirclePlay,
  CircleQuestionMark,
  CircleSlash,
  CircleX,
  Clock,
  Diamond,
  Info,
  Send,
  TriangleAlert,
  Undo2,
  type IconNode,
} from 'lucide';
import type { TileState } from '@/lib/rollouts/runs/tiles';
import type * as States from '@/lib/rollouts/states';
import type { Phase, StageState } from '@/lib/rollouts/states';

export type Tone = 'neutral' | 'good' | 'attention' | 'danger' | 'active';

export interface Look {
  label: string;
  icon: IconNode;
  tone: Tone;
}

const look = (label: string, icon: IconNode, tone: Tone): Look => ({ label, icon, tone });

const SUCCEEDED = look('Succeeded', CircleCheck, 'good');
const FAILED = look('Failed', CircleX, 'danger');
const STUCK = look('Stuck', TriangleAlert, 'danger');
const UNREADABLE = look('Unreadable', CircleQuestionMark, 'danger');
const UPCOMING = look('Upcoming', Circle, 'neutral');
const SKIPPED = look('Skipped', CircleSlash, 'neutral');
const HEALTHY = look('Healthy', CircleCheck, 'good');
const AWAITING_APPROVAL = look('Awaiting approval', Diamond, 'attention');

export const PHASE_LOOK = {
  stuck: STUCK,
  'awaiting-approval': AWAITING_APPROVAL,
  stopped: look('Stopped', CirclePause, 'attention'),
  ready: look('Ready', CirclePlay, 'attention'),
  unreadable: UNREADABLE,
  stopping: look('Stopping', CirclePause, 'active'),
  running: look('Running', CircleDot, 'active'),
  waiting: look('Waiting', Clock, 'active'),
  initializing: look('Initializing', CircleDashed, 'active'),
  failed: FAILED,
  succeeded: SUCCEEDED,
} satisfies Record<States.Phase, Look>;

export const APPROVAL_LOOK = {
  pending: AWAITING_APPROVAL,
  ignored: look('Ignored by the hub', TriangleAlert, 'attention'),
  approved: look('Sent', Send, 'active'),
  accepted: look('Accepted', CircleCheck, 'good'),
  obsolete: look('Obsolete', CircleMinus, 'neutral'),
  unreadable: UNREADABLE,
} satisfies Record<States.ApprovalState, Look>;

export const CLUSTER_LOOK = {
  failed: FAILED,
  stuck: STUCK,
  updating: look('Updating', CircleDot, 'active'),
  succeeded: SUCCEEDED,
  pending: look('Pending', Circle, 'neutral'),
} satisfies Record<States.ClusterState, Look>;

export const TILE_LOOK = {
  ...CLUSTER_LOOK,
  down: look('Went down', CircleArrowDown, 'danger'),
  'taken-back': look('Taken back', Undo2, 'neutral'),
} satisfies Record<TileState, Look>;

export const STAGE_LOOK = {
  upcoming: UPCOMING,
  current: look('Current', CircleDot, 'active'),
  succeeded: SUCCEEDED,
  skipped: SKIPPED,
  failed: FAILED,
  abandoned: look('Not reached', CircleMinus, 'neutral'),
} satisfies Record<States.StageState, Look>;

export const GATE_LOOK = {
  upcoming: UPCOMING,
  open: look('Waiting', Clock, 'active'),
  passed: look('Passed', CircleCheck, 'good'),
  skipped: SKIPPED,
  abandoned: look('Abandoned', CircleMinus, 'neutral'),
} satisfies Record<States.GateState, Look>;

export const VERDICT_LOOK = {
  unhealthy: look('Unhealthy', CircleX, 'danger'),
  unknown: look('Unknown', CircleQuestionMark, 'attention'),
  healthy: HEALTHY,
  untracked: look('Not tracked', CircleMinus, 'neutral'),
} satisfies Record<States.Verdict, Look>;

export const SEVERITY_LOOK = {
  blocker: look('Blocker', CircleX, 'danger'),
  warning: look('Warning', TriangleAlert, 'attention'),
  note: look('Note', Info, 'neutral'),
} satisfies Record<States.Severity, Look>;

export const MEMBER_LOOK = {
  unreadable: UNREADABLE,
  left: look('Left', CircleX, 'danger'),
  silent: look('No heartbeat', TriangleAlert, 'danger'),
  joining: look('Joining', CircleDashed, 'active'),
  healthy: HEALTHY,
} satisfies Record<States.MemberState, Look>;

export const REPORT_LOOK = {
  unreadable: UNREADABLE,
  failed: look('Collection failed', CircleX, 'danger'),
  old: look('Old', TriangleAlert, 'attention'),
  empty: look('Not collected yet', CircleDashed, 'neutral'),
  current: look('Current', Clock, 'neutral'),
} satisfies Record<States.ReportState, Look>;

/** The current stage looks as its run does, so that a stopped or stuck one never looks busy. */
export const stageLook = (state: StageState, phase: Phase): Look =>
  state === 'current' ? PHASE_LOOK[phase] : STAGE_LOOK[state];
