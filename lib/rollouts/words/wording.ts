import { REMOVAL_STAGE } from '@/lib/rollouts/states';
import { formatAge, formatSpan } from './duration';
import type { Sentence } from '@/lib/rollouts/views/run';

/** A whole number as 1,000. The first `toLocaleString` would cost a slow phone a quarter of a second. */
export const withCommas = (amount: number): string => String(amount).replace(/\B(?=(\d{3})+$)/g, ',');

export function count(amount: number, singular: string, plural = `${singular}s`): string {
  return `${withCommas(amount)} ${amount === 1 ? singular : plural}`;
}

/** "a, b and c", or "a, b, c and 7 more". */
export function listNames(names: readonly string[], most = 3): string {
  const shown = names.length > most + 1 ? [...names.slice(0, most), `${names.length - most} more`] : [...names];
  const last = shown.pop() ?? '';
  return shown.length ? `${shown.join(', ')} and ${last}` : last;
}

/** The verb that agrees with a list of names. */
export const agree = (names: { length: number }, singular: string, plural: string): string =>
  names.length === 1 ? singular : plural;

export const versionName = (version: string | null): string =>
  version === null ? 'what is on the hub now' : `version ${version}`;

export const gateName = (when: 'before' | 'after' | null, stage: string): string =>
  stage === REMOVAL_STAGE ? 'before the removal' : `${when ?? 'at'} ${stage}`;

/** A sentence keeps its times apart, so that a page can let them tick. */
export function sentenceText(sentence: Sentence, now: number): string {
  const words = sentence.map((part) => {
    if (typeof part === 'string') return part;
    return 'since' in part ? formatAge(now - Date.parse(part.since)) : formatSpan(Date.parse(part.until) - now);
  });
  return words.join('');
}

/** Without what a terminal, a log or a chat would take for a command, a new line or another direction. */
export const oneLine = (text: string): string => text.replace(/[\p{Cc}\s\u202a-\u202e\u2066-\u2069]+/gu, ' ').trim();

/** Someone's words within a message, where backticks would mark a name. */
export const asQuoted = (text: string): string => oneLine(text).replaceAll('`', "'");

/** The member agent looks at a workload again at growing intervals, by default up to this. */
export const HUB_LAGS = "The hub's word on whether a cluster is available can be 15 minutes old.";

/** Without blanks, and characters that no screen shows. */
export const visiblePart = (text: string): string =>
  text.replace(/[\s\p{C}\p{Default_Ignorable_Code_Point}\u2800]/gu, '');

export const saysSomething = (comment: string): boolean => visiblePart(comment) !== '';

export const rollbackTitle = (kind: 'restore' | 'staged', of: string): string =>
  `${kind === 'restore' ? 'Immediate rollback' : 'Rollback'} of ${of}`;

/** What a decision overrode, by its codes, as the end of a clause. */
export const despite = (overrode: readonly string[]): string =>
  overrode.length ? `, despite ${listNames(overrode, 10)}` : '';

/** The policies and freezes that have these rules, such as "freeze year-end and policy payments". */
export const ownersText = (rules: { rule: string; of: string }[]): string =>
  listNames([...new Set(rules.map(({ rule, of }) => `${rule === 'frozen' ? 'freeze' : 'policy'} ${of}`))]);

/** A statement, with the word that it rests on a guess about the hub, if it does. */
export const withGuess = (text: string, guess: string | null | undefined): string =>
  guess ? `${text} ${guess}` : text;
