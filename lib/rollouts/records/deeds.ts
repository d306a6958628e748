import type { Consent } from '@/lib/rollouts/approvals/consent';
import type { Passed } from '@/lib/rollouts/decision';
import type { Approval } from '@/lib/rollouts/objects/approval';
import type { Run } from '@/lib/rollouts/objects/run';
import { outsideText } from '@/lib/rollouts/rules/gate-view';
import { releasedAt } from '@/lib/rollouts/rules/consents';
import type { Rules } from '@/lib/rollouts/rules/rules';
import { stagesWithRemoval } from '@/lib/rollouts/runs/clusters';
import { withReleasers } from '@/lib/rollouts/runs/deeds';
import type { HistoryEntry, Waiver } from '@/lib/rollouts/runs/history';
import { approvalAt, type FindApproval } from '@/lib/rollouts/runs/phase';
import type { ApprovalRecord } from '@/lib/rollouts/views/run';
import { hubTime } from '@/lib/rollouts/words/duration';
import type { RecordedDeed, RunRecord } from './schema';
import { given, kept, keptComment, keptList, keptTime } from './values';

// Who did what to a run, as its record keeps it. Every replica arrives at the same id for the same deed.

const keptWaiver = ({ rule, of }: Waiver) => ({ rule: kept(rule, 63), of: kept(of) });

function said(what: { by: string | null; at: string | null; comment?: string | null } & Passed) {
  return {
    by: what.by ? kept(what.by) : undefined,
    at: keptTime(what.at),
    comment: keptComment(what.comment),
    overrode: keptList(what.overrode, (code) => kept(code, 63)),
    waived: keptList(what.waived, keptWaiver),
    exempt: keptList(what.exempt, keptWaiver),
  };
}

export const deedOfEntry = (entry: HistoryEntry): RecordedDeed =>
  given({ id: kept(entry.id), action: kept(entry.action, 63), ...said(entry) });

export const actionsIn = ({ history, releasers }: Run): RecordedDeed[] =>
  withReleasers(history.entries, releasers.entries).map(deedOfEntry);

type AtGate = Pick<RecordedDeed, 'gate' | 'releases'>;

/** The consent that passed the gate is kept as its approval. */
function consentDeeds(consent: Consent, request: string, atGate: AtGate): RecordedDeed[] {
  const { by, number, passes, takenBack } = consent;
  const id = `${request}-${number}`;
  return [
    ...(passes ? [] : [{ id, action: 'consent', ...said(consent), ...atGate }]),
    ...(takenBack ? [{ id, action: 'take-back', ...said({ by, ...takenBack }), ...atGate }] : []),
  ];
}

function deedsAt(approval: Approval, run: Run, rules: Rules, atGate: AtGate): RecordedDeed[] {
  const request = kept(approval.uid, 8);
  function approved(record: ApprovalRecord): RecordedDeed {
    const counts = record === approval.record && (approval.countsAsApproved || approval.accepted);
    const consent = approval.consents.findLast(({ passes, by }) => passes && by === record.by);
    const words = said({ ...record, waived: consent?.waived });
    const outside = counts ? outsideText(rules, run, approval) : null;
    return {
      id: [request, words.at, words.by, counts ? '' : 'ignored'].filter(Boolean).join('-'),
      ...{ action: 'approve', ...words, ...atGate },
      outside: outside ? kept(outside, 1000) : undefined,
      automatic: record.automatic || undefined,
      ignored: !counts || undefined,
    };
  }
  return [
    ...approval.consents.flatMap((consent) => consentDeeds(consent, request, atGate)),
    ...[...approval.earlier, ...(approval.record ? [approval.record] : [])].map(approved),
  ].map(given);
}

/** Only at the gates that the run has reached: a request of that name elsewhere may be left from an earlier run. */
export function approvalsIn(run: Run, find: FindApproval, rules: Rules): RecordedDeed[] {
  const stages = stagesWithRemoval(run);
  return stages.flatMap((stage) =>
    stage.gates.flatMap((gate) => {
      const approval = gate.opened || gate.passed ? approvalAt(gate, find) : undefined;
      if (!approval || !(approval.record || approval.consents.length || approval.earlier.length)) return [];
      const released = new Set(releasedAt(rules, run, approval));
      const names = stages.filter(({ clusters: [first] }) => first && released.has(first.name)).map(({ name }) => name);
      const atGate = { gate: { when: gate.when, stage: kept(stage.name) }, releases: keptList(names, kept) };
      return deedsAt(approval, run, rules, atGate);
    }),
  );
}

const CHANGES_STATE = ['start', 'resume', 'stop'];

/** A stop or a resume with kubectl leaves no entry, but the run's state then differs from what the `deeds` lead to. */
export function unsignedChange(run: Run, deeds: RecordedDeed[], before: RunRecord | null, now: number): RecordedDeed[] {
  const isStopped = run.state === 'Stop';
  const wasStopped = deeds.findLast(({ action, gate }) => !gate && CHANGES_STATE.includes(action))?.action === 'stop';
  if (isStopped === wasStopped || run.generation < (before?.generation ?? 0) || run.history.foreign !== null) return [];
  const stoppedAt = isStopped && /^UpdateRunStopp/.test(run.progressing?.reason ?? '') ? run.progressing?.at : null;
  // Of a run that is first seen or has ended, now says nothing about when that was.
  const at = keptTime(stoppedAt ?? (before && !run.result ? hubTime(now) : null));
  return at ? [{ id: `generation-${run.generation}`, action: isStopped ? 'stop' : 'resume', at }] : [];
}
