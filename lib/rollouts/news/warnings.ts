import { objections } from '@/lib/rollouts/approvals/objections';
import { EXPLAINING } from '@/lib/rollouts/findings/stalled';
import type { Finding, Findings, Health } from '@/lib/rollouts/views/evidence';
import { count, listNames } from '@/lib/rollouts/words/wording';
import type { EventType } from './happenings';

const MOST_LINES = 4;

/** What a reader decides by. */
export interface Warnings {
  findings: { code: string; severity: Finding['severity']; message: string }[];
  /** The codes of the checks that could not be made, or `all`. */
  unchecked: string[];
}

export const NO_WARNINGS: Warnings = { findings: [], unchecked: [] };

/** The others need no decision. */
export const needsWarnings = (type: EventType): boolean =>
  type === 'approval-waiting' || type === 'run-stuck' || type === 'run-unhealthy';

/**
 * The objections, and for a stuck run its cause. A cluster's own error is left out, since it can quote a manifest.
 * Null stands for what could not be read.
 */
export function warningsOf(type: EventType, found: Findings | null, health: Health | null): Warnings {
  const matters = (finding: Finding) =>
    objections([finding], null).length > 0 ||
    (type === 'run-stuck' && (EXPLAINING.includes(finding.code) || finding.code === 'cause-unknown'));
  const findings: Warnings['findings'] = (found?.items ?? [])
    .filter(matters)
    .map(({ code, severity, message }) => ({ code, severity, message: message.replace(/ [^.]*:$/, '') }));
  if (health?.overall === 'unhealthy') {
    const message = health.earlier?.verdict === 'unhealthy' ? health.earlier.summary : health.summary;
    findings.push({ code: 'unhealthy', severity: 'warning', message });
  }
  return { findings, unchecked: found ? found.unchecked.map(({ code }) => code) : ['all'] };
}

export function warningLines({ findings, unchecked }: Warnings): string[] {
  const lines = findings
    .slice(0, MOST_LINES)
    .map(({ code, severity, message }) => `${severity === 'blocker' ? 'Blocker' : 'Finding'} ${code}: ${message}`);
  if (findings.length > MOST_LINES) lines.push(`The page has ${count(findings.length - MOST_LINES, 'more finding')}.`);
  if (unchecked.includes('all')) lines.push('The checks could not be made, so there may be a blocker.');
  else if (unchecked.length) lines.push(`Not checked: ${listNames(unchecked, 4)}.`);
  return lines;
}
