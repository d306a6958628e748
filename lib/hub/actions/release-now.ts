import { setTimeout as sleep } from 'node:timers/promises';
import { isRefusal, Refusal } from '@/lib/auth/refusal';
import { notFound } from '@/lib/hub/errors';
import { toCreate, toDiscard, toReadSnapshots, toStart, type Need } from '@/lib/hub/needs';
import { changesOfRun, getPlacementChanges } from '@/lib/hub/queries/changes';
import { readinessOf } from '@/lib/hub/queries/readiness';
import { detailOf } from '@/lib/hub/queries/runs';
import { findingsOf } from '@/lib/hub/reads/findings';
import { focusOn, focusOnRun } from '@/lib/hub/reads/focus';
import { fetchRun } from '@/lib/hub/reads/objects';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import { objections } from '@/lib/rollouts/approvals/objections';
import type { Run } from '@/lib/rollouts/objects/run';
import { refusesCreate } from '@/lib/rollouts/planning/draft';
import type { NamedRun } from '@/lib/rollouts/planning/new-run';
import { prepareRelease, type Prepared, type ReleasePorts } from '@/lib/rollouts/planning/release';
import { fullName, placementOf, sibling, type Ref } from '@/lib/rollouts/ref';
import { hasEndedBadly, isSameRelease, judgeStart } from '@/lib/rollouts/runs/pipeline-verdicts';
import type { Changes } from '@/lib/rollouts/views/changes';
import type { NewRunReply } from '@/lib/rollouts/views/evidence';
import type { NewRun } from '@/lib/rollouts/views/inputs';
import { listNames } from '@/lib/rollouts/words/wording';
import { createRun } from './create-run';
import { discardRun } from './discard';
import { dryRunOf, planRun } from './plan-run';
import { setRunState } from './run-state';
import { refuseOn } from './write';

// The release flow with nobody to ask, for a command whose index is focused and not watched.

const WHOLE = { limit: 1000, offset: 0 };

const MOST_TRIES = 60;
const MOVED = ['not-found', 'replaced', 'not-applicable'];
// The other call judges a run as soon as the hub has initialized it. Whoever discards one later means it to be gone.
const TWIN_MS = 10_000;

type Report = ReleasePorts['report'];

export interface Released extends Pick<NewRunReply, 'message' | 'version' | 'findings' | 'unchecked'> {
  outcome: 'previewed' | 'started' | 'started-before' | 'unchanged' | 'blocked' | 'failed' | 'timed-out';
  /** Null if none is left. In a preview, the one that would be made. */
  run: Ref | null;
  /** Null if it is not known, or may not be read. */
  changes: Changes | null;
}

const unlessRefused = (changes: Promise<Changes>) =>
  changes.catch((error: unknown) => (isRefusal(error, 403, 404, 409) ? null : Promise.reject(error)));

/** All at once, so that a missing right leaves no run behind. */
const needsOfRelease = (wanted: NamedRun): Need[] => [
  ...toCreate(wanted),
  ...toStart(wanted),
  ...(wanted.version === null ? [...toDiscard(wanted), ...toReadSnapshots('snapshots', wanted.namespace)] : []),
];

async function preflight(viewpoint: Viewpoint, wanted: NewRun): Promise<NewRunReply> {
  await focusOn(viewpoint, { placement: placementOf(wanted), strategy: wanted.strategy, run: null });
  return wanted.dryRun ? dryRunOf(viewpoint, wanted, true) : planRun(viewpoint, wanted);
}

/** What is said when no run is made. */
async function previewed(
  viewpoint: Viewpoint,
  wanted: NewRun,
  plan: NewRunReply,
  despite: string[],
): Promise<Released> {
  const { version, unchecked } = plan;
  const { findings, isBlocked } = judgeStart(plan.findings, plan.barriers, despite);
  const placement = placementOf(wanted);
  const changes =
    version === null ? null : await unlessRefused(getPlacementChanges(viewpoint, placement, { ...WHOLE, to: version }));
  const facts = { version, findings, unchecked, changes };
  if (isBlocked)
    return { ...facts, outcome: 'blocked', run: null, message: 'A blocker stands in the way, so no run was made.' };
  const unknown = version === null ? ' What it changes is not known until the hub has made a version.' : '';
  const message = `Run ${fullName(plan.run)} would be made and started. Nothing was written.${unknown}`;
  return { ...facts, outcome: 'previewed', run: sibling(plan.run, plan.run.name), message };
}

/** `existing` is what an earlier try of the same command left. `judged` is the reading of the run that was found ready. */
async function prepare(
  viewpoint: Viewpoint,
  wanted: NamedRun,
  existing: Run | null,
  report: Report,
): Promise<Prepared & { judged: Run }> {
  const ref = sibling(wanted, wanted.name);
  let left = existing?.uid;
  let judged: Run | undefined;
  const prepared = await prepareRelease({
    async create() {
      if (left) return { ...ref, uid: left };
      await preflight(viewpoint, wanted);
      return { ...ref, uid: (await createRun(viewpoint, { ...wanted, start: false })).run.uid ?? '' };
    },
    async readiness() {
      judged = await focusOnRun(viewpoint, ref);
      return readinessOf(viewpoint, judged);
    },
    async discard({ uid }) {
      left = undefined;
      await discardRun(viewpoint, ref, { uid, comment: 'It got the previous content.', ifUnstarted: true });
      return null;
    },
    ...{ report, sleep, now: Date.now },
  });
  if (!judged) throw notFound('runs', ref);
  if (judged.uid !== prepared.run.uid) throw new Refusal(409, 'replaced', prepared.readiness.message);
  return { ...prepared, judged };
}

