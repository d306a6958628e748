'use client';

import { CircleCheck } from 'lucide';
import type { ReactNode } from 'react';
import { Callout } from '@/components/ui/callout';
import { Disclosure } from '@/components/ui/disclosure';
import { Icon } from '@/components/ui/icon';
import { Loaded } from '@/components/ui/loaded';
import { SEVERITY_LOOK } from '@/components/ui/looks';
import { Message } from '@/components/ui/message';
import { Names } from '@/components/ui/names';
import { ObjectLink } from '@/components/ui/object-link';
import { State } from '@/components/ui/state';
import { Age, Countdown } from '@/components/ui/time';
import type { Reading } from '@/lib/client/use-source';
import { nothingFound, recommendsRollback, unhealthyClusters } from '@/lib/rollouts/approvals/objections';
import { keyOf, type Ref } from '@/lib/rollouts/ref';
import type { Finding, Findings, FindingsOfRun, Health } from '@/lib/rollouts/views/evidence';
import { count, HUB_LAGS, listNames } from '@/lib/rollouts/words/wording';
import { FINDING_NAMES } from './finding-names';

const MOST_NAMED = 4;

interface Offers {
  /** What stands beside each run that a finding names, where the page can act on it. */
  besideRun?: (run: Ref & { discardable: boolean }) => ReactNode;
  below?: (finding: Finding) => ReactNode;
  /** Stands in a finding that recommends a rollback. */
  rollBack?: ReactNode;
  /** The run's health. A run with unhealthy workloads must not be called free of trouble. */
  health?: Health;
}

function Resources({ resources }: { resources: NonNullable<Finding['resources']> }) {
  const lines = (some: typeof resources) =>
    some.map(({ cluster, resource, error }, index) => (
      <p key={index}>
        <code className="font-semibold">{cluster}</code> {resource}: <span className="text-muted">{error}</span>
      </p>
    ));
  const rest = resources.slice(MOST_NAMED);
  return (
    <>
      {lines(resources.slice(0, MOST_NAMED))}
      {rest.length > 0 && <Disclosure summary={`${rest.length} more`}>{lines(rest)}</Disclosure>}
    </>
  );
}

function FindingItem({ finding, besideRun, below, rollBack }: { finding: Finding } & Offers) {
  const look = SEVERITY_LOOK[finding.severity];
  return (
    <li data-tone={look.tone} className="tinted flex gap-x-3 gap-y-1 rounded-lg border px-3 py-2 max-sm:flex-col">
      <span className="w-20 shrink-0">
        <State look={look} />
      </span>
      <div className="min-w-0 flex-1 space-y-1.5">
        <p>
          <Message text={finding.message} />
        </p>
        {finding.since && (
          <p className="font-medium">
            Reported down for <Age since={finding.since} />.
            {finding.goesOnAt && (
              <>
                {' '}
                More clusters follow in <Countdown until={finding.goesOnAt} />.
              </>
            )}
          </p>
        )}
        {finding.knownAt && (
          <p className="font-medium">
            It should be known in <Countdown until={finding.knownAt} />.
          </p>
        )}
        {finding.resources && <Resources resources={finding.resources} />}
        {finding.clusters.length > MOST_NAMED && (
          <Disclosure summary={`${count(finding.clusters.length, 'cluster')} by name`}>
            <Names names={finding.clusters} />
          </Disclosure>
        )}
        {finding.runs?.map((run) => (
          <div key={keyOf(run)} className="flex min-h-6 flex-wrap items-center gap-3">
            <ObjectLink page="run" to={run} short />
            {besideRun?.(run)}
          </div>
        ))}
        {below?.(finding)}
        {recommendsRollback(finding) && rollBack}
      </div>
    </li>
  );
}

function Unchecked({ unchecked }: Pick<Findings, 'unchecked'>) {
  const namesFor = (cause: string) =>
    unchecked.filter(({ reason }) => reason === cause).map(({ code }) => FINDING_NAMES[code]);
  return (
    <Disclosure
      summary={<span className="text-muted">Not checked: {count(unchecked.length, 'possible problem')}</span>}
    >
      {[...new Set(unchecked.map(({ reason }) => reason))].map((reason) => (
        <p key={reason} className="pl-5">
          <Message text={reason} /> <span className="text-muted">Not checked for {namesFor(reason).join(', ')}.</span>
        </p>
      ))}
    </Disclosure>
  );
}

type ListProps = Pick<Findings, 'items' | 'unchecked'> & Partial<Pick<FindingsOfRun, 'updated'>> & Offers;

export function FindingList({ items, unchecked, health, updated, ...offers }: ListProps) {
  const unhealthy = unhealthyClusters(health);
  return (
    <div className="space-y-2">
      {items.length > 0 && (
        <ul aria-label="Findings" className="space-y-2">
          {items.map((finding, index) => (
            <FindingItem key={`${finding.code} ${index}`} finding={finding} {...offers} />
          ))}
        </ul>
      )}
      {unhealthy.length > 0 && (
        <Callout tone="danger">{`Tracked workloads have too few healthy pods on ${listNames(unhealthy)}.`}</Callout>
      )}
      {unchecked.length > 0 && <Unchecked unchecked={unchecked} />}
      {!items.length && !unchecked.length && !unhealthy.length && (
        <p className="flex gap-1.5 text-muted">
          <Icon of={CircleCheck} className="mt-0.5 size-4 shrink-0" />
          {nothingFound(health, 'The checks of the run')}
          {Boolean(updated) && ` ${HUB_LAGS}`}
        </p>
      )}
    </div>
  );
}

/** A heading for findings, which claims no fault where none was found. */
export function findingsTitle(items: Finding[] | undefined, health?: Health): string {
  const isWrong = health?.overall === 'unhealthy' || items?.some(({ severity }) => severity !== 'note');
  return isWrong ? 'What is wrong' : 'Checks';
}

export function RunFindings({ reading, ...offers }: { reading: Reading<FindingsOfRun> } & Offers) {
  return (
    <Loaded reading={reading} missing="Nothing was checked.">
      {(findings) => <FindingList {...findings} {...offers} />}
    </Loaded>
  );
}
