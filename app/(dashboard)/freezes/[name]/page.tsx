import { segmentAt, type Address } from '@/app/(dashboard)/_page/address';
import { Preload } from '@/app/(dashboard)/_page/preload';
import { FreezePage } from '@/components/freezes/freeze-page';
import { sources } from '@/lib/client/sources';

export default async function Page(address: Address<'name'>) {
  const name = await segmentAt(address, 'name');
  return (
    <Preload main={sources.freeze(name)}>
      <FreezePage name={name} />
    </Preload>
  );
}
