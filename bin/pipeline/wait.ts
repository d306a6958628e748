import { setTimeout as sleep } from 'node:timers/promises';
import { Refusal } from '@/lib/auth/refusal';
import { asRefusal, notFound } from '@/lib/hub/errors';
import { toGet } from '@/lib/hub/needs';
import { wentDownOf } from '@/lib/hub/reads/findings';
import { freezesAtGate } from '@/lib/hub/reads/held-gate';
import { approvalsBeside } from '@/lib/hub/reads/indexed';
import { fetchEach, fetchRun } from '@/lib/hub/reads/objects';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import { causeOf, isKubeError } from '@/lib/kube/errors';
import type { Checked } from '@/lib/rollouts/findings/check';
import type { Run } from '@/lib/rollouts/objects/run';
import { fullName, siblings, type Ref } from '@/lib/rollouts/ref';
import { activeStage } from '@/lib/rollouts/runs/phase';
import { waitVerdict } from '@/lib/rollouts/runs/pipeline-verdicts';
import { runRow } from '@/lib/rollouts/runs/row';
import type { FindingCode } from '@/lib/rollouts/states';
import type { Finding } from '@/lib/rollouts/views/evidence';
import type { RunRow } from '@/lib/rollouts/views/run';
import { hubTime, parseGoDuration } from '@/lib/rollouts/words/duration';
import { oneLine } from '@/lib/rollouts/words/wording';
import { findingLines, printJson, printLines, runLine } from './print';
import { connect, EXIT, parseCommand } from './session';

const ASK_EVERY_MS = 1000;
// An API server that is starting refuses for a moment what it will allow.
const REFUSALS_FOR_MS = 30_000;
// The checks read a binding for each cluster, and all freezes.
const CHECK_EVERY_MS = 5000;

/** Null if it is gone. A server that is starting has no such kind yet, so only one that is ready is believed. */
async function rowOf(viewpoint: Viewpoint, ref: Ref): Promise<{ row: RunRow; run: Run } | null> {
  const again = () =>
    viewpoint.client
      .requireReady()
      .then(() => sleep(ASK_EVERY_MS))
      .then(() => fetchRun(viewpoint, ref));
  const run = (await fetchRun(viewpoint, ref)) ?? (await again());
  if (!run) return null;
  const names =
    activeStage(run)?.gates.flatMap(({ request, opened, passed }) => (request && opened && !passed ? request : [])) ??
    [];
  const raws = await fetchEach(viewpoint, 'approvals', siblings(run, names)).catch((error: unknown) =>
    isKubeError(error, 403) ? [] : Promise.reject(error),
  );
  viewpoint.index.approvals.feedFor(run.namespace)?.fill(raws);
  return {
    row: runRow(run, approvalsBeside(viewpoint.index, run), Date.now()),
    run,
  };
}

/** Keeps one finding current. A check that fails leaves what was known, and the wait goes on. */
function watcher(code: FindingCode, check: (run: Run) => Promise<Checked>) {
  let [checkedAt, hasSaid, findings] = [0, false, [] as Finding[]];
  return async (run: Run, isDue: boolean): Promise<Finding[]> => {
    if (!isDue && Date.now() - checkedAt < CHECK_EVERY_MS) return findings;
    const checked = await check(run).catch((error: unknown) => {
      const refusal = asRefusal(error);
      return refusal ? { items: findings, unchecked: [{ code, reason: refusal.message }] } : Promise.reject(error);
    });
    if (checked.unchecked.length && !hasSaid) console.error(findingLines({ ...checked, items: [] }).join('\n'));
    [checkedAt, hasSaid, findings] = [Date.now(), checked.unchecked.length > 0, checked.items];
    return findings;
  };
}

async function follow(
  viewpoint: Viewpoint,
  ref: Ref,
  goal: 'gate' | 'done',
  print: (row: RunRow, findings: Finding[]) => void,
): Promise<number> {
  await viewpoint.require(toGet('runs', ref));
  let [uid, said, outage, refusedSince] = ['', '', '', 0];
  let phase = '';
  const checkDown = watcher('went-down', (run) => wentDownOf(viewpoint.afresh(), run));
  const checkFrozen = watcher('frozen', (run) => freezesAtGate(viewpoint, run));
  for (; ; await sleep(ASK_EVERY_MS)) {
    const found = await rowOf(viewpoint, ref).catch((error: unknown) => {
      if (!isKubeError(error)) throw error;
      refusedSince = isKubeError(error, 401, 403) ? refusedSince || Date.now() : 0;
      if (refusedSince && Date.now() - refusedSince > REFUSALS_FOR_MS) throw error;
      if (!outage) console.error(`The hub cannot be reached: ${oneLine((outage = causeOf(error)))}. Still waiting.`);
    });
    if (found === undefined) continue;
    [outage, refusedSince] = ['', 0];
    if (!found && !uid) throw notFound('runs', ref);
    if (!found || found.run.deleting || found.row.uid !== (uid ||= found.row.uid))
      throw new Refusal(404, 'not-found', `Run ${fullName(ref)} was deleted.`);

    const { row, run } = found;
    const verdict = waitVerdict(row.phase, goal);
    const findings = [...(await checkDown(run, verdict !== null)), ...(await checkFrozen(run, row.phase !== phase))];
    phase = row.phase;
    // By its parts, so that an age which grows is no change.
    const state = JSON.stringify([row.phase, row.sentence, row.progress, findings]);
    if (state !== said) print(row, findings);
    said = state;
    if (verdict) return verdict === 'reached' ? EXIT.asAsked : EXIT.rollout;
  }
}

export async function wait(args: string[]): Promise<number> {
  const own = { for: { type: 'string', default: 'done' }, timeout: { type: 'string', default: '30m' } } as const;
  const { values, ref, hub, asJson } = parseCommand('wait', 'run', args, own);
  const { for: goal, timeout } = values;
  const timeoutMs = parseGoDuration(timeout);
  if (goal !== 'gate' && goal !== 'done') throw new Error('--for takes gate or done.');
  // A longer timer would fire at once.
  if (!timeoutMs || timeoutMs >= 2 ** 31)
    throw new Error('--timeout takes a duration of up to 24 days, such as 90s, 30m or 2h.');

  function print(row: RunRow, findings: Finding[]): void {
    const time = hubTime(Date.now());
    if (asJson) printJson({ time, ...row, findings });
    else printLines([`${time} ${runLine(row)}`, ...findingLines({ items: findings, unchecked: [] })]);
  }
  const timedOut = sleep(timeoutMs).then(() => {
    console.error(`Timed out after ${timeout}. The run goes on.`);
    return EXIT.timeOut;
  });
  return Promise.race([connect(hub).then((viewpoint) => follow(viewpoint, ref, goal, print)), timedOut]);
}
