import type { Obstacle } from '@/lib/rollouts/decision';
import type { JudgedChecks } from '@/lib/rollouts/checks/judge';
import { isRuleCode, type Severity, type Verdict } from '@/lib/rollouts/states';
import type { Finding, Findings, Glance, Health } from '@/lib/rollouts/views/evidence';
import { listNames } from '@/lib/rollouts/words/wording';

const isOfChecks = ({ code }: { code: string }) => code === 'check-failing' || code === 'check-unknown';

/**
 * What an approval or a start would override: it adds "anyway" to the button, and goes into the record. A rule is
 * none, since a comment does not pass it.
 */
export function objections(findings: { severity: string; code: string }[], verdict: Verdict | null): string[] {
  const objecting = findings.filter(
    (each) => (each.severity === 'blocker' && !isRuleCode(each.code)) || each.code === 'went-down' || isOfChecks(each),
  );
  return [...new Set(objecting.map(({ code }) => code)), ...(verdict === 'unhealthy' ? ['unhealthy'] : [])];
}

/** The record must not say that someone overrode what they were never shown. */
export function unseenObjections(objected: string[], saw: string[], done: 'approved' | 'started'): Obstacle | null {
  const unseen = objected.filter((code) => !saw.includes(code)).map((code) => `\`${code}\``);
  const message = `Nothing was ${done}, because there is a new objection: ${listNames(unseen, 10)}. Review it, then decide again.`;
  return unseen.length ? { code: 'evidence-changed', message } : null;
}

/** The findings whose message says to roll back. */
export const recommendsRollback = ({ code, severity }: Finding): boolean =>
  severity === 'warning' && ['went-down', 'check-failing', 'apply-failed', 'not-available'].includes(code);

export const clustersDown = (findings: Finding[] = []): string[] =>
  findings.find(({ code }) => code === 'went-down')?.clusters ?? [];

export const lacksPods = ({ workloads }: Health['clusters'][number]): boolean =>
  workloads.some(({ healthy, required }) => healthy < required);

/** The updated ones first. An old report leaves its cluster unknown, but if it was bad, it still counts against the run. */
export function unhealthyClusters(health: Health | undefined): string[] {
  const clusters = health?.overall === 'unhealthy' ? [...(health.earlier?.clusters ?? []), ...health.clusters] : [];
  const certain = clusters.filter(({ verdict }) => verdict === 'unhealthy');
  return (certain.length ? certain : clusters.filter(lacksPods)).map(({ name }) => name);
}

/** A request's evidence in a few words. Null stands for what could not be read. */
export function glanceOf(findings: Findings | null, health: Health | null, checks: JudgedChecks | null): Glance {
  const ofSeverity = (severity: Severity) => findings?.items.filter((item) => item.severity === severity) ?? [];
  return {
    health: health?.overall ?? null,
    ofOldVersion: Boolean(health?.caveat) && health?.overall !== health?.earlier?.verdict,
    wentDown: clustersDown(findings?.items),
    checks: checks?.cohorts.updated.length || checks?.policies.known === false ? checks.verdict : null,
    failing: checks?.items.flatMap(({ verdict, check }) => (verdict === 'unhealthy' ? check.name : [])) ?? [],
    blockers: [...new Set(ofSeverity('blocker').map(({ code }) => code))],
    warnings: ofSeverity('warning').length,
    ofChecks: ofSeverity('warning').filter(isOfChecks).length,
    complete: findings?.unchecked.length === 0,
  };
}

/** For a run with no finding. It claims nothing of tracked clusters on which there is no report to judge by. */
export function nothingFound(health: Health | undefined, checks: string): string {
  const isUnsure = health?.overall === 'unknown' && (health.clusters.length > 0 || health.earlier !== null);
  return isUnsure
    ? `${checks} found nothing, but the health of its workloads is not known.`
    : `${checks} found nothing wrong.`;
}
