import { known, unknown, type Fact } from '@/lib/rollouts/fact';
import type { NewFreeze } from '@/lib/rollouts/views/freezes';
import { hubTime } from '@/lib/rollouts/words/duration';
import { isZone, momentOf, wallAt } from './zones';

/** The form for a freeze, as it is typed. Its times are those of a `datetime-local` field, in its zone. */
export interface FreezeDraft {
  name: string;
  reason: string;
  placements: string;
  clusters: string;
  from: string;
  until: string;
  timeZone: string;
  weekly: { from: string; until: string }[];
}

export function blankFreeze(now: number, zone: string): FreezeDraft {
  const name = `freeze-${hubTime(now).replace(/[-:Z]/g, '').replace('T', '-')}`;
  const timeZone = isZone(zone) ? zone : 'UTC';
  return { name, timeZone, reason: '', placements: '', clusters: '', from: '', until: '', weekly: [] };
}

const wordsIn = (text: string) => text.split(/[\s,]+/).filter(Boolean);

/** The server checks the rest, as it does for a program. */
export function specOf(draft: FreezeDraft): Fact<NewFreeze['spec']> {
  const { reason, timeZone, weekly } = draft;
  if (!isZone(timeZone)) return unknown('The time zone must be one such as Europe/Berlin, or UTC.');
  const labels = wordsIn(draft.clusters.replace(/\s*=\s*/g, '=')).map((pair) => pair.split('='));
  if (labels.some((pair) => pair.length !== 2 || !/^[\w./-]+$/.test(pair[0] ?? '')))
    return unknown('Give the clusters as labels, such as environment=production, with commas between several.');
  const matchLabels = Object.fromEntries(labels.map(([key = '', value = '']) => [key, value]));
  if (Object.keys(matchLabels).length < labels.length)
    return unknown('A cluster must have all the labels, so each can be given only once.');

  const times: Pick<NewFreeze['spec'], 'from' | 'until'> = {};
  for (const field of ['from', 'until'] as const) {
    if (!draft[field]) continue;
    const wall = Date.parse(`${draft[field]}Z`);
    const moment = Number.isNaN(wall) ? NaN : momentOf(timeZone, wall);
    if (Number.isNaN(moment) || wallAt(timeZone, moment) !== wall)
      return unknown(`The clocks in ${timeZone} never show ${draft[field].replace('T', ' ')}. Choose another time.`);
    times[field] = hubTime(moment);
  }
  const placements = wordsIn(draft.placements);
  return known({
    ...{ reason: reason.trim(), timeZone, ...times },
    ...(placements.length > 0 && { placements }),
    ...(labels.length > 0 && { clusters: { matchLabels } }),
    ...(weekly.length > 0 && { weekly }),
  });
}
