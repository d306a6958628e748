import type { Series } from '@/lib/rollouts/checks/samples';
import { count } from '@/lib/rollouts/words/wording';

/** The worst first. */
export const OUTCOMES = ['fault', 'empty', 'sound'] as const;

/** What a query gives at present, as a sentence. A query that gives nothing may be waiting for a first release. */
export interface Trial {
  outcome: (typeof OUTCOMES)[number];
  text: string;
}

/** It names no series, since a query can reach those of any team. */
export function trialOf(series: Series[], label: string): Trial {
  const names = series.flatMap(({ name }) => name || []);
  const cure = `as with \`sum by (${label})\``;
  if (!series.length)
    return {
      outcome: 'empty',
      text: 'The query gives no series at present, so its verdict would be unknown.',
    };
  if (!names.length)
    return { outcome: 'fault', text: `No series of the query has the label \`${label}\`. Keep it, ${cure}.` };
  if (new Set(names).size < names.length)
    return { outcome: 'fault', text: `The query gives several series for one \`${label}\`. Aggregate them, ${cure}.` };
  return { outcome: 'sound', text: `The query gives a series for ${count(names.length, 'cluster')}.` };
}
