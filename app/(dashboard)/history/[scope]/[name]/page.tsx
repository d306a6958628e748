import { filtersAt, refAt, type ObjectAddress } from '@/app/(dashboard)/_page/address';
import { Preload } from '@/app/(dashboard)/_page/preload';
import { EntryPage } from '@/components/history/entry-page';
import { sources } from '@/lib/client/sources';

export default async function Page(address: ObjectAddress) {
  const [ref, { uid }] = await Promise.all([refAt(address), filtersAt(address)]);
  return (
    <Preload main={sources.historyEntry(ref, uid)}>
      <EntryPage address={ref} />
    </Preload>
  );
}
