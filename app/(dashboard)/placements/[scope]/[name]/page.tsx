import { refAt, type ObjectAddress } from '@/app/(dashboard)/_page/address';
import { Preload } from '@/app/(dashboard)/_page/preload';
import { PlacementPage } from '@/components/placements/placement-page';
import { historySources } from '@/lib/client/history-sources';
import { sources } from '@/lib/client/sources';

export default async function Page(address: ObjectAddress) {
  const ref = await refAt(address);
  return (
    <Preload main={sources.placement(ref)} beside={() => [historySources.ofPlacement(ref)]}>
      <PlacementPage address={ref} />
    </Preload>
  );
}
