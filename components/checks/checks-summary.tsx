'use client';

import { Link } from '@/components/ui/link';
import { Loaded } from '@/components/ui/loaded';
import { VERDICT_LOOK } from '@/components/ui/looks';
import { State } from '@/components/ui/state';
import { sources } from '@/lib/client/sources';
import { useSource } from '@/lib/client/use-source';
import { paths } from '@/lib/rollouts/paths';
import type { Ref } from '@/lib/rollouts/ref';
import type { CheckResult } from '@/lib/rollouts/views/checks';
import { GuardReport } from './guard';

/** With no cluster to judge, unknown is nothing to worry about. */
export function CheckVerdict({ of: { name, verdict, clusters }, named }: { of: CheckResult; named?: boolean }) {
  const look = clusters.length ? VERDICT_LOOK[verdict] : { ...VERDICT_LOOK.untracked, label: 'Nothing to judge' };
  return <State look={look} label={named ? `${name}: ${look.label.toLowerCase()}` : look.label} />;
}

export function ChecksSummary({ run }: { run: Ref }) {
  return (
    <Loaded reading={useSource(sources.checks(run))} missing="The checks cannot be shown.">
      {(checks) => (
        <>
          {checks.items.some(({ clusters }) => clusters.length) && (
            <p className="flex flex-wrap gap-x-4 gap-y-1">
              {checks.items.map((check) => (
                <CheckVerdict key={`${check.policy} ${check.name}`} of={check} named />
              ))}
              <Link href={`${paths.run(run, { tab: 'health' })}#run-details`} className="link">
                Charts
              </Link>
            </p>
          )}
          <GuardReport run={run} checks={checks} />
        </>
      )}
    </Loaded>
  );
}

const AT_GATE = { healthy: 'Checks pass', unknown: 'Checks unknown', unhealthy: 'A check fails' };

export function ChecksAtGate({ run }: { run: Ref }) {
  const { data, failure } = useSource(sources.checks(run));
  if (!data || data.verdict === 'untracked' || !data.items.some(({ clusters }) => clusters.length)) return null;
  const verdict = failure ? 'unknown' : data.verdict;
  return <State look={VERDICT_LOOK[verdict]} label={AT_GATE[verdict]} />;
}
