'use client';

import { ArrowRight } from 'lucide';
import { Icon } from '@/components/ui/icon';
import { Link } from '@/components/ui/link';
import { sources } from '@/lib/client/sources';
import { useSource } from '@/lib/client/use-source';
import { paths } from '@/lib/rollouts/paths';
import { keyOf, type Ref } from '@/lib/rollouts/ref';
import type { ApprovalList } from '@/lib/rollouts/views/approval';
import { approvalTitle } from './approval-title';

/** Under rules, only the viewer's own: one that they have consented to still waits, and would lead them in a circle. */
function useWaiting() {
  const all = useSource(sources.approvals({ limit: '2' })).data;
  const own = useSource(all?.hasRules ? sources.approvals({ limit: '2', mine: 'true' }) : null).data;
  return all?.hasRules ? own : all;
}

/** The oldest other request that waits for a person. Null if there is none, and undefined until that is known. */
function nextIn(waiting: ApprovalList | undefined, current: Ref) {
  const next = waiting?.items.find((each) => keyOf(each) !== keyOf(current) && !each.runStopped);
  return next ? { title: approvalTitle(next), path: paths.approval(next) } : waiting && null;
}

export const useNextRequest = (current: Ref) => nextIn(useWaiting(), current);

export function NextRequest({ after }: { after: Ref }) {
  const waiting = useWaiting();
  const next = nextIn(waiting, after);
  const whom = waiting?.hasRules ? ' for you' : '';
  if (!next) return next === null && <p className="text-muted">No other approval is waiting{whom}.</p>;
  return (
    <Link href={next.path} className="button max-w-full shrink">
      Next: {next.title} <Icon of={ArrowRight} className="size-4 shrink-0" />
    </Link>
  );
}
