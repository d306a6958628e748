import { failsAt } from '@/lib/rollouts/checks/judge';
import { valueOr } from '@/lib/rollouts/fact';
import type { RolloutPolicy } from '@/lib/rollouts/objects/rollout-policy';
import type { Run } from '@/lib/rollouts/objects/run';
import { stagesWithRemoval } from '@/lib/rollouts/runs/clusters';
import type { GuardView } from '@/lib/rollouts/views/checks';
import type { Sentence } from '@/lib/rollouts/views/run';
import { formatSpan, hubTime } from '@/lib/rollouts/words/duration';
import { agree, listNames } from '@/lib/rollouts/words/wording';
import { soakOf } from './approval';
import { actingChecks, actingPolicies, DOWN_FOR_MS, watchedUntil } from './condition';
import { isUnderWay, openSpellOf, requestAwaiting, type Circumstances } from './decide';
import type { Spell } from './record';
import { reasonToOnlyStop } from './restore-limits';

// What a run's page says of the guard.

interface Prospects extends Circumstances {
  /** Why no guard can act on this run, as a sentence. */
  problem: string | null;
  /** What the placement's state has against a restore, as a clause. */
  restoreBar: string | null;
  /** What speaks against approving where the run stands. */
  objections: string[];
}

const within = (time: number, now: number): Sentence => (time > now ? [' in ', { until: hubTime(time) }] : [' now']);

export function deedText({ stopped, restoring, restore, note }: Spell): string {
  const did = [
    stopped && 'stopped the run',
    restoring && 'is restoring the last good version',
    restore && 'restored the last good version',
  ];
  const said = did.filter(Boolean).join(' and ');
  if (note) return `The guard ${said ? `${said}. It ` : ''}did not restore, because ${note}.`;
  return said ? `The guard ${said}.` : 'The guard changed nothing.';
}

/** What it would do for a policy, as a clause. Null if that is nothing. */
function reactionText(run: Run, policy: RolloutPolicy, { condition, runs, restoreBar }: Prospects) {
  const wantsRestore = policy.whenUnhealthy === 'Restore';
  const hindrance = wantsRestore && (reasonToOnlyStop(run, runs, actingChecks(condition.checks)) ?? restoreBar);
  const mayMove = isUnderWay(run);
  const deeds = [mayMove && 'stops the run', wantsRestore && !hindrance && 'restores the last good version'];
  const does = deeds.filter(Boolean).join(' and ');
  const limit = hindrance
    ? ` It does not restore, because ${hindrance}.`
    : wantsRestore
      ? ' It does not restore if that would change more than this release.'
      : '';
  return { does, limit };
}

/** What is on its way to calling for the guard, the soonest first. */
function threatsTo({ condition: { checks, down } }: Prospects) {
  const threats = actingChecks(checks).flatMap((judged) => {
    const at = failsAt(judged);
    return at === null ? [] : { at, policy: judged.policy, lasts: `\`${judged.check.name}\` stays out of bounds` };
  });
  const [policy] = actingPolicies(checks);
  if (policy && down?.clusters.length) {
    const lasts = `${listNames(down.clusters)} ${agree(down.clusters, 'stays', 'stay')} down`;
    threats.push({ at: down.since + DOWN_FOR_MS, policy, lasts });
  }
  return threats.sort((a, b) => a.at - b.at);
}

function whenUnhealthy(run: Run, prospects: Prospects): Sentence[] {
  const { condition, now } = prospects;
  const policies = actingPolicies(condition.checks);
  const until = watchedUntil(run);
  const [open, [threat]] = [openSpellOf(run), threatsTo(prospects).filter(({ at }) => at < until)];
  if (!policies.length || open?.restoring || now >= until) return [];
  if (open)
    return condition.checks.cohorts.updated.length
      ? [
          [
            `The guard stands back until the run has been healthy again${run.result ? '' : ', also if someone resumes it'}.`,
          ],
        ]
      : [];
  if (threat) {
    const { does, limit } = reactionText(run, threat.policy, prospects);
    if (does) return [[`If ${threat.lasts}, the guard ${does}`, ...within(threat.at, now), `.${limit}`]];
  }
  const rest: Sentence =
    until === Infinity ? [] : [' It watches this run for another ', { until: hubTime(until) }, '.'];
  // Only the strongest policy's word counts for a cluster that is down.
  return policies.flatMap((policy, index): Sentence[] => {
    const names = policy.checks.map(({ name }) => `\`${name}\``);
    const causes = [
      names.length > 0 && `${names.length > 1 ? 'one of ' : ''}${listNames(names)} fails`,
      index === 0 && `an updated cluster is down for ${formatSpan(DOWN_FOR_MS)}`,
    ].filter(Boolean);
    // A run that has yet to start is spoken of as it will be.
    const { does, limit } = reactionText(
      run.state === 'Initialize' ? { ...run, state: 'Run' } : run,
      policy,
      prospects,
    );
    if (!causes.length || (!does && !limit)) return [];
    return [
      [
        does ? `If ${causes.join(', or ')}, the guard ${does}.${limit}` : `The guard has nothing to stop.${limit}`,
        ...rest,
      ],
    ];
  });
}

function whenHealthy(run: Run, { condition: { checks }, find, objections, now }: Prospects): Sentence[] {
  const soak = soakOf(run, checks);
  const hasGate = stagesWithRemoval(run).some(({ gates }) =>
    gates.some(({ type, passed }) => type === 'approval' && !passed),
  );
  if (!soak || run.result || !hasGate) return [];
  if (soak.never) return [[`The guard approves nothing here, because ${soak.never}.`]];
  const healthy = `every check has been healthy for ${formatSpan(soak.afterMs)} on every updated cluster`;
  if (run.state === 'Stop')
    return [[`The guard approves nothing while the run is stopped, and afterwards once ${healthy}.`]];
  const asksPeople = valueOr(checks.policies, []).some(({ approval }) => approval);
  if (!requestAwaiting(run, find))
    return [[`The guard approves a gate${asksPeople ? ' that needs no consents' : ''} once ${healthy}.`]];
  if (objections.includes('consent-missing')) return [['This gate needs consents, so the guard leaves it to people.']];
  if (objections.includes('frozen')) return [['The guard does not approve this gate during a freeze.']];
  if (!checks.cohorts.updated.length) return [['This gate needs a person, since no cluster has the release yet.']];
  const lasting = objections.filter((code) => !code.startsWith('check-')).map((code) => `\`${code}\``);
  if (lasting.length)
    return [[`The guard does not approve this gate while there is an objection: ${listNames(lasting)}.`]];
  if (soak.endsAt === null) return [[`The guard approves this gate once ${healthy}.`]];
  const when = within(soak.isOver ? now : soak.endsAt, now);
  return [['If every check stays within its bounds, the guard approves this gate', ...when, '.']];
}

export function guardViewOf(run: Run, prospects: Prospects): GuardView {
  const { spell } = run;
  const will = [...whenUnhealthy(run, prospects), ...whenHealthy(run, prospects)];
  const problem = will.length ? prospects.problem : null;
  return {
    did: spell && {
      at: spell.at,
      policy: spell.policy,
      summary: deedText(spell),
      evidence: spell.evidence,
      restore: spell.restore,
    },
    will: problem ? [] : will,
    problem: problem && `A policy asks the guard to act on this run. ${problem}`,
  };
}
