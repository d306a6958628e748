import { PHASE_LOOK, STAGE_LOOK, type Look } from '@/components/ui/looks';
import type { Phase, StageState } from '@/lib/rollouts/states';

/** The current stage looks as its run does, so that a stopped or stuck one never looks busy. */
export const stageLook = (state: StageState, phase: Phase): Look =>
  state === 'current' ? PHASE_LOOK[phase] : STAGE_LOOK[state];
