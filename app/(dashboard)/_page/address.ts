import { filtersOf, type Filters } from '@/lib/client/filters';
import { parseScope, type Ref } from '@/lib/rollouts/ref';

export interface Address<Segment extends string = never> {
  params: Promise<Record<Segment, string>>;
  searchParams: Promise<Record<string, string | string[] | undefined>>;
}

export type ObjectAddress = Address<'scope' | 'name'>;

export const filtersAt = async ({ searchParams }: Pick<Address, 'searchParams'>): Promise<Filters> =>
  filtersOf(Object.entries(await searchParams));

/** Next.js gives a page its path segments still encoded. */
export const segmentAt = async <Segment extends string>({ params }: Address<Segment>, name: Segment): Promise<string> =>
  decodeURIComponent((await params)[name]);

export const refAt = async (address: ObjectAddress): Promise<Ref> => ({
  namespace: parseScope(await segmentAt(address, 'scope')),
  name: await segmentAt(address, 'name'),
});
