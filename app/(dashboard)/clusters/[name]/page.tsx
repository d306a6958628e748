import { segmentAt, type Address } from '@/app/(dashboard)/_page/address';
import { Preload } from '@/app/(dashboard)/_page/preload';
import { ClusterPage } from '@/components/clusters/cluster-page';
import { sources } from '@/lib/client/sources';

export default async function Page(address: Address<'name'>) {
  const name = await segmentAt(address, 'name');
  return (
    <Preload main={sources.cluster(name)}>
      <ClusterPage name={name} />
    </Preload>
  );
}
