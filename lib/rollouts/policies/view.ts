import { variableFault } from '@/lib/rollouts/checks/query';
import { checkViewOf } from '@/lib/rollouts/checks/view';
import { faultText } from '@/lib/rollouts/findings/metric-checks';
import { type MetricCheck, type RolloutPolicy } from '@/lib/rollouts/objects/rollout-policy';
import { selectorText } from '@/lib/rollouts/planning/selector';
import { parseScope, type Ref } from '@/lib/rollouts/ref';
import type { PolicyRow } from '@/lib/rollouts/views/checks';
import { SECOND } from '@/lib/rollouts/words/duration';
import { agree, asQuoted, listNames } from '@/lib/rollouts/words/wording';

/** `sources` are the names of those that there are. */
export function sourceFault({ source }: MetricCheck, sources: string[]): string | null {
  if (sources.includes(source)) return null;
  const cure = sources.length ? 'is not in `--metric-sources`' : 'is not known, since no `--metric-sources` were given';
  return `The source \`${asQuoted(source)}\` ${cure}.`;
}

/** What shows without asking a source. */
const faultOfCheck = (check: MetricCheck, sources: string[]): string | null =>
  sourceFault(check, sources) ?? variableFault(check.query);

export const inCheck = ({ name }: MetricCheck, text: string): string => `Check \`${name}\`: ${text}`;

export function faultsOf(policy: RolloutPolicy, sources: string[]): string[] {
  const fields = policy.unknownFields.map((field) => `\`${asQuoted(field)}\``);
  return [
    faultText(policy),
    fields.length > 0 &&
      `This dashboard does not know the ${agree(fields, 'field', 'fields')} ${listNames(fields)}, so its guard approves nothing under this policy. Upgrade it.`,
    ...policy.checks.map((check) => {
      const fault = faultOfCheck(check, sources);
      return fault && inCheck(check, fault);
    }),
  ].filter((fault) => typeof fault === 'string');
}

export function policyRowOf(policy: RolloutPolicy, sources: string[]): PolicyRow {
  const { name, placements, checks, whenUnhealthy, approveAfterMs, strategies, approval } = policy;
  return {
    ...{ name, placements, whenUnhealthy },
    checks: checks.map(checkViewOf),
    approveAfterSeconds: approveAfterMs === null ? null : approveAfterMs / SECOND,
    strategies,
    approval: approval && { ...approval, clusters: approval.clusters && selectorText(approval.clusters) },
    faults: faultsOf(policy, sources),
  };
}

/** For trying a query where no placement is at hand. */
export function samplePlacement({ placements }: RolloutPolicy): Ref {
  const [name = '*', scope] = placements?.[0]?.split('/').reverse() ?? [];
  return { namespace: parseScope(scope), name: name === '*' ? 'sample' : name };
}
