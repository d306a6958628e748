import { redirect } from 'next/navigation';
import { filtersAt, refAt, type ObjectAddress } from '@/app/(dashboard)/_page/address';
import { answerOf, identifyViewer } from '@/app/(dashboard)/_page/preload';
import { MissingRun } from '@/components/runs/missing-run';
import { FailureNotice } from '@/components/ui/loaded';
import { Page } from '@/components/ui/page';
import { runtime } from '@/lib/http/runtime';
import { getLatestRun } from '@/lib/hub/queries/placements';
import { paths } from '@/lib/rollouts/paths';
import { fullName } from '@/lib/rollouts/ref';

export default async function LatestRun(address: ObjectAddress) {
  const [placement, viewer] = await Promise.all([refAt(address), identifyViewer()]);
  const { data: run, failure } = viewer.failure ? viewer : await answerOf(getLatestRun(viewer.data, placement));
  if (run) redirect(paths.run(run, await filtersAt(address)));
  runtime().setPageStatus(failure.status);
  return (
    <Page title="Newest run" parent={{ label: fullName(placement), path: paths.placement(placement) }}>
      <FailureNotice failure={failure} />
      {failure.status === 404 && <MissingRun />}
    </Page>
  );
}
