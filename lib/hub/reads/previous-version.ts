import { setTimeout as sleep } from 'node:timers/promises';
import { unread } from '@/lib/hub/errors';
import { toGet, toList } from '@/lib/hub/needs';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import { valueOr, type Fact } from '@/lib/rollouts/fact';
import type { Run } from '@/lib/rollouts/objects/run';
import { placementOf } from '@/lib/rollouts/ref';
import { progressOf } from '@/lib/rollouts/runs/headline';
import { clustersAhead, versionAhead, versionByHistory } from '@/lib/rollouts/runs/origin';
import { WIDE_RUN } from '@/lib/rollouts/states';
import { labelledVersion, type LabelledVersion } from '@/lib/rollouts/versions/names';
import { holdingState, versionsFact } from './placement-facts';
import { awaitedLabels, awaitedVersionLabels } from './version-labels';

// A run's page comes from the index, and must not hang on a slow hub for this.
const PATIENCE_MS = { first: 3000, again: 200 };
// An open page asks every 5 s, and is told if the answer changes. Waiting would only delay its updates.
const FRESH_MS = 6000;

async function readAhead(viewpoint: Viewpoint, run: Run, others: Run[], key: string): Promise<void> {
  const { holdingOf } = await holdingState(viewpoint, placementOf(run), clustersAhead(run));
  const held = versionAhead(run, holdingOf);
  viewpoint.hub.previousVersions.set(key, run, held === undefined ? versionByHistory(run, others) : held);
}

/** From the bindings, which the page of a wide run does not wait for. Until they are read, it is null. */
async function previousIndex(viewpoint: Viewpoint, run: Run, others: Run[]): Promise<string | null> {
  const { index, previousVersions, log } = viewpoint.hub;
  if (!clustersAhead(run).length) return versionByHistory(run, others);
  const needs = [toList('bindings', run.namespace), toGet('placements', placementOf(run))];
  const rights = await Promise.all(needs.map((need) => viewpoint.allows(need)));
  // Kept only for those who could have read the same.
  const key = `${run.uid} ${rights.join()} ${others.length > 0}`;
  if (!index.staleness()) {
    const reading = readAhead(viewpoint, run, others, key).catch(unread);
    const last = previousVersions.get(key);
    const isAwaited = progressOf(run).total < WIDE_RUN && (!last || Date.now() - last.readAt > FRESH_MS);
    const patience = PATIENCE_MS[last ? 'again' : 'first'];
    if (!index.isWatching) await reading;
    else if (isAwaited) await Promise.race([reading, sleep(patience, null, { ref: false })]);
    else reading.catch((error: unknown) => log.warn({ error }, 'previous version'));
  }
  return previousVersions.get(key)?.version ?? null;
}

/** The version that a run replaces, with its label. */
export async function previousVersionOf(viewpoint: Viewpoint, run: Run, runs: Fact<Run[]>): Promise<LabelledVersion> {
  const others = valueOr(runs, []);
  const version = await previousIndex(viewpoint, run, others);
  const witness = others.find((other) => other.version === version);
  if (version !== null && witness) return { version, versionLabel: (await awaitedLabels(viewpoint, witness))(witness) };
  if (version === null || viewpoint.index.staleness()) return labelledVersion(version, {});
  const placement = placementOf(run);
  const versions = await versionsFact(viewpoint, placement).catch(unread);
  return labelledVersion(
    version,
    versions ? await awaitedVersionLabels(viewpoint, placement, versions, [version]) : {},
  );
}
