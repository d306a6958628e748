'use client';

import pLimit from 'p-limit';
import { useEffect } from 'react';
import { approvalTitle } from '@/components/approvals/approval-title';
import { ask, BASE_PATH } from '@/lib/client/api';
import { readDesktop, writeDesktop } from '@/lib/client/desktop';
import { useConnection, useSession } from '@/lib/client/live';
import { sources } from '@/lib/client/sources';
import { paths } from '@/lib/rollouts/paths';
import { needsApproving } from '@/lib/rollouts/states';
import { versionTitle } from '@/lib/rollouts/versions/names';
import type { ApprovalRow } from '@/lib/rollouts/views/approval';
import { listNames } from '@/lib/rollouts/words/wording';

// The count can stay the same while one request goes and another comes.
const EVERY_MS = 20_000;
const MOST_SINGLY = 3;

function show(title: string, body: string, tag: string, path: string): void {
  new Notification(title, { body, tag, icon: `${BASE_PATH}/icon.svg` }).onclick = () => window.open(BASE_PATH + path);
}

/** Each consent is a new call for the next person. */
const markOf = ({ uid, rules }: ApprovalRow) => [uid, ...(rules?.consented ?? [])].join(' ');

async function announce(viewer: string, hub: string): Promise<void> {
  const { data } = await ask(sources.approvals({ limit: '1000' }));
  const before = readDesktop(viewer);
  if (!data || !before) return;
  const waiting = data.items.filter(({ runStopped }) => !runStopped);
  const fresh = waiting.filter((row) => before.seen?.includes(markOf(row)) === false);
  // Noted before they are read, so that another tab leaves them alone.
  writeDesktop({ viewer, seen: waiting.map(markOf) });
  const answers = await pLimit(3).map(fresh, async (row) => ({ row, detail: (await ask(sources.approval(row))).data }));
  // One that could not be read is asked about again.
  const unread = answers.filter(({ detail }) => !detail).map(({ row }) => markOf(row));
  const seen = readDesktop(viewer)?.seen;
  if (!seen) return;
  if (unread.length) writeDesktop({ viewer, seen: seen.filter((mark) => !unread.includes(mark)) });

  const own = answers.flatMap(({ detail }) =>
    detail && !detail.denial && !detail.rules?.bar && needsApproving(detail.state) ? detail : [],
  );
  if (own.length > MOST_SINGLY)
    return show(
      `${own.length} approvals wait on ${hub}`,
      listNames(own.map(approvalTitle)),
      'approvals',
      paths.approvals(),
    );
  for (const each of own)
    show(
      `${approvalTitle(each)} waits on ${hub}`,
      `${versionTitle(each)}. ${each.summary}`,
      each.uid,
      paths.approval(each),
    );
}

/** Tells of each new request that the viewer may approve, also while the tab is hidden. */
export function DesktopNotifier() {
  const { viewer, hub } = useSession();
  const { waitingApprovals } = useConnection();
  useEffect(() => {
    const look = () => void announce(viewer, hub.name);
    look();
    const timer = setInterval(look, EVERY_MS);
    return () => clearInterval(timer);
  }, [viewer, hub.name, waitingApprovals]);
  return null;
}
