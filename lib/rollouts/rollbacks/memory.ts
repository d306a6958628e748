import { known, type Fact } from '@/lib/rollouts/fact';
import type { Run } from '@/lib/rollouts/objects/run';

/** As much of a run as its record has too. */
export interface PastRun extends Pick<Run, 'namespace' | 'name' | 'uid' | 'version' | 'createdAt' | 'initializedAt'> {
  result: { succeeded: boolean; at: string | null } | null;
}

/** That a version was rolled back. */
export interface Withdrawal {
  version: string;
  /** False if only the order of the runs shows it. */
  recorded: boolean;
  /** The run that went back. */
  run: PastRun;
  by: string | null;
  at: string | null;
  comment: string;
}

/** What the records of a placement say of runs that are gone. */
export interface Memory {
  /** The runs that rolled a version out to their end. */
  successes: PastRun[];
  withdrawals: Withdrawal[];
}

const NOTHING: Memory = { successes: [], withdrawals: [] };

/** As on a hub without records. */
export const NO_MEMORY = known(NOTHING);

export const remembered = (memory: Fact<Memory> | undefined): Memory => (memory?.known ? memory.value : NOTHING);

/** Says so if there are records that could not be read. */
export const forgottenText = (memory: Fact<Memory> | undefined): string | null =>
  memory?.known === false ? memory.reason : null;
