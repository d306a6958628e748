import { redirect } from 'next/navigation';
import { segmentAt, type Address } from '@/app/(dashboard)/_page/address';
import { paths } from '@/lib/rollouts/paths';

export default async function Page(address: Address<'source'>) {
  redirect(paths.options({ source: await segmentAt(address, 'source') }));
}
