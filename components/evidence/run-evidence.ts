import { isPassing } from '@/lib/client/api';
import { sources } from '@/lib/client/sources';
import { isSettled, useSource } from '@/lib/client/use-source';
import { objections } from '@/lib/rollouts/approvals/objections';
import type { RunDetail } from '@/lib/rollouts/views/run';

/** What a run's page shows, and what a start or a resume goes by: the same as an approval. */
export function useRunEvidence(run: RunDetail) {
  const findings = useSource(sources.findings(run));
  const health = useSource(sources.runHealth(run));
  const { data, failure } = findings;
  // An earlier reply can be of the run before the hub gave it a version, or of another run of its name.
  const isChecked = data ? data.uid === run.uid && !data.provisional : failure !== undefined && !isPassing(failure);
  return {
    findings,
    health,
    settled: isChecked && isSettled(health),
    objections: objections(data?.items ?? [], health.data?.overall ?? null),
  };
}
