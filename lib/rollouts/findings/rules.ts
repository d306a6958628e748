import type { Run } from '@/lib/rollouts/objects/run';
import { freezesAgainst, gateBarriers, waivingEntry } from '@/lib/rollouts/rules/barriers';
import { coveringPolicies, lostReleasersText } from '@/lib/rollouts/rules/consents';
import { legsOfRun, type Leg } from '@/lib/rollouts/rules/legs';
import type { Rules } from '@/lib/rollouts/rules/rules';
import { isRuleCode } from '@/lib/rollouts/states';
import { guessAbout } from '@/lib/rollouts/traits/traits';
import type { Finding } from '@/lib/rollouts/views/evidence';
import type { Barrier } from '@/lib/rollouts/views/rules';
import { agree, asQuoted, listNames } from '@/lib/rollouts/words/wording';
import { found, together, unlessKnown, type Checked } from './check';
import { blocker, note, warning } from './facts';

// What refuses a run, and where a rule cannot be met or is not enforced. A freeze is a banner, and no finding.

export const blockerOf = ({ rule, code, message, clusters }: Barrier): Finding =>
  blocker(isRuleCode(rule) ? rule : code, message, clusters);

/** `run` is null for one that is only planned. */
function barrierFindings(barriers: Barrier[], run: Run | null): Finding[] {
  return barriers
    .filter(({ code }) => code !== 'frozen')
    .map((barrier) => {
      const finding = blockerOf(barrier);
      const entry = run?.state === 'Run' && waivingEntry(run, barrier);
      return entry ? note(finding.code, `${finding.message} ${asQuoted(entry.by)} overrode that.`) : finding;
    });
}

export const IMPERSONATES =
  'With `--access impersonate`, whoever may approve or start here can do so with kubectl too, where no consent is asked for.';

export interface Enforcement {
  impersonates: boolean;
  /** A workload tracker lets the add-on approve the run's gates. */
  isTracked: boolean;
}

function gapFindings(rules: Rules, legs: Leg[], run: Run | null, { impersonates, isTracked }: Enforcement): Finding[] {
  const ahead = legs.flatMap(({ gate, clusters }) =>
    gate && !gate.passed
      ? {
          name: gate.name,
          asks: coveringPolicies(rules, clusters),
          isFrozen: freezesAgainst(rules, clusters).length > 0,
        }
      : [],
  );
  const covered = ahead.filter(({ asks }) => asks.length);
  const barring = covered.flatMap(({ asks }) => asks).find(({ approval }) => approval.notByReleaser)?.name;
  const unguarded = isTracked
    ? ahead.filter(({ asks, isFrozen }) => asks.length || isFrozen).map(({ name }) => name)
    : [];
  const gaps = [
    barring &&
      run?.releasers.lost === false &&
      run.state !== 'Initialize' &&
      !run.releasers.entries.length &&
      `Policy ${barring} bars whoever released this run, which cannot be checked: it was made outside the dashboard, so no releaser is recorded.`,
    unguarded.length > 0 &&
      `A workload tracker lets the metric add-on pass the ${agree(unguarded, 'gate', 'gates')} ${listNames(unguarded)}, and the add-on asks for no consent and minds no freeze. Delete the tracker.`,
    impersonates && covered.length > 0 && `The consents that this run needs are not enforced. ${IMPERSONATES}`,
  ];
  return [
    ...(barring && run?.releasers.lost ? [warning('rule-unmet', lostReleasersText(barring))] : []),
    ...gaps.flatMap((gap) => (gap ? warning('rule-unenforced', gap) : [])),
  ];
}

/** A hub that skips an empty stage would leave these clusters with no gate. */
function guessFindings(rules: Rules, run: Run | null, barriers: Barrier[]): Finding[] {
  const guess = !rules.emptyStages.holds && guessAbout('skipsEmptyStages', rules.emptyStages);
  if (!run || !guess || barriers.some(({ rule }) => rule === 'gate-missing')) return [];
  return gateBarriers(rules, legsOfRun(run, true)[0]?.pending ?? []).map(({ of, clusters }) =>
    warning(
      'rule-unenforced',
      `The only gate before ${listNames(clusters)}, which policy ${of} asks for, is in a stage with no clusters. ${guess}`,
      clusters,
    ),
  );
}

const uncheckedRules = ({ policies, freezes }: Rules): Checked =>
  together(
    unlessKnown(['gate-missing', 'strategy-not-allowed', 'rule-unmet'], policies),
    unlessKnown(['frozen'], freezes),
  );

export function ruleFindings(
  rules: Rules,
  { legs, barriers, run }: { legs: Leg[]; barriers: Barrier[]; run: Run | null },
  enforcement: Enforcement,
): Checked {
  return together(
    found(...barrierFindings(barriers, run), ...gapFindings(rules, legs, run, enforcement)),
    found(...guessFindings(rules, run, barriers)),
    uncheckedRules(rules),
  );
}
