import { Callout } from '@/components/ui/callout';
import { Section } from '@/components/ui/page';
import { deedsOf } from '@/lib/rollouts/runs/deeds';
import type { RunDetail } from '@/lib/rollouts/views/run';
import { count } from '@/lib/rollouts/words/wording';
import { DeedLine } from './deed-line';

export function Deeds({ run }: { run: RunDetail }) {
  const deeds = deedsOf(run);
  const { dropped, foreign } = run.history;
  return (
    <Section title="Who did what">
      {dropped > 0 && <Callout>{`${count(dropped, 'older entry', 'older entries')} made room for these.`}</Callout>}
      {foreign && (
        <Callout tone="attention">
          <p>
            The history annotation was replaced with this: <code>{foreign}</code>
          </p>
        </Callout>
      )}
      {run.denials.readApprovals && <Callout>{`Approvals are not shown. ${run.denials.readApprovals}`}</Callout>}
      <ol className="card divide-y divide-line empty:hidden">
        {deeds.map((deed, index) => (
          <li key={index} className="px-3 py-2">
            <DeedLine deed={deed} />
          </li>
        ))}
      </ol>
      <p className="text-muted">
        {deeds.length ? '' : 'Nothing is recorded. '}A start or a stop that is made outside the dashboard leaves no
        record here.
      </p>
    </Section>
  );
}
