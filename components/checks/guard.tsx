import { Shield } from 'lucide';
import { Callout } from '@/components/ui/callout';
import { Icon } from '@/components/ui/icon';
import { Link } from '@/components/ui/link';
import { Message } from '@/components/ui/message';
import { ObjectLink } from '@/components/ui/object-link';
import { Ago, Countdown } from '@/components/ui/time';
import { paths } from '@/lib/rollouts/paths';
import { sibling, type Ref } from '@/lib/rollouts/ref';
import type { Checks } from '@/lib/rollouts/views/checks';

/** A link for those who may open it. */
export function PolicyName({ name, of: { policies } }: { name: string; of: Checks }) {
  if (!policies.some((policy) => policy.name === name && policy.mayOpen)) return <code>{name}</code>;
  return (
    <Link href={paths.policy(name)} className="link font-mono">
      {name}
    </Link>
  );
}

/** What it did, on what evidence, and what it will do. */
export function GuardReport({ run, checks }: { run: Ref; checks: Checks }) {
  const { did, will, problem } = checks.guard;
  if (!did && !will.length && !problem) return null;
  return (
    <div role="group" aria-label="The guard" className="space-y-2">
      {did && (
        <Callout tone="attention">
          <p>
            <strong className="font-semibold">
              <Message text={did.summary} />
            </strong>{' '}
            {did.restore && (
              <>
                See <ObjectLink page="run" to={sibling(run, did.restore)} short />.
              </>
            )}
          </p>
          <p>
            <Ago at={did.at} />, under policy <PolicyName name={did.policy} of={checks} />: {did.evidence}
          </p>
        </Callout>
      )}
      {will.map((sentence, index) => (
        <p key={index} className="flex gap-1.5">
          <Icon of={Shield} className="mt-0.5 size-4 shrink-0 text-muted" />
          <span>
            {sentence.map((part, place) => {
              if (typeof part === 'string') return <Message key={place} text={part} />;
              return (
                <strong key={place} className="font-semibold">
                  {'until' in part && <Countdown until={part.until} />}
                </strong>
              );
            })}
          </span>
        </p>
      ))}
      {problem && <Callout tone="attention">{problem}</Callout>}
    </div>
  );
}