async function startIfClear(
  viewpoint: Viewpoint,
  { run: { uid, ...ref }, readiness, judged: run }: Prepared & { judged: Run },
  given: NewRun,
  despite: string[],
): Promise<Released> {
  const { state, message } = readiness;
  const name = fullName(ref);
  const { phase, headline, version, barriers } = await detailOf(viewpoint, run);
  const [{ items, unchecked }, changes] = await Promise.all([
    findingsOf(viewpoint, run),
    unlessRefused(changesOfRun(viewpoint, run, WHOLE)),
  ]);
  const { findings, isBlocked } = judgeStart(items, barriers, despite);
  const said = (outcome: Released['outcome'], text: string): Released => ({
    outcome,
    message: text,
    run: ref,
    version,
    changes,
    findings,
    unchecked,
  });

  if (state === 'started')
    return said(hasEndedBadly(phase) ? 'failed' : 'started-before', `Run ${name} was started before. ${headline}`);
  if (state === 'pending') return said('timed-out', `${message} Run ${name} is left unstarted.`);
  if (state === 'failed') return said('failed', message);
  if (state === 'unchanged' && run.askedVersion === null) {
    await discardRun(viewpoint, ref, { uid, comment: 'Nothing had changed.', ifUnstarted: true });
    return { ...said('unchanged', `${message} No run is left.`), run: null };
  }
  if (state === 'old') return said('blocked', `${message} Run ${name} is left unstarted.`);
  if (isBlocked) return said('blocked', `A blocker stands in the way, so run ${name} is left unstarted.`);

  const passed = objections(findings, null);
  const comment = given.despite?.length ? given.comment : passed.length ? `Despite ${listNames(passed)}.` : '';
  function judge(current: Run) {
    if (current.state === 'Stop') throw new Refusal(409, 'not-applicable', `Run ${name} has been started and stopped.`);
    return passed;
  }
  const { changed } = await setRunState(viewpoint, ref, 'start', { uid, comment, despite: given.despite }, { judge });
  if (!changed) return said('started-before', `Run ${name} was started before.`);
  return said('started', `${state === 'new' ? '' : `${message} `}Run ${name} was started.`);
}

/** What is said of a run that has the name already, unless the release can go on with it. */
function besideExisting(existing: Run, given: NewRun): Released | null {
  const name = fullName(existing);
  const facts = { version: existing.version, changes: null, findings: [], unchecked: [] };
  if (!isSameRelease(existing, given)) {
    const message = `Run ${name} exists, with another placement, strategy or version. Choose another name.`;
    return { ...facts, outcome: 'blocked', message, run: null, version: null };
  }
  if (!given.dryRun) return null;
  const message = `Run ${name} exists, so no other would be made. Nothing was written.`;
  return { ...facts, outcome: 'previewed', message, run: sibling(existing, existing.name) };
}

async function tryRelease(viewpoint: Viewpoint, given: NewRun, despite: string[], report: Report): Promise<Released> {
  const existing = given.name === undefined ? null : await fetchRun(viewpoint, sibling(given, given.name));
  if (existing?.deleting) throw new Refusal(409, 'name-taken', `Run ${fullName(existing)} is still being deleted.`);
  const said = existing && besideExisting(existing, given);
  if (said) return said;

  const plan = existing ? null : await preflight(viewpoint, given);
  if (given.name !== undefined) refuseOn(plan?.findings.find(({ code }) => code === 'name-taken'));
  const isRefused = plan && (plan.findings.some(refusesCreate) || judgeStart([], plan.barriers, despite).isBlocked);
  if (plan && (given.dryRun || isRefused)) return previewed(viewpoint, given, plan, despite);
  const wanted = { ...given, name: given.name ?? plan?.run.name ?? '' };
  await viewpoint.requireForWrite(...needsOfRelease(wanted));
  return startIfClear(viewpoint.afresh(), await prepare(viewpoint, wanted, existing, report), given, despite);
}

/** Two calls with one name are one release. Whichever finds that the other has moved the run begins again from there. */
export async function releaseNow(viewpoint: Viewpoint, given: NewRun, despite: string[], report: Report) {
  for (let tries = 1; ; tries++) {
    let heldSince = -Infinity;
    const noteAndReport: Report = (step) => {
      if (step.step === 'checking') heldSince = performance.now();
      report(step);
    };
    try {
      return await tryRelease(tries > 1 ? viewpoint.afresh() : viewpoint, given, despite, noteAndReport);
    } catch (error) {
      const code = isRefusal(error) ? error.code : '';
      const isOvertaken = code === 'name-taken' || (MOVED.includes(code) && performance.now() - heldSince < TWIN_MS);
      if (given.name === undefined || !isOvertaken || tries >= MOST_TRIES) throw error;
      await sleep(250);
    }
  }
}
