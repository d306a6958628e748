import type { Hub } from '@/lib/hub/hub';
import { approvalsBeside, indexedRun } from '@/lib/hub/reads/indexed';
import { waitsForPerson } from '@/lib/rollouts/approvals/inbox';
import { scopeText } from '@/lib/rollouts/ref';
import { secondsSince, troubleSeconds } from '@/lib/rollouts/runs/list';
import { phaseOf } from '@/lib/rollouts/runs/phase';
import { PHASES } from '@/lib/rollouts/states';

/** The whole fleet, for Prometheus. No viewer's rights apply, which is why metrics have a listener of their own. */
export function observeFleet({ index, metrics, records }: Hub): void {
  const phases = () => index.runs.all().map((run) => ({ run, phase: phaseOf(run, approvalsBeside(index, run)) }));
  metrics.gauge('runs', 'Runs by phase.', ['phase'], () => {
    const all = phases();
    return PHASES.map((phase) => [{ phase }, all.filter((entry) => entry.phase === phase).length]);
  });
  metrics.gauge('run_trouble_seconds', 'How long ago a run became stuck or failed.', ['scope', 'name', 'phase'], () =>
    phases().flatMap(({ run, phase }) => {
      const seconds = troubleSeconds(run, phase, index.now());
      return seconds === null ? [] : [[{ scope: scopeText(run.namespace), name: run.name, phase }, seconds]];
    }),
  );
  const waiting = 'How long an approval has waited for a person. Those of stopped runs are left out.';
  metrics.gauge('approval_waiting_seconds', waiting, ['scope', 'name', 'run', 'stage'], () =>
    index.approvals
      .all()
      .filter((approval) => waitsForPerson(approval, indexedRun(index, approval)))
      .map(({ namespace, name, run, stage, createdAt }) => [
        { scope: scopeText(namespace), name, run, stage },
        secondsSince(createdAt, index.now()),
      ]),
  );
  metrics.gauge('watch_up', 'Whether the watch of a kind that the hub serves is healthy.', ['resource'], () =>
    index
      .feeds()
      // Nobody has to give it the right to read records.
      .concat(records.state === 'following' ? records : [])
      .filter(({ state }) => state !== 'absent')
      .map(({ twin, isCurrent }) => [{ resource: twin.plural }, Number(isCurrent)]),
  );
}
