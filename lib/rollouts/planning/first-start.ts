import type { Fact } from '@/lib/rollouts/fact';
import type { Facts } from '@/lib/rollouts/findings/facts';
import { oldVersionReused } from '@/lib/rollouts/findings/hazards';
import { checkWithdrawn } from '@/lib/rollouts/findings/withdrawn';
import type { Run } from '@/lib/rollouts/objects/run';
import { versionGap, type Version } from '@/lib/rollouts/objects/snapshot';
import { plainFailure } from '@/lib/rollouts/runs/failure';
import type { Finding, NewRunReply } from '@/lib/rollouts/views/evidence';

// A run of what is on the hub now is started only once it is known to have got that content.

/** Why such a run is left unstarted. */
export interface Doubt {
  why: string;
  version?: string | null;
  findings?: Finding[];
}

export const NO_VERSION_YET: Doubt = {
  why: 'The hub has not given it a version yet. Check the version on its page, then start it.',
};

export const NO_STAGES_YET: Doubt = {
  why: 'The hub has not worked out its stages yet, which the rules go by. Start it on its page.',
};

export const failedAtOnce = ({ result }: Run): Doubt | null =>
  result && { why: `The hub failed it: ${plainFailure(result.message)}.` };

export function doubtAboutContent(run: Run, versions: Fact<Version[]>): Doubt | null {
  const { version } = run;
  if (!versions.known)
    return {
      version,
      why: `Whether version ${version} is the current content could not be checked. ${versions.reason}`,
    };
  const gap = version === null ? null : versionGap(versions.value, version);
  if (gap) return { version, why: gap };
  const findings = oldVersionReused(run, versions.value);
  return findings.length ? { version, findings, why: `It got version ${version}, the previous content.` } : null;
}

export function gotWithdrawn(run: Run, facts: Pick<Facts, 'runs' | 'versions' | 'memory'>): Doubt | null {
  const { version } = run;
  const findings = checkWithdrawn(version, run, facts).items.filter(({ severity }) => severity === 'blocker');
  return findings.length ? { version, findings, why: `It got version ${version}, which is withdrawn.` } : null;
}

export const leftUnstarted = (
  created: NewRunReply,
  { why, version = created.version, findings = [] }: Doubt,
): NewRunReply => ({
  ...created,
  outcome: 'held',
  message: `Run ${created.run.name} was created, but not started. ${why}`,
  version,
  findings: [...findings, ...created.findings.filter(({ code }) => !findings.some((each) => each.code === code))],
});
