'use client';

import { Notices } from '@/components/ui/callout';
import { CodeBlock } from '@/components/ui/copy';
import { Disclosure } from '@/components/ui/disclosure';
import { Loaded } from '@/components/ui/loaded';
import { VERDICT_LOOK } from '@/components/ui/looks';
import { Message } from '@/components/ui/message';
import { State } from '@/components/ui/state';
import { Countdown } from '@/components/ui/time';
import { sources } from '@/lib/client/sources';
import { useSource } from '@/lib/client/use-source';
import type { Ref } from '@/lib/rollouts/ref';
import type { Chart, CheckResult, Checks } from '@/lib/rollouts/views/checks';
import { formatSpan, SECOND } from '@/lib/rollouts/words/duration';
import { boundsText, formatValue } from '@/lib/rollouts/words/figures';
import { count } from '@/lib/rollouts/words/wording';
import { CheckChart } from './chart';
import { CheckVerdict } from './checks-summary';
import { GuardReport, PolicyName } from './guard';

function WhenKnown({ check: { knownAt, forSeconds } }: { check: CheckResult }) {
  if (!knownAt) return `It is known once there have been steady samples for ${formatSpan(forSeconds * SECOND)}.`;
  return (
    <>
      If the samples go on as they are, it is known in <Countdown until={knownAt} />.
    </>
  );
}

function ByCluster({ check: { clusters, counts, min, max } }: { check: CheckResult }) {
  const total = Object.values(counts).reduce((sum, amount) => sum + amount, 0);
  return (
    <>
      <ul aria-label="Verdict by cluster" className="divide-y divide-line">
        {clusters.map(({ name, verdict, value, reason }) => (
          <li key={name} className="flex flex-wrap gap-x-3 py-1">
            <code className="font-semibold">{name}</code>
            <State look={VERDICT_LOOK[verdict]} />
            {value !== null && <span className="ml-auto">{formatValue(value, min, max)}</span>}
            {verdict === 'unknown' && reason && (
              <span className="w-full text-muted">
                <Message text={reason} />
              </span>
            )}
          </li>
        ))}
      </ul>
      {total > clusters.length && (
        <p className="text-muted">
          These are the worst of {count(total, 'cluster')}: {counts.unhealthy ?? 0} unhealthy, {counts.unknown ?? 0}{' '}
          unknown and {counts.healthy ?? 0} healthy.
        </p>
      )}
    </>
  );
}

function CheckCard({ check, chart, checks }: { check: CheckResult; chart: Chart | undefined; checks: Checks }) {
  const { name, policy, verdict, summary, comparison, clusters, query, source } = check;
  return (
    <li aria-label={`Check ${name}`} className="card space-y-2 px-3 py-2">
      <div className="flex flex-wrap gap-x-3">
        <h3 className="font-semibold">{name}</h3>
        <CheckVerdict of={check} />
        <p className="text-muted sm:ml-auto">
          {boundsText(check)} · policy <PolicyName name={policy} of={checks} />
        </p>
      </div>
      {comparison && <p className="font-medium">{comparison}</p>}
      {(verdict === 'unknown' || !chart) && (
        <p>
          <Message text={summary} /> {verdict === 'unknown' && clusters.length > 0 && <WhenKnown check={check} />}
        </p>
      )}
      {chart && <CheckChart chart={chart} check={check} />}
      <Disclosure summary={<span className="text-muted">{clusters.length ? 'Clusters and query' : 'Query'}</span>}>
        {verdict !== 'unknown' && chart && <p>{summary}</p>}
        <ByCluster check={check} />
        <CodeBlock label="the query" text={query} />
        <p className="text-muted">
          It goes to the source <code>{source}</code>. A verdict takes {formatSpan(check.forSeconds * SECOND)} of
          samples, from {formatSpan(check.warmUpSeconds * SECOND)} after a cluster’s update.
        </p>
      </Disclosure>
    </li>
  );
}

const RANKS = { unhealthy: 0, unknown: 1, healthy: 2, untracked: 3 };

export function ChecksPanel({ run, withGuard }: { run: Ref; withGuard?: boolean }) {
  const reading = useSource(sources.checks(run));
  const charts = useSource(sources.charts(run));
  const chartOf = ({ name, policy }: CheckResult) =>
    charts.data?.items.find((chart) => chart.name === name && chart.policy === policy);
  return (
    <Loaded reading={reading} missing="The checks cannot be shown.">
      {(checks) => (
        <div className="space-y-2">
          <Notices notices={checks.problems} tone="attention" />
          {withGuard && <GuardReport run={run} checks={checks} />}
          {charts.failure && !reading.failure && (
            <p className="text-muted">
              The charts {charts.data ? 'are stale' : 'cannot be shown'}. <Message text={charts.failure.message} />
            </p>
          )}
          {checks.verdict === 'untracked' && <p className="text-muted">No policy has a check for this run.</p>}
          {checks.items.length > 0 && (
            <ul
              aria-label="Metric checks"
              className="grid grid-cols-[repeat(auto-fit,minmax(min(100%,28rem),1fr))] items-start gap-2"
            >
              {checks.items
                .toSorted((a, b) => RANKS[a.verdict] - RANKS[b.verdict])
                .map((check) => (
                  <CheckCard
                    key={`${check.policy} ${check.name}`}
                    check={check}
                    chart={chartOf(check)}
                    checks={checks}
                  />
                ))}
            </ul>
          )}
        </div>
      )}
    </Loaded>
  );
}
