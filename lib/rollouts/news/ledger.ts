import { z } from 'zod';
import type { Run } from '@/lib/rollouts/objects/run';
import { scopeText } from '@/lib/rollouts/ref';
import { NO_APPROVALS, type FindApproval } from '@/lib/rollouts/runs/phase';
import { MINUTE, SECOND } from '@/lib/rollouts/words/duration';
import type { Standing } from './standing';
import { happeningsOf, shortUid, type EventType, type Happening } from './happenings';

// What one target has been told. With it, what is still to send follows from the hub's state alone.

// How far the hub's clock may lag, and for how long a target may be down before finished runs are given up.
const SLACK_MS = 60 * MINUTE;
export const LONGEST_DELAY_MS = 24 * 60 * MINUTE;
const MOST_BYTES = 200_000;
const MOST_UNSEEN = 2000;

const account = z.object({
  /** Runs that ended before this, and have no entry, are settled. In seconds, as are all times here. */
  since: z.number(),
  /** By a run's short UID: when each happening was sent and how many unhealthy `spells` are over, or `true` for a finished run of which all was. */
  runs: z.record(z.string(), z.union([z.literal(true), z.record(z.string(), z.number())])),
});
export type Account = z.infer<typeof account>;

const stored = z.object({ version: z.literal(1), targets: z.record(z.string(), account) });
export const LEDGER_ANNOTATION = 'fleet-rollouts/notified';

export type Ledger = Map<string, Account>;

export interface Subscription {
  events: readonly EventType[];
  namespaces?: string[];
  /** As NAME or NAMESPACE/NAME. */
  placements?: string[];
  remindAfterMs?: number;
}

export interface Fleet {
  /** Those that are known as they are now, oldest first. */
  runs: Run[];
  /** False if there may be more. */
  isWhole: boolean;
  /** Null if the run's requests are not known. */
  approvalsOf(run: Run): FindApproval | null;
  /** Null for a run that is not watched. */
  healthOf(run: Run): Standing['health'] | null;
  now: number;
}

export interface Due {
  run: Run;
  happening: Happening;
}

const secondsOf = (milliseconds: number) => Math.floor(milliseconds / SECOND);
const endOf = ({ createdAt, result }: Run) =>
  secondsOf(Math.max(...[createdAt, result?.at].map((time) => Date.parse(time ?? '') || 0)));

function concerns({ namespaces, placements }: Subscription, run: Run): boolean {
  const names = [run.placement, `${scopeText(run.namespace)}/${run.placement}`];
  return (
    (namespaces?.includes(scopeText(run.namespace)) ?? true) &&
    (placements?.some((name) => names.includes(name)) ?? true)
  );
}

/** A target's first: all that is past counts as told, and what needs a person does not. */
export function openAccount({ runs, approvalsOf, healthOf, now }: Fleet): Account {
  const since = secondsOf(now);
  const entries = runs.flatMap((run): [string, Account['runs'][string]][] => {
    if (run.result && !healthOf(run)) return endOf(run) >= since ? [[shortUid(run.uid), true]] : [];
    const isPast = ({ type }: Happening) => run.result !== null || type === 'approval-given' || type === 'run-restored';
    const past = happeningsOf(run, approvalsOf(run) ?? NO_APPROVALS).filter(isPast);
    return [[shortUid(run.uid), Object.fromEntries(past.map(({ key }) => [key, since]))]];
  });
  return { since, runs: Object.fromEntries(entries) };
}

/** The hub has no record of a spell, so they are counted here. One that was told is over once the run is healthy. */
function spellOf(told: Record<string, number>, health: Standing['health'] | null): Happening[] {
  const { spells = 0 } = told;
  const key = `u${spells}`;
  if (health === 'healthy' && told[key] !== undefined) {
    delete told[key];
    told.spells = spells + 1;
  }
  return health === 'unhealthy' ? [{ type: 'run-unhealthy', key, at: null }] : [];
}

