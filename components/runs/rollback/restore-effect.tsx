import { Callout, Notices } from '@/components/ui/callout';
import { Names } from '@/components/ui/names';
import { ObjectLink } from '@/components/ui/object-link';
import { VersionTitle } from '@/components/ui/version-title';
import { behindApprovalText, newOverrideText } from '@/lib/rollouts/rollbacks/restore-words';
import type { RestoreReply } from '@/lib/rollouts/views/rollback';
import type { RunDetail } from '@/lib/rollouts/views/run';
import { agree, count, listNames, ownersText } from '@/lib/rollouts/words/wording';

/** What a restore would do, in the order in which it does it. */
export function RestoreEffect({ plan, run }: { plan: RestoreReply; run: RunDetail }) {
  const { restores, stops, behindApproval, newOverrides, warnings, exempt, barriers } = plan;
  const waiting = behindApprovalText(behindApproval);
  return (
    <>
      <ul className="list-disc space-y-1.5 pl-5">
        {stops.length > 0 && (
          <li>
            <strong>Stops</strong> {agree(stops, 'run', 'runs')} {listNames(stops)}.
          </li>
        )}
        {plan.run ? (
          <li>
            Run <ObjectLink page="run" to={plan.run} short /> has the affected clusters already, so no other is made.
          </li>
        ) : (
          <>
            <li className="space-y-1">
              <p>
                Gives {count(restores.length, 'cluster')} <VersionTitle of={plan} />,{' '}
                <strong>all at once and with no gate</strong>:
              </p>
              <Names names={restores} />
              <p className="text-muted">{plan.reason}</p>
            </li>
            {!waiting && <li>Changes no other cluster without an approval.</li>}
            <li>
              Withdraws <VersionTitle of={run} />, so that it is not released again by mistake.
            </li>
            {exempt.length > 0 && <li>As a restore, it is exempt from {ownersText(exempt)}. Its record says so.</li>}
          </>
        )}
      </ul>
      <Notices notices={barriers.map(({ message }) => message)} tone="danger" />
      {waiting && <Callout tone="attention">{waiting}</Callout>}
      <Notices notices={[...newOverrides.map(newOverrideText), ...warnings]} tone="attention" />
    </>
  );
}
