import type { ComponentType } from 'react';
import type { Source } from '@/lib/client/api-urls';
import type { Filters } from '@/lib/client/filters';
import type { Ref } from '@/lib/rollouts/ref';
import { filtersAt, refAt, type Address, type ObjectAddress } from './address';
import { Preload } from './preload';

/** A page that shows one JSON route, with the filters in its URL. */
export function listPage(sourceOf: (filters: Filters) => Source, List: ComponentType) {
  return async function ListPage(address: Address) {
    return (
      <Preload main={sourceOf(await filtersAt(address))}>
        <List />
      </Preload>
    );
  };
}

/** A page that shows the object at /SECTION/SCOPE/NAME. */
export function objectPage(sourceOf: (ref: Ref) => Source, Detail: ComponentType<{ address: Ref }>) {
  return async function ObjectPage(address: ObjectAddress) {
    const ref = await refAt(address);
    return (
      <Preload main={sourceOf(ref)}>
        <Detail address={ref} />
      </Preload>
    );
  };
}
