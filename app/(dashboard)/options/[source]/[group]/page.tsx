import { filtersAt, segmentAt, type Address } from '@/app/(dashboard)/_page/address';
import { identifyViewer } from '@/app/(dashboard)/_page/preload';
import { FollowRevision } from '@/components/options/follow-revision';
import { GroupPage } from '@/components/options/group-page';
import { Notices } from '@/components/ui/callout';
import { Page } from '@/components/ui/page';
import { runtime } from '@/lib/http/runtime';
import { findGroup } from '@/lib/options/model';
import { revisionOf } from '@/lib/options/revision';
import { paths } from '@/lib/rollouts/paths';

export default async function OptionGroup(address: Address<'source' | 'group'>) {
  if ((await identifyViewer()).failure) return null;
  const [name, id] = await Promise.all([segmentAt(address, 'source'), segmentAt(address, 'group')]);
  const [{ version }, all] = await Promise.all([filtersAt(address), runtime().options.all()]);
  const source = all.find((candidate) => candidate.name === name);
  const group = source && findGroup(source, id, version);
  if (!group) runtime().setPageStatus(404);
  const absence = source
    ? `Source ${name} has no ${id}${version ? ` in ${version}` : ''}.`
    : `There is no source named ${name}.`;
  return (
    <>
      {source && group ? (
        <GroupPage source={source} group={group} />
      ) : (
        <Page title={id} parent={{ label: 'Options', path: paths.options() }}>
          <Notices notices={[absence, ...(source?.problems ?? [])]} />
        </Page>
      )}
      <FollowRevision shown={revisionOf(all)} />
    </>
  );
}
