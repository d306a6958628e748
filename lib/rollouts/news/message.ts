import { standingIn } from '@/lib/rollouts/approvals/consent';
import { approvalRow } from '@/lib/rollouts/approvals/row';
import { openSpellOf } from '@/lib/rollouts/guard/decide';
import { deedText } from '@/lib/rollouts/guard/outlook';
import type { Run } from '@/lib/rollouts/objects/run';
import { paths } from '@/lib/rollouts/paths';
import { fullName, type Ref } from '@/lib/rollouts/ref';
import { headlineAtGate } from '@/lib/rollouts/runs/headline';
import { activeStage, gateOf, type FindApproval } from '@/lib/rollouts/runs/phase';
import { runRow } from '@/lib/rollouts/runs/row';
import type { EmptyStages } from '@/lib/rollouts/traits/empty-stages';
import { versionTitle } from '@/lib/rollouts/versions/names';
import { hubTime } from '@/lib/rollouts/words/duration';
import { count, despite, gateName, oneLine, sentenceText } from '@/lib/rollouts/words/wording';
import { actsBehind, type Act } from './actors';
import type { EventType, Happening } from './happenings';
import { warningLines, type Warnings } from './warnings';

const LONGEST_NAME = 100;
const LONGEST_COMMENT = 400;
const LONGEST_LINE = 500;

/** What is said of a happening, in plain text. It has no value of a manifest, but for a label that a target asks for. */
export interface News extends Warnings {
  type: EventType;
  time: string;
  run: Ref & { uid: string };
  placement: string;
  version: string | null;
  versionLabel: string | null;
  stage: string | null;
  actor: string | null;
  /** To the run's change or ticket. */
  link: string | null;
  title: string;
  /** The run's own sentence, what speaks against it, what it rolls out, and who acted. */
  lines: string[];
  /** Of the page where the decision is made. */
  path: string;
}

/** All as it is at the moment of sending. */
export interface Circumstances {
  run: Run;
  /** The run is then as it was last seen. */
  isDeleted: boolean;
  find: FindApproval;
  versionLabel: string | null;
  warnings: Warnings;
  /** What the rules say of the gate, as sentences. */
  rules?: string[];
  emptyStages: EmptyStages;
  now: number;
}

function brief(text: string, most: number): string {
  const letters = [...oneLine(text)];
  return letters.length > most ? `${letters.slice(0, most - 1).join('')}…` : letters.join('');
}

function actLine({ verb, by, comment, overrode = [] }: Act): string {
  const what = brief(overrode.length ? `${verb}${despite(overrode)},` : verb, LONGEST_LINE);
  const who = brief(by ?? 'someone outside the dashboard', LONGEST_NAME);
  return `${what} by ${who}${comment ? `: “${brief(comment, LONGEST_COMMENT)}”` : '.'}`;
}

export function newsOf(happening: Happening, circumstances: Circumstances): News {
  const { type, approval, isReminder } = happening;
  const { run, isDeleted, find, versionLabel, warnings, rules = [], emptyStages, now } = circumstances;
  const consents = standingIn(approval?.consents ?? []).length;
  const row = approval && approvalRow(approval, run, emptyStages, now);
  const gate = row && gateName(row.when, row.stage);
  const titles = {
    'approval-waiting': `${consents ? `has ${count(consents, 'consent')}, and ` : ''}${isReminder || consents ? 'still ' : ''}waits for the approval ${gate}`,
    'approval-given': `got the approval ${gate}`,
    'run-stuck': 'is stuck',
    'run-failed': 'has failed',
    'run-stopped': 'was stopped',
    'run-succeeded': 'has succeeded',
    'run-unhealthy': 'is unhealthy',
    'run-restored': `is being restored by ${run.name}`,
  };
  const waitsAt = type === 'approval-waiting' && approval && gateOf(run, approval.name);
  const sentence = waitsAt
    ? `${sentenceText(headlineAtGate(run, waitsAt, find), now)} ${row?.summary}`
    : runRow(run, find, now).headline;
  const { placement, version } = run;
  const spell = type === 'run-unhealthy' ? openSpellOf(run) : null;
  const restored = type === 'run-restored' ? run.rollback?.of : undefined;
  const subject = { namespace: run.namespace, name: restored?.name ?? run.name, uid: restored?.uid ?? run.uid };
  const said = [
    ...(isDeleted && !run.result ? [] : [sentence]),
    ...(isDeleted ? ['The run has been deleted since.'] : []),
    ...rules,
    ...warningLines(warnings),
    ...(spell ? [`${deedText(spell)} Policy ${spell.policy}: ${spell.evidence}`] : []),
    `Placement ${placement}${version === null ? '' : `, ${versionTitle({ version, versionLabel })}`}.`,
  ];
  const { acts, actor } = actsBehind(run, happening, find);
  return {
    type,
    time: (!isReminder && happening.at) || hubTime(now),
    run: subject,
    ...{ placement, version, versionLabel, stage: approval?.stage ?? activeStage(run)?.name ?? null, actor },
    link: run.link,
    ...warnings,
    title: brief(`${fullName(subject)} ${titles[type]}`, 3 * LONGEST_NAME),
    lines: [...said.map((line) => brief(line, LONGEST_LINE)), ...acts.map(actLine)],
    path: approval ? paths.approval(approval) : paths.run(run),
  };
}
