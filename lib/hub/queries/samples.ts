import type { Hub } from '@/lib/hub/hub';
import { phaseOf } from '@/lib/rollouts/phase';
import { scopeOf } from '@/lib/rollouts/ref';
import { PHASES } from '@/lib/rollouts/states';
import type { FleetSamples } from '@/lib/telemetry/metrics';
import { waitingApprovals } from './approvals';
import { approvalsBeside } from './runs';

// An old failure would otherwise be a time series for as long as its run is kept.
const FAILURES_FOR_SECONDS = 24 * 3600;

/** The whole fleet, for Prometheus. No viewer's rights apply, which is why metrics have a listener of their own. */
export function fleetSamples(hub: Hub, openStreams: () => number): FleetSamples {
  const phases = () => hub.runs.all().map((run) => ({ run, phase: phaseOf(run, approvalsBeside(hub, run)) }));
  const secondsSince = (time: string | null | undefined) =>
    time ? Math.max(0, (hub.now() - Date.parse(time)) / 1000) : 0;
  return {
    runs: () => {
      const all = phases();
      return PHASES.map((phase) => [{ phase }, all.filter((entry) => entry.phase === phase).length]);
    },
    troubledRuns: () =>
      phases().flatMap(({ run, phase }) => {
        const seconds = secondsSince(run.result?.at ?? run.progressing?.at);
        const troubled = phase === 'stuck' || (phase === 'failed' && seconds < FAILURES_FOR_SECONDS);
        return troubled ? [[{ scope: scopeOf(run.namespace), name: run.name, phase }, seconds]] : [];
      }),
    waitingApprovals: () =>
      waitingApprovals(hub).map(({ namespace, name, run, stage, createdAt }) => [
        { scope: scopeOf(namespace), name, run, stage },
        secondsSince(createdAt),
      ]),
    watches: () =>
      hub
        .feeds()
        .filter(({ state }) => state !== 'absent')
        .map(({ twin, state, failure }) => [{ resource: twin.plural }, Number(state === 'following' && !failure)]),
    streams: () => [[{}, openStreams()]],
  };
}
