import { setTimeout as sleep } from 'node:timers/promises';
import { unread } from '@/lib/hub/errors';
import { toGet, toList } from '@/lib/hub/needs';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import { unknown, valueOr, type Fact } from '@/lib/rollouts/findings/facts';
import type { Run } from '@/lib/rollouts/objects/run';
import { sibling } from '@/lib/rollouts/ref';
import { labelled, type Labelled } from '@/lib/rollouts/releases/names';
import { progressOf } from '@/lib/rollouts/runs/headline';
import { clustersAhead, versionAhead, versionByHistory } from '@/lib/rollouts/runs/origin';
import { WIDE_RUN } from '@/lib/rollouts/states';
import { awaitedLabels, awaitedVersionLabels } from './labels';
import { holdingState, versionsFact } from './placement-facts';

// A run's page comes from the index, and must not hang on a slow hub for this.
const PATIENCE_MS = { first: 3000, again: 200 };
// An open page asks every 5 s, and is told if the answer changes. Waiting would only delay its updates.
const FRESH_MS = 6000;

async function readAhead(viewpoint: Viewpoint, run: Run, others: Run[], key: string): Promise<void> {
  const { index } = viewpoint;
  const versions = Promise.resolve(unknown('It was not needed.'));
  const { holdingOf } = await holdingState(viewpoint, sibling(run, run.placement), clustersAhead(run), versions);
  const held = versionAhead(run, holdingOf);
  const version = held === undefined ? versionByHistory(run, others) : held;
  const isNews = index.origins.get(key)?.version !== version;
  index.origins.set(key, { version, readAt: Date.now() });
  if (isNews) index.touch(run);
}

/** From the bindings, which the page of a wide run does not wait for. Until they are read, it is null. */
async function previousVersion(viewpoint: Viewpoint, run: Run, others: Run[]): Promise<string | null> {
  const { index } = viewpoint;
  if (!clustersAhead(run).length) return versionByHistory(run, others);
  const needs = [toList('bindings', run.namespace), toGet('placements', sibling(run, run.placement))];
  const rights = await Promise.all(needs.map((need) => viewpoint.allows(need)));
  // Kept only for those who could have read the same.
  const key = `${run.uid} ${rights.join()} ${others.length > 0}`;
  if (!index.staleness()) {
    const reading = readAhead(viewpoint, run, others, key).catch(unread);
    const last = index.origins.get(key);
    const isAwaited = progressOf(run).total < WIDE_RUN && (!last || Date.now() - last.readAt > FRESH_MS);
    const patience = PATIENCE_MS[last ? 'again' : 'first'];
    if (!index.isWatching) await reading;
    else if (isAwaited) await Promise.race([reading, sleep(patience, null, { ref: false })]);
    else reading.catch((error: unknown) => index.options.log.warn({ error }, 'previous version'));
  }
  return index.origins.get(key)?.version ?? null;
}

/** The release that a run replaces. */
export async function previousRelease(viewpoint: Viewpoint, run: Run, runs: Fact<Run[]>): Promise<Labelled> {
  const others = valueOr(runs, []);
  const version = await previousVersion(viewpoint, run, others);
  const witness = others.find((other) => other.version === version);
  if (version !== null && witness)
    return { version, versionLabel: (await awaitedLabels(viewpoint, [witness]))(witness) };
  if (version === null || viewpoint.index.staleness()) return labelled(version, {});
  const placement = sibling(run, run.placement);
  const versions = await versionsFact(viewpoint, placement).catch(unread);
  return labelled(version, versions ? await awaitedVersionLabels(viewpoint, placement, versions, [version]) : {});
}
