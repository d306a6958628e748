import { filtersAt, type Address } from '@/app/(dashboard)/_page/address';
import { Preload } from '@/app/(dashboard)/_page/preload';
import { HistoryPage } from '@/components/history/history-page';
import { historySources } from '@/lib/client/history-sources';

export default async function Page(address: Address) {
  const filters = await filtersAt(address);
  return (
    <Preload main={historySources.list(filters)} beside={() => [historySources.figures(filters)]}>
      <HistoryPage />
    </Preload>
  );
}
