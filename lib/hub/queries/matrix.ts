import pLimit from 'p-limit';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import { known, unknown } from '@/lib/rollouts/findings/facts';
import { inScope, pageOf, searcher } from '@/lib/rollouts/lists';
import { readBinding } from '@/lib/rollouts/objects/binding';
import { readSnapshotPart, versionsOf } from '@/lib/rollouts/objects/snapshot';
import { holdingsOf } from '@/lib/rollouts/placements/holdings';
import { labelOf, sibling, type Ref } from '@/lib/rollouts/ref';
import { columnKeys, columnOf, columnsBy } from '@/lib/rollouts/releases/columns';
import { bindingsSuffice, contentsShown, matrixRow, versionsShown } from '@/lib/rollouts/releases/matrix';
import type { MatrixFilter } from '@/lib/rollouts/views/inputs';
import type { Matrix } from '@/lib/rollouts/views/matrix';
import { runsOf } from './indexed';
import { labelScopes, labelVersionsLater, unlabelledAmong, versionLabels } from './labels';
import { ownedByMany } from './owned-by-many';
import { membersFact, placementFact } from './placement-facts';
import { approvalsIn, placementNames } from './placements';
import { runningFinder } from './running';

async function columnsFor(viewpoint: Viewpoint, asked: string | undefined) {
  const { index } = viewpoint;
  const [members, visible] = await Promise.all([
    membersFact(viewpoint),
    viewpoint.visibility('strategies', () => index.strategies.namespaces()),
  ]);
  if (!members.known) {
    const notices = [`All clusters share one column, since their labels are not known. ${members.reason}`];
    return { by: null, keys: [], columns: [null], notices, columnOf: () => null };
  }
  const fleet = index.clusters.all();
  const strategies = index.strategies
    .all()
    .filter(({ namespace, isOfRestore }) => visible.has(namespace) && !isOfRestore);
  const keys = columnKeys(fleet, strategies);
  const by = asked ?? keys[0] ?? null;
  const columns = by === null ? [null] : columnsBy(by, fleet, strategies);
  const notices =
    by !== null && columns.every((column) => column === null) ? [`No cluster has the label \`${by}\`.`] : [];
  return { by, keys, columns, notices, columnOf: (cluster: string) => columnOf(members.value(cluster), by) };
}

type Layout = Awaited<ReturnType<typeof columnsFor>>;

async function filledRows(viewpoint: Viewpoint, refs: Ref[], layout: Layout, named: boolean) {
  const scopes = await labelScopes(
    viewpoint,
    refs.map(({ namespace }) => namespace),
  );
  const [bindingsOf, partsOf] = await Promise.all([
    ownedByMany(viewpoint, 'bindings', refs, readBinding),
    ownedByMany(
      viewpoint,
      'snapshots',
      refs.filter(({ namespace }) => scopes.has(namespace)),
      readSnapshotPart,
    ),
  ]);
  let unlabelled = 0;
  const items = await pLimit(8).map(refs, async (ref) => {
    const [bindings, parts] = [bindingsOf(ref), partsOf(ref)];
    const [placement, runs, find] = await Promise.all([
      bindingsSuffice(bindings) ? unknown('It was not needed.') : placementFact(viewpoint, ref),
      runsOf(viewpoint, ref),
      approvalsIn(viewpoint, ref),
    ]);
    const versions = parts.known ? versionsOf(parts.value) : [];
    const facts = { placement, bindings, runs, versions: parts.known ? known(versions) : parts };
    const labels = parts.known ? versionLabels(viewpoint, ref, versions) : {};
    const state = { ...facts, holdingOf: holdingsOf(facts) };
    const runningOn = await runningFinder(viewpoint, ref, versions, parts.known ? contentsShown(state) : [], named);
    const row = matrixRow(ref, layout.columns, { state, find, labels, runningOn, named, columnOf: layout.columnOf });

    const missing = unlabelledAmong(viewpoint, versions, versionsShown(row));
    labelVersionsLater(viewpoint, ref, missing);
    unlabelled += missing.length;
    return row;
  });
  return { items, unlabelled };
}

/** Reads only what the rows of one page need. */
export async function getMatrix(viewpoint: Viewpoint, filter: MatrixFilter): Promise<Matrix> {
  const { refs, notices } = await placementNames(viewpoint, filter);
  const layout = await columnsFor(viewpoint, filter.by);
  const matches = searcher(filter.q);
  const found = refs.filter(
    (ref) => inScope(ref, filter) && ref.name === (filter.placement ?? ref.name) && matches(() => [labelOf(ref)]),
  );
  const page = pageOf(found, filter).map((ref) => sibling(ref, ref.name));
  const { items, unlabelled } = filter.cells
    ? await filledRows(viewpoint, page, layout, filter.placement !== undefined)
    : { items: page.map((ref) => ({ ...ref, cells: [], problem: null })), unlabelled: 0 };
  // A binding can outlive its member cluster, which then has no label.
  const columns = [...new Set([...layout.columns, ...items.flatMap(({ cells }) => cells.map(({ column }) => column))])];
  return {
    by: layout.by,
    keys: layout.keys,
    columns,
    items,
    total: found.length,
    unlabelled,
    notices: [...notices, ...layout.notices],
  };
}
