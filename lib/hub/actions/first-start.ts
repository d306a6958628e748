import { setTimeout as sleep } from 'node:timers/promises';
import { asRefusal } from '@/lib/hub/errors';
import { runsOf } from '@/lib/hub/reads/indexed';
import { memoryFact } from '@/lib/hub/reads/memory';
import { fetchRun } from '@/lib/hub/reads/objects';
import { freshVersions } from '@/lib/hub/reads/owned';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import { NOT_NEEDED } from '@/lib/rollouts/fact';
import type { Run } from '@/lib/rollouts/objects/run';
import {
  doubtAboutContent,
  failedAtOnce,
  gotWithdrawn,
  leftUnstarted,
  NO_STAGES_YET,
  NO_VERSION_YET,
  type Doubt,
} from '@/lib/rollouts/planning/first-start';
import { placementOf, sibling, type Ref } from '@/lib/rollouts/ref';
import type { NewRunReply } from '@/lib/rollouts/views/evidence';
import type { NewRun } from '@/lib/rollouts/views/inputs';
import { setRunState } from './run-state';

const INITIALIZE_MS = 15_000;

/** Null if the hub does not get to it in time, or it is gone. */
export async function whenInitialized(viewpoint: Viewpoint, ref: Ref, uid: string): Promise<Run | null> {
  const deadline = Date.now() + INITIALIZE_MS;
  for (let pause = 50; Date.now() < deadline; pause = Math.min(2 * pause, 200)) {
    const run = await fetchRun(viewpoint, ref);
    if (run?.uid !== uid) return null;
    if (run.initialized || run.result) return run;
    await sleep(pause);
  }
  return null;
}

/** `objections` are those that its plan showed. */
type Asked = Pick<NewRun, 'version' | 'despite' | 'comment'> & { objections: string[] };

/** A version that was named is what it is. */
async function doubtAboutVersion(viewpoint: Viewpoint, run: Run): Promise<Doubt | null> {
  if (run.askedVersion !== null) return null;
  const [versions, runs] = await Promise.all([freshVersions(viewpoint, run), runsOf(viewpoint, placementOf(run))]);
  const memory = await memoryFact(viewpoint, placementOf(run), { placement: NOT_NEEDED, runs, versions });
  return doubtAboutContent(run, versions) ?? gotWithdrawn(run, { runs, versions, memory });
}

async function checkAndStart(viewpoint: Viewpoint, created: NewRunReply, uid: string, asked: Asked) {
  const run = await whenInitialized(viewpoint, created.run, uid);
  if (!run) return leftUnstarted(created, asked.version === null ? NO_VERSION_YET : NO_STAGES_YET);
  const doubt = failedAtOnce(run) ?? (await doubtAboutVersion(viewpoint, run));
  if (doubt) return leftUnstarted(created, doubt);
  const { despite, objections } = asked;
  const input = { uid, despite, comment: despite?.length ? asked.comment : '' };
  await setRunState(viewpoint, sibling(run, run.name), 'start', input, { judge: () => objections });
  const message = `Run ${run.name} was created with version ${run.version}, and started.`;
  return { ...created, version: run.version, outcome: 'started' as const, message };
}

/**
 * Starts a run once the hub has initialized it, unless it got old or withdrawn content, or stages that a rule refuses.
 * The run exists, so a refusal is only news about it.
 */
export function startIfSound(
  viewpoint: Viewpoint,
  created: NewRunReply,
  uid: string,
  asked: Asked,
): Promise<NewRunReply> {
  return checkAndStart(viewpoint, created, uid, asked).catch((error: unknown) => {
    const refusal = asRefusal(error);
    if (!refusal) throw error;
    const unstarted = leftUnstarted(created, { why: refusal.message });
    if (refusal.code !== 'outcome-unknown') return unstarted;
    return {
      ...unstarted,
      message: `Run ${created.run.name} was created, but its start is not confirmed. ${refusal.message}`,
    };
  });
}
