'use client';

import { Notices } from '@/components/ui/callout';
import { CodeBlock } from '@/components/ui/copy';
import { Link } from '@/components/ui/link';
import { Loaded } from '@/components/ui/loaded';
import { VERDICT_LOOK } from '@/components/ui/looks';
import { Message } from '@/components/ui/message';
import { Names } from '@/components/ui/names';
import { ObjectLink } from '@/components/ui/object-link';
import { Facts, Page, Section } from '@/components/ui/page';
import { State } from '@/components/ui/state';
import { sources } from '@/lib/client/sources';
import { useSource } from '@/lib/client/use-source';
import { paths } from '@/lib/rollouts/paths';
import { fullName, keyOf, refNamed } from '@/lib/rollouts/ref';
import type { CheckView, PolicyDetail } from '@/lib/rollouts/views/checks';
import { formatSpan, SECOND } from '@/lib/rollouts/words/duration';
import { boundsText } from '@/lib/rollouts/words/figures';
import { count } from '@/lib/rollouts/words/wording';
import { approvalWords, REACTION_WORDS } from './words';

function Check({ check, trial }: { check: CheckView; trial: string | undefined }) {
  return (
    <li className="space-y-1.5 px-3 py-2">
      <h3 className="font-semibold">{check.name}</h3>
      <Facts>
        <span>{boundsText(check)}</span>
        <span>for {formatSpan(check.forSeconds * SECOND)}</span>
        <span>warm-up {formatSpan(check.warmUpSeconds * SECOND)}</span>
        <span>
          source <code>{check.source}</code>
        </span>
      </Facts>
      <CodeBlock label={`the query of ${check.name}`} text={check.query} />
      {trial && (
        <p className="text-muted">
          <Message text={trial} />
        </p>
      )}
    </li>
  );
}

function AppliesTo({ placements, matches, matchCount, runs }: PolicyDetail) {
  return (
    <Section title="What it applies to">
      <p>
        {placements ? (
          <Message text={`It names ${placements.map((pattern) => `\`${pattern}\``).join(', ')}.`} />
        ) : (
          'It applies to all placements.'
        )}{' '}
        At present that is {count(matchCount, 'placement')}
        {matchCount > matches.length && `, of which these are the first ${matches.length}`}
        {matchCount ? ':' : '.'}
      </p>
      {matchCount > 0 && <Names names={matches.map(fullName)} hrefOf={(name) => paths.placement(refNamed(name))} />}
      {runs.length > 0 && (
        <ul aria-label="Runs that are watched" className="card divide-y divide-line">
          {runs.map((run) => (
            <li key={keyOf(run)} className="flex flex-wrap gap-x-4 px-3 py-2">
              <ObjectLink page="run" to={run} />
              {run.verdict !== 'untracked' && <State look={VERDICT_LOOK[run.verdict]} />}
            </li>
          ))}
        </ul>
      )}
    </Section>
  );
}

function Policy(policy: PolicyDetail) {
  const { faults, notices, checks, trials, whenUnhealthy } = policy;
  return (
    <>
      {faults.length > 0 && (
        <Section title="What is wrong">
          <Notices notices={faults} tone="danger" />
        </Section>
      )}
      <Notices notices={notices} tone="attention" />
      <dl className="grid gap-x-4 gap-y-1 sm:grid-cols-[auto_1fr]">
        <dt className="text-muted">When unhealthy</dt>
        <dd>{REACTION_WORDS[whenUnhealthy]}</dd>
        <dt className="text-muted">Who approves</dt>
        <dd>{approvalWords(policy)}</dd>
        <dt className="text-muted">Allowed strategies</dt>
        <dd>{policy.strategies?.join(', ') ?? 'Any'}</dd>
      </dl>
      <AppliesTo {...policy} />
      {checks.length > 0 && (
        <Section title="Checks">
          <ul className="card divide-y divide-line">
            {checks.map((check) => (
              <Check
                key={check.name}
                check={check}
                trial={trials.find((trial) => trial.check === check.name)?.result}
              />
            ))}
          </ul>
        </Section>
      )}
    </>
  );
}

export function PolicyPage({ name }: { name: string }) {
  const fields = (
    <Link href={paths.optionGroup('hub', 'RolloutPolicy')} className="button">
      What each field means
    </Link>
  );
  return (
    <Page
      title={name}
      parent={{ label: 'Policies', path: paths.policies() }}
      path={paths.policy(name)}
      actions={fields}
    >
      <Loaded reading={useSource(sources.policy(name))}>{(policy) => <Policy {...policy} />}</Loaded>
    </Page>
  );
}
