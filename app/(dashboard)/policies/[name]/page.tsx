import { segmentAt, type Address } from '@/app/(dashboard)/_page/address';
import { Preload } from '@/app/(dashboard)/_page/preload';
import { PolicyPage } from '@/components/policies/policy-page';
import { sources } from '@/lib/client/sources';

export default async function Page(address: Address<'name'>) {
  const name = await segmentAt(address, 'name');
  return (
    <Preload main={sources.policy(name)}>
      <PolicyPage name={name} />
    </Preload>
  );
}
