import { approverName } from '@/lib/rollouts/approvals/record';
import { approvalRow } from '@/lib/rollouts/approvals/row';
import { groupBy } from '@/lib/rollouts/lists';
import type { Run } from '@/lib/rollouts/objects/run';
import { paths } from '@/lib/rollouts/paths';
import { fullName, type Ref } from '@/lib/rollouts/ref';
import { headlineAtGate } from '@/lib/rollouts/runs/headline';
import { gateOf, type FindApproval } from '@/lib/rollouts/runs/phase';
import { runRow } from '@/lib/rollouts/runs/row';
import type { EmptyStages } from '@/lib/rollouts/traits/empty-stages';
import { hubTime } from '@/lib/rollouts/words/duration';
import { count, despite, gateName, listNames, oneLine, sentenceText } from '@/lib/rollouts/words/wording';
import type { EventType, Happening } from './happenings';
import type { Due } from './ledger';

const LONGEST_NAME = 100;
const LONGEST_COMMENT = 400;

/** What is said of a happening, in plain text. It has nothing of a manifest. */
export interface News {
  type: EventType;
  time: string;
  run: Ref & { uid: string };
  title: string;
  /** The run's own sentence, then who acted. */
  lines: string[];
  /** Of the page where the decision is made. */
  path: string;
}

function brief(text: string, most: number): string {
  const letters = [...oneLine(text)];
  return letters.length > most ? `${letters.slice(0, most - 1).join('')}…` : letters.join('');
}

const deed = (what: string, by: string, comment?: string | null) =>
  `${what} by ${brief(by, LONGEST_NAME)}${comment ? `: “${brief(comment, LONGEST_COMMENT)}”` : '.'}`;

const withOverridden = (verb: string, overrode: string[] = []) =>
  overrode.length ? `${verb}${despite(overrode)},` : verb;

function whoActed(run: Run, { type, approval }: Happening): string[] {
  const { entries } = run.history;
  const last = entries.at(-1);
  if (type === 'approval-given' && approval?.record) {
    const { comment, overrode } = approval.record;
    return [deed(withOverridden('Approved', overrode), approverName(approval.record), comment)];
  }
  if (type === 'run-stopped')
    return [
      last?.action === 'stop'
        ? deed('Stopped', last.by, last.comment)
        : deed('Stopped', 'someone outside the dashboard'),
    ];
  const start = entries.findLast(({ action }) => action !== 'stop');
  const verb = start?.action === 'resume' ? 'Resumed' : start?.action === 'create' ? 'Created' : 'Started';
  return start ? [deed(withOverridden(verb, start.overrode), start.by, start.comment)] : [];
}

export function newsOf({ run, happening }: Due, find: FindApproval, emptyStages: EmptyStages, now: number): News {
  const { type, approval, isReminder } = happening;
  const row = approval && approvalRow(approval, run, emptyStages, now);
  const gate = row && gateName(row.when, row.stage);
  const titles = {
    'approval-waiting': `${isReminder ? 'still ' : ''}waits for the approval ${gate}`,
    'approval-given': `got the approval ${gate}`,
    'run-stuck': 'is stuck',
    'run-failed': 'has failed',
    'run-stopped': 'was stopped',
    'run-succeeded': 'has succeeded',
  };
  const waitsAt = type === 'approval-waiting' && approval && gateOf(run, approval.name);
  const sentence = waitsAt
    ? `${sentenceText(headlineAtGate(run, waitsAt, find), now)} ${row?.summary}`
    : runRow(run, find, now).headline;
  return {
    type,
    time: (!isReminder && happening.at) || hubTime(now),
    run: { namespace: run.namespace, name: run.name, uid: run.uid },
    title: brief(`${fullName(run)} ${titles[type]}`, 3 * LONGEST_NAME),
    lines: [brief(sentence, LONGEST_COMMENT + LONGEST_NAME), ...whoActed(run, happening)],
    path: approval ? paths.approval(approval) : paths.run(run),
  };
}

const DIGEST_HEADINGS = {
  'run-failed': 'Failed',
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
