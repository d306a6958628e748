import { ApproveButton } from '@/components/approvals/approve-dialog';
import { SafeChoices } from '@/components/approvals/safe-choices';
import { ChecksAtGate } from '@/components/checks/late';
import { despiteText } from '@/components/evidence/finding-names';
import { FieldHelp } from '@/components/options/field-help';
import { gateWords } from '@/components/rules/consents';
import { Link, RunbookLink } from '@/components/ui/link';
import { APPROVAL_LOOK, GATE_LOOK, PHASE_LOOK, type Look } from '@/components/ui/looks';
import { State } from '@/components/ui/state';
import { Countdown } from '@/components/ui/time';
import { useClock } from '@/lib/client/live';
import { approverName } from '@/lib/rollouts/approvals/record';
import { paths } from '@/lib/rollouts/paths';
import { sibling } from '@/lib/rollouts/ref';
import { requestAtGate } from '@/lib/rollouts/runs/start';
import { needsApproving } from '@/lib/rollouts/states';
import type { GateRules } from '@/lib/rollouts/views/rules';
import type { GateView, RunDetail } from '@/lib/rollouts/views/run';
import { formatWait } from '@/lib/rollouts/words/duration';
import { gateName } from '@/lib/rollouts/words/wording';

function lookOf({ type, state, approval }: GateView, run: RunDetail): Look {
  if (type === 'wait' && state === 'open' && run.state === 'Stop') return PHASE_LOOK.stopped;
  if (type !== 'approval' || (state !== 'open' && state !== 'passed')) return GATE_LOOK[state];
  return APPROVAL_LOOK[state === 'passed' ? 'accepted' : (approval?.state ?? 'pending')];
}

function TimeLeft({ endsAt }: { endsAt: string }) {
  const over = useClock((now) => now >= Date.parse(endsAt));
  return (
    <p className="text-muted">
      {over ? (
        'The time is up.'
      ) : (
        <>
          <Countdown until={endsAt} /> left
        </>
      )}
    </p>
  );
}

const groupsNeeded = ({ needs }: GateRules) =>
  needs.flatMap(({ missing, groups }) => (missing && groups ? `Needs ${missing} from ${groups.join(' or ')}.` : []));

const BUTTON = 'text-sm whitespace-nowrap across:whitespace-normal across:my-1 across:w-full across:px-1';

interface Props {
  gate: GateView;
  stage: string;
  namespace: string | null;
  run?: RunDetail;
  objected?: boolean;
}

export function GateCard({ gate, stage, namespace, run, objected }: Props) {
  const { type, state, approval, rules } = gate;
  const look = run && lookOf(gate, run);
  const request = approval && gate.request ? { ...sibling({ namespace }, gate.request), uid: approval.uid } : null;
  const titles = { approval: 'Approval', wait: `Wait ${formatWait(gate.waitTime)}`, unknown: `Gate “${gate.hubType}”` };
  const isOpen = state === 'open';
  const hasApprovalBeside = run && requestAtGate(run) !== null;
  return (
    <div
      role="group"
      aria-label={`${titles[type]} ${gateName(gate.when, stage)}`}
      data-tone={look?.tone}
      className={`flex min-w-0 flex-1 flex-wrap items-center gap-x-3 gap-y-1 rounded-lg border px-2.5 py-1.5 text-xs/5 across:flex-none across:flex-col across:items-start across:gap-0.5 ${isOpen ? 'tinted' : 'border-dashed border-edge/60 bg-page'}`}
    >
      <div className="max-w-full">
        <span className="font-medium">
          {request ? <Link href={paths.approval(request)}>{titles[type]}</Link> : titles[type]}
          {type === 'wait' && <FieldHelp setting="wait" namespace={namespace} />}
        </span>{' '}
        <span className="text-muted across:block">{gateName(gate.when, stage)}</span>
      </div>
      {look && <State look={look} />}
      {run?.hasPolicy && isOpen && (type === 'approval' || !hasApprovalBeside) && <ChecksAtGate run={run} />}
      {gate.endsAt && run?.state !== 'Stop' && <TimeLeft endsAt={gate.endsAt} />}
      {approval?.record && approval.state !== 'ignored' && (
        <p className="text-muted">
          by {approverName(approval.record)}
          {despiteText(approval.record.overrode)}
        </p>
      )}
      {rules && (
        <p className={`empty:hidden ${rules.outside ? 'font-medium text-danger' : 'text-muted'}`}>
          {[gateWords(rules), ...(isOpen ? groupsNeeded(rules) : [])].join(' ').trim()}
        </p>
      )}
      {run?.runbook && isOpen && <RunbookLink url={run.runbook} />}
      {run?.state === 'Run' && objected && isOpen && (type === 'approval' || !hasApprovalBeside) && (
        <SafeChoices run={run} className={BUTTON} />
      )}
      {run && request && approval && needsApproving(approval.state) && (
        <ApproveButton
          anyway={objected}
          request={request}
          denial={run.denials.approve}
          rules={rules}
          className={objected ? BUTTON : `ml-auto ${BUTTON}`}
        />
      )}
    </div>
  );
}