function untold(
  happenings: Happening[],
  told: Record<string, number>,
  { events, remindAfterMs }: Subscription,
  now: number,
): Happening[] {
  const withReminders = happenings.map((happening) => {
    const toldAt = told[happening.key];
    const isOverdue =
      happening.type === 'approval-waiting' &&
      toldAt !== undefined &&
      now >= (toldAt + 1) * SECOND + (remindAfterMs ?? Infinity);
    return isOverdue ? { ...happening, key: `r${happening.key}`, isReminder: true } : happening;
  });
  return withReminders.filter(({ type, key }) => events.includes(type) && told[key] === undefined);
}

/** The entries of runs that may only be out of sight. Without them, all would be told again once they are back. */
function unseenIn({ runs: entries }: Account, { runs, isWhole }: Fleet): Account['runs'] {
  if (isWhole) return {};
  const seen = new Set(runs.map(({ uid }) => shortUid(uid)));
  const unseen = Object.entries(entries).filter(([key]) => !seen.has(key));
  return Object.fromEntries(unseen.slice(-MOST_UNSEEN));
}

/** What is due, what is given up, and the account without all that it no longer needs. */
export function settle(before: Account, subscription: Subscription, fleet: Fleet) {
  const { runs, isWhole, approvalsOf, now } = fleet;
  // A run that ends out of sight is still owed when it shows again.
  const since = Math.max(before.since, secondsOf(now - (isWhole ? SLACK_MS : LONGEST_DELAY_MS)));
  const after: Account = { since, runs: unseenIn(before, fleet) };
  const [due, givenUp]: [Due[], Due[]] = [[], []];
  for (const run of runs.filter((each) => concerns(subscription, each))) {
    const [key, find] = [shortUid(run.uid), approvalsOf(run)];
    const entry = before.runs[key] ?? (run.result && endOf(run) < before.since ? true : {});
    const health = entry !== true && subscription.events.includes('run-unhealthy') ? fleet.healthOf(run) : null;
    const open =
      entry === true
        ? []
        : untold([...spellOf(entry, health), ...happeningsOf(run, find ?? NO_APPROVALS)], entry, subscription, now);
    // By our own clock, since a run that was followed to its end is told whatever time the hub put on it.
    const owedSince = run.result && entry !== true ? (entry.owed ??= secondsOf(now)) : Infinity;
    const isTooLate = now - owedSince * SECOND > LONGEST_DELAY_MS;
    (isTooLate ? givenUp : due).push(...open.map((happening) => ({ run, happening })));

    const mayOweMore = open.length > 0 || health !== null || (!find && entry !== true);
    if (!run.result || (mayOweMore && !isTooLate)) after.runs[key] = entry;
    else if (endOf(run) >= since) after.runs[key] = true;
  }
  return { account: after, due, givenUp };
}

export function markTold(account: Account, { run, happening }: Due, now: number): void {
  const entry = account.runs[shortUid(run.uid)];
  if (entry && entry !== true) entry[happening.key] = secondsOf(now);
}

/** Null for a text that is not of this format. */
export function readLedger(text: string): Ledger | null {
  try {
    return new Map(Object.entries(stored.parse(JSON.parse(text)).targets));
  } catch {
    return null;
  }
}

/** Past its bound the oldest entries are left out, whose messages a later sender may repeat. */
export function writeLedger(ledger: Ledger): string {
  for (let share = 1; ; share *= 0.8) {
    const targets = [...ledger].map(([name, { since, runs }]) => {
      const entries = Object.entries(runs);
      return [
        name,
        { since, runs: Object.fromEntries(entries.slice(entries.length - Math.floor(entries.length * share))) },
      ] as const;
    });
    const text = JSON.stringify({ version: 1, targets: Object.fromEntries(targets) });
    if (text.length <= MOST_BYTES || share < 0.001) return text;
  }
}
