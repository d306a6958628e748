import { timeOf } from '@/lib/rollouts/objects/wire';
import { MAX_COMMENT_LENGTH } from '@/lib/rollouts/states';
import { TIME_FORM } from './schema';

// Whoever may patch a run chooses its texts and times. None of them may make the hub refuse the record, or change it.

const MOST_IN_LIST = 40;

/** Whole characters only: the hub would replace half of one. */
export function kept(text: string, most = 253): string {
  return (text.length > most ? [...text].slice(0, most).join('') : text).replace(/\p{Cs}/gu, '\ufffd');
}

export const keptComment = (comment: string | null | undefined): string | undefined =>
  comment ? kept(comment, MAX_COMMENT_LENGTH) : undefined;

export const keptList = <Item>(items: Item[] | undefined, keep: (item: Item) => Item): Item[] | undefined =>
  items?.length ? items.slice(0, MOST_IN_LIST).map((item) => keep(item)) : undefined;

export function keptTime(given: string | null | undefined): string | undefined {
  const time = timeOf(given);
  return time !== null && TIME_FORM.test(time) ? time : undefined;
}

type Times = (string | null | undefined)[];

function pick(times: Times, isBetter: (time: string, than: string) => boolean): string | undefined {
  let best: string | undefined;
  for (const time of times) if (time && (!best || isBetter(time, best))) best = time;
  return keptTime(best);
}

export const earliest = (times: Times): string | undefined => pick(times, (time, than) => time < than);
export const latest = (times: Times): string | undefined => pick(times, (time, than) => time > than);

/** Without the fields that have no value, so that it equals what the hub gives back. */
export const given = <Fields extends object>(fields: Fields): Fields =>
  Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as Fields;
