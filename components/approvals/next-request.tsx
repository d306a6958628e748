'use client';

import { ArrowRight } from 'lucide';
import { Icon } from '@/components/ui/icon';
import { Link } from '@/components/ui/link';
import { sources } from '@/lib/client/sources';
import { useSource } from '@/lib/client/use-source';
import { paths } from '@/lib/rollouts/paths';
import { keyOf, type Ref } from '@/lib/rollouts/ref';
import { approvalTitle } from './approval-title';

/** The oldest other request that waits for a person. Null if there is none, and undefined until that is known. */
export function useNextRequest(current: Ref) {
  const { data } = useSource(sources.approvals({ limit: '2' }));
  const next = data?.items.find((each) => keyOf(each) !== keyOf(current) && !each.runStopped);
  return next ? { title: approvalTitle(next), path: paths.approval(next) } : data && null;
}

export function NextRequest({ after }: { after: Ref }) {
  const next = useNextRequest(after);
  if (!next) return next === null && <p className="text-muted">No other approval is waiting.</p>;
  return (
    <Link href={next.path} className="button max-w-full shrink">
      Next: {next.title} <Icon of={ArrowRight} className="size-4 shrink-0" />
    </Link>
  );
}
