import { CircleDot, CircleMinus, Undo2 } from 'lucide';
import { PHASE_LOOK, type Look } from '@/components/ui/looks';
import type { Outcome } from '@/lib/rollouts/states';

export const OUTCOME_LOOK = {
  succeeded: PHASE_LOOK.succeeded,
  'rolled-back': { label: 'Rolled back', icon: Undo2, tone: 'danger' },
  failed: PHASE_LOOK.failed,
  stopped: PHASE_LOOK.stopped,
  deleted: { label: 'Deleted', icon: CircleMinus, tone: 'neutral' },
  running: { label: 'Under way', icon: CircleDot, tone: 'active' },
} satisfies Record<Outcome, Look>;
