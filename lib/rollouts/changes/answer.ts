import type { Fact } from '@/lib/rollouts/fact';
import { pageOf } from '@/lib/rollouts/lists';
import type { Changes, Sides } from '@/lib/rollouts/views/changes';
import type { Paging } from '@/lib/rollouts/views/inputs';
import { overridesIn, type Move } from './moves';
import type { Overview } from './overview';
import type { Question } from './question';

const BLANK = {
  cluster: null,
  items: [],
  total: 0,
  groups: [],
  common: null,
  special: [],
  omittedSpecial: 0,
  labels: {},
  guess: null,
};

export const noChanges = ({ moves, obstacle, ...subject }: Question, unavailable: string): Changes => ({
  ...{ ...subject, ...BLANK, unavailable },
  from: moves[0]?.before.version ?? null,
  withoutOverrides: null,
});

/** One page of a diff, which says so if it was made without the overrides. */
export function changesPage(
  { moves, obstacle, ...subject }: Question,
  { items, ...overview }: Overview,
  overrides: Fact<unknown>,
  page: Paging,
  labels: Changes['labels'],
): Omit<Changes, 'guess'> {
  return {
    ...{ ...subject, ...overview, labels },
    ...(!overview.cluster && { cluster: null, groups: [] }),
    items: pageOf(items, page),
    total: items.length,
    common: overview.common && pageOf(overview.common, page),
    ...(page.limit === 0 && { special: [], omittedSpecial: overview.special.length + overview.omittedSpecial }),
    withoutOverrides: overrides.known
      ? null
      : `Overrides are not in this diff, so clusters may get something else. ${overrides.reason}`,
  };
}

/** Manifests that were rendered without their overrides are not what the cluster has or gets, so they are withheld. */
export function trueManifests(move: Move, rendered: Sides, overrides: Fact<unknown>): Sides {
  if (overrides.known || !overridesIn([move]).length) return rendered;
  return {
    cluster: move.cluster,
    before: move.before.overrides.length ? null : rendered.before,
    after: move.after.overrides.length ? null : rendered.after,
    problem: `The cluster's overrides cannot be applied. ${overrides.reason} ${rendered.problem ?? ''}`.trim(),
  };
}
