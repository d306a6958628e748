import { DeedLine } from '@/components/runs/deed-line';
import { Message } from '@/components/ui/message';
import { consentDeeds } from '@/lib/rollouts/runs/deeds';
import type { ApprovalDetail } from '@/lib/rollouts/views/approval';
import type { GateSummary } from '@/lib/rollouts/views/rules';
import { agree, listNames } from '@/lib/rollouts/words/wording';

/** A gate's rules in a few words, for its card and its row. */
export function gateWords({ consented, needed, frozenBy, outside }: GateSummary): string {
  const tally = needed
    ? `${consented.length} of ${needed} ${agree({ length: needed }, 'consent', 'consents')}`
    : 'Consents';
  return [
    (needed > 0 || consented.length > 1) && `${tally}${consented.length ? `: ${listNames(consented)}` : ''}.`,
    frozenBy.length > 0 && `Held by freeze ${listNames(frozenBy)}.`,
    outside && 'Passed outside the rules.',
  ]
    .filter(Boolean)
    .join(' ');
}

/** Who has consented, and who is still needed. */
export function Consents({ approval: { consents, rules } }: { approval: ApprovalDetail }) {
  const idle = consents.filter(({ by, takenBack }) => rules?.needed && !takenBack && !rules.consented.includes(by));
  const notes = [
    ...(idle.length
      ? [`The consent of ${listNames(idle.map(({ by }) => by))} does not count under the policies as they are now.`]
      : []),
    ...(rules?.needs.map(({ text }) => text) ?? []),
  ];
  return (
    <>
      {consentDeeds(consents, '').map((deed, index) => (
        <DeedLine key={index} deed={deed} />
      ))}
      {notes.map((note) => (
        <p key={note}>
          <Message text={note} />
        </p>
      ))}
    </>
  );
}
