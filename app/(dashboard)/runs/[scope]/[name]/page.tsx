import { filtersAt, refAt, type ObjectAddress } from '@/app/(dashboard)/_page/address';
import { Preload } from '@/app/(dashboard)/_page/preload';
import { RunPage } from '@/components/runs/run-page';
import { healthAtGate, sources } from '@/lib/client/sources';
import type { RunDetail } from '@/lib/rollouts/views/run';

// The checks read a binding for each cluster, and the pipeline of a wide run does not wait for that.
const WIDE_RUN = 200;

export default async function Page(address: ObjectAddress) {
  const [ref, { tab, from }] = await Promise.all([refAt(address), filtersAt(address)]);
  const beside = (run: RunDetail) => [
    run.progress.total < WIDE_RUN ? sources.findings(ref) : null,
    healthAtGate(run),
    tab === 'changes' ? sources.changes(ref, from) : null,
    tab === 'yaml' ? sources.runYaml(ref) : null,
  ];
  return (
    <Preload main={sources.run(ref)} beside={beside}>
      <RunPage address={ref} />
    </Preload>
  );
}
