import type { HubObject } from './objects/wire';
import { fullName } from './ref';
import type { HistoryEntry } from './runs/history';
import type { ActionResult } from './views/run';

/** Why an action must not be made. */
export interface Obstacle {
  code: string;
  message: string;
}

/** What a click leads to, given the object as the hub has it this moment. Only a result that `changed` needs a write. */
export type Decision = { obstacle: Obstacle; result?: undefined } | { obstacle?: undefined; result: ActionResult };

export const refuse = (code: string, message: string): Decision => ({ obstacle: { code, message } });

export const proceed = (message: string): Decision => ({ result: { changed: true, message } });

export const doneAlready = (message: string, comment = ''): { result: ActionResult } => ({
  result: { changed: false, message: message + (comment && ' Your comment was not recorded.') },
});

/** An action is for the object that its viewer saw, never for another of that name. */
export function notTheOneSeen(object: HubObject, uid: string, noun: string): Obstacle | null {
  if (object.uid !== uid) {
    const message = `The ${noun} ${fullName(object)} was made again since you opened it, so nothing was changed. Review the new one.`;
    return { code: 'replaced', message };
  }
  if (!object.problem) return null;
  return { code: 'unreadable', message: `The ${noun} cannot be read (${object.problem}), so nothing was changed.` };
}

/** What one write goes past, for its record. */
export type Passed = Pick<HistoryEntry, 'overrode' | 'waived' | 'exempt'>;

/** Without what is empty. */
export const passedIn = ({ overrode, waived, exempt }: Passed): Passed => ({
  ...(overrode?.length && { overrode }),
  ...(waived?.length && { waived }),
  ...(exempt?.length && { exempt }),
});

export const withObjections = (passed: Passed, objections: string[]): Passed => ({
  ...passed,
  overrode: [...objections, ...(passed.overrode ?? [])],
});

export const havingOverridden = (result: ActionResult, passed: Passed): ActionResult =>
  result.changed ? { ...result, ...passedIn(passed) } : result;
