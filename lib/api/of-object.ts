import type { z } from 'zod';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import type { Ref } from '@/lib/rollouts/ref';
import { objectPath, refOf } from '@/lib/rollouts/views/inputs';

/** For a route at …/{scope}/{name} that hands the object's name and its query to a function. */
export const ofObject = <Reply, Query>(query: (viewpoint: Viewpoint, ref: Ref, query: Query) => Reply) => ({
  params: objectPath,
  answer: (viewpoint: Viewpoint, given: { params: z.infer<typeof objectPath>; query: Query }) =>
    query(viewpoint, refOf(given.params), given.query),
});
