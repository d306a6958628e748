import { filtersAt, refAt, type ObjectAddress } from '@/app/(dashboard)/_page/address';
import { Preload } from '@/app/(dashboard)/_page/preload';
import { RunPage } from '@/components/runs/run-page';
import { diffChoiceIn, sources } from '@/lib/client/sources';
import { runtime } from '@/lib/http/runtime';
import type { RunDetail } from '@/lib/rollouts/views/run';

// The checks read a binding for each cluster, which neither a wide run nor a click within the dashboard waits for.
const WIDE_RUN = 200;

export default async function Page(address: ObjectAddress) {
  const [ref, filters] = await Promise.all([refAt(address), filtersAt(address)]);
  const { tab } = filters;
  const beside = (run: RunDetail) => [
    run.progress.total < WIDE_RUN && runtime().isWholePage() ? sources.findings(ref) : null,
    sources.runHealth(ref),
    tab === 'changes' ? sources.changes(ref, diffChoiceIn(filters)) : null,
    tab === 'yaml' ? sources.runYaml(ref) : null,
  ];
  return (
    <Preload main={sources.run(ref)} beside={beside}>
      <RunPage address={ref} />
    </Preload>
  );
}
