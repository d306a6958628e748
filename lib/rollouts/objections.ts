import type { Verdict } from './states';

/** What an approval would override: it makes the button "Approve anyway", and goes into the record. */
export function objections(findings: { severity: string; code: string }[], verdict: Verdict | null): string[] {
  const blockers = findings.filter(({ severity }) => severity === 'blocker').map(({ code }) => code);
  return [...new Set(blockers), ...(verdict === 'unhealthy' ? ['unhealthy'] : [])];
}
