import { groupBy } from '@/lib/rollouts/lists';
import { paths } from '@/lib/rollouts/paths';
import { fullName } from '@/lib/rollouts/ref';
import { count, listNames } from '@/lib/rollouts/words/wording';
import type { EventType } from './happenings';
import type { News } from './message';

const DIGEST_HEADINGS = {
  'run-failed': 'Failed',
  'run-unhealthy': 'Unhealthy',
  'run-restored': 'Restored',
  'run-stuck': 'Stuck',
  'approval-waiting': 'Waiting for an approval',
  'run-stopped': 'Stopped',
  'approval-given': 'Approved',
  'run-succeeded': 'Succeeded',
} satisfies Record<EventType, string>;

// Within what Slack takes in one block, and in all of them.
const LONGEST_LINE = 2800;
const LONGEST_DIGEST = 9000;

/** Many as one, the worst first, with as many names as fit. */
export function digestOf(all: News[]): Pick<News, 'title' | 'lines' | 'path'> {
  const byType = groupBy(all, ({ type }): string => type);
  const room = Math.min(LONGEST_LINE, LONGEST_DIGEST / byType.size);
  const lines = Object.entries(DIGEST_HEADINGS).flatMap(([type, heading]) => {
    const names = byType.get(type)?.map(({ run }) => fullName(run)) ?? [];
    let [fitting, length] = [0, 0];
    for (const name of names) if ((length += name.length + 2) <= room - 200) fitting++;
    return names.length ? `${heading} (${names.length}): ${listNames(names, fitting)}.` : [];
  });
  const isInbox = byType.size === 1 && byType.has('approval-waiting');
  return { title: count(all.length, 'rollout event'), lines, path: isInbox ? paths.approvals() : paths.runs() };
}
