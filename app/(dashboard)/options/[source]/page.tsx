import { redirect } from 'next/navigation';
import { segmentAt, type Address } from '@/app/(dashboard)/_page/address';
import { withQuery } from '@/lib/rollouts/ref';

export default async function Page(address: Address<'source'>) {
  redirect(withQuery('/options', { source: await segmentAt(address, 'source') }));
}
