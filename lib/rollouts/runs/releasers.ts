import { z } from 'zod';
import { historyEntry, type History, type HistoryEntry } from './history';

// Whoever created a run and whoever first started it. The history drops its oldest entries, so they are kept apart too.

export const RELEASERS_ANNOTATION = 'fleet-rollouts/releasers';

const stored = z.object({ version: z.literal(1), entries: z.array(historyEntry), lost: z.boolean() });

export interface Releasers {
  entries: HistoryEntry[];
  /** The history had lost entries before they were kept apart, so there may be others. */
  lost: boolean;
}

function parse(annotation: string | undefined): Releasers | null {
  try {
    return annotation ? stored.parse(JSON.parse(annotation)) : null;
  } catch {
    return { entries: [], lost: true };
  }
}

const releasesIn = (entries: HistoryEntry[]) =>
  ['create', 'start'].flatMap((release) => entries.find(({ action }) => action === release) ?? []);

export function readReleasers(annotation: string | undefined, history: History): Releasers {
  const { entries, lost } = parse(annotation) ?? { entries: [], lost: history.dropped > 0 || history.foreign !== null };
  return { entries: releasesIn([...entries, ...history.entries]), lost };
}

/** For the write that adds `entry` to the history. */
export const releasersAnnotation = ({ entries, lost }: Releasers, entry: HistoryEntry): Record<string, string> => ({
  [RELEASERS_ANNOTATION]: JSON.stringify({ version: 1, entries: releasesIn([...entries, entry]), lost }),
});
