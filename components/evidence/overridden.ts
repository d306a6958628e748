import { listNames } from '@/lib/rollouts/words/wording';
import { FINDING_NAMES } from './finding-names';

const NAMES = new Map([...Object.entries(FINDING_NAMES), ['unhealthy', 'unhealthy workloads']]);

/** The codes in an approval's record, in words. */
export const overriddenText = (codes: string[]): string => listNames(codes.map((code) => NAMES.get(code) ?? code));

/** The same as the end of a clause, or nothing. */
export const despiteText = (codes: string[]): string => (codes.length ? `, despite ${overriddenText(codes)}` : '');
