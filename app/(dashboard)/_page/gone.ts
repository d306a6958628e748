import { redirect } from 'next/navigation';
import { getHistoryEntry } from '@/lib/hub/queries/history';
import { paths } from '@/lib/rollouts/paths';
import type { Ref } from '@/lib/rollouts/ref';
import { answerOf, identifyViewer } from './preload';

/** Leads to the first of these runs that is gone and has a record, since tickets and chats keep their links. */
export async function leadToRecord(runs: Ref[]): Promise<void> {
  const { data: viewpoint } = await identifyViewer();
  if (!viewpoint) return;
  for (const run of runs) {
    const { data: entry } = await answerOf(getHistoryEntry(viewpoint, run));
    if (entry && !entry.onHub) redirect(paths.historyEntry(entry, { uid: entry.uid }));
  }
}
