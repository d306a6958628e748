import { filtersAt, refAt, type ObjectAddress } from '@/app/(dashboard)/_page/address';
import { leadToRecord } from '@/app/(dashboard)/_page/gone';
import { Preload } from '@/app/(dashboard)/_page/preload';
import { RunPage } from '@/components/runs/run-page';
import { diffChoiceIn, sources } from '@/lib/client/sources';
import { runtime } from '@/lib/http/runtime';
import { WIDE_RUN } from '@/lib/rollouts/states';
import type { RunDetail } from '@/lib/rollouts/views/run';

export default async function Page(address: ObjectAddress) {
  const [ref, filters] = await Promise.all([refAt(address), filtersAt(address)]);
  const beside = (run: RunDetail) => [
    // The checks read a binding for each cluster, which a click does not wait for either.
    run.progress.total < WIDE_RUN && runtime().rendersDocument() ? sources.findings(ref) : null,
    sources.runHealth(ref),
    filters.tab === 'changes' ? sources.changes(ref, diffChoiceIn(filters)) : null,
    filters.tab === 'yaml' ? sources.runYaml(ref) : null,
  ];
  return (
    <Preload main={sources.run(ref)} beside={beside} otherwise={() => leadToRecord([ref])}>
      <RunPage address={ref} />
    </Preload>
  );
}
