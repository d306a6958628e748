import { randomUUID } from 'node:crypto';
import { toStart, toStop } from '@/lib/hub/needs';
import { objectionsTo } from '@/lib/hub/reads/findings';
import { fetchExisting } from '@/lib/hub/reads/objects';
import type { Viewpoint } from '@/lib/hub/viewpoint';
import { unseenObjections } from '@/lib/rollouts/approvals/objections';
import { havingOverridden, notTheOneSeen, passedIn, withObjections, type Passed } from '@/lib/rollouts/decision';
import { recordAt } from '@/lib/rollouts/manifests/manifests';
import { readRun, type Run } from '@/lib/rollouts/objects/run';
import type { Ref } from '@/lib/rollouts/ref';
import { decideState, deedOf, notCheckedYet, STATE_AFTER, type StateChange } from '@/lib/rollouts/runs/decisions';
import { appendHistory, HISTORY_ANNOTATION, readHistory, type HistoryEntry } from '@/lib/rollouts/runs/history';
import { releasersAnnotation } from '@/lib/rollouts/runs/releasers';
import type { DecisionInput } from '@/lib/rollouts/views/inputs';
import type { ActionResult } from '@/lib/rollouts/views/run';
import { hubTime } from '@/lib/rollouts/words/duration';
import { audited } from './audit';
import { clearStart } from './rules';
import { refuseOn, stepFor, writeOnce, type Step } from './write';

export function historyEntry(
  viewpoint: Viewpoint,
  action: string,
  comment: string,
  passed: Passed = {},
  id: string = randomUUID(),
): HistoryEntry {
  const at = hubTime(Date.now());
  return { id, action, by: viewpoint.viewer.name, at, ...(comment && { comment }), ...passedIn(passed) };
}

function historyOf(raw: unknown): string | undefined {
  const annotation = recordAt(recordAt(raw, 'metadata'), 'annotations')[HISTORY_ANNOTATION];
  return typeof annotation === 'string' ? annotation : undefined;
}

function recordsWith(raw: unknown, run: Run, entry: HistoryEntry): Record<string, string> {
  const history = appendHistory(historyOf(raw), entry);
  const isTrimmed = readHistory(history).dropped > run.history.dropped;
  const releasers = entry.action === 'start' || isTrimmed ? releasersAnnotation(run.releasers, entry) : {};
  return { ...releasers, [HISTORY_ANNOTATION]: history };
}

/** Each may refuse. */
interface Hooks {
  /** Gives the objections that the write overrides. */
  judge?: (run: Run) => Promise<string[]> | string[];
  /** In place of the rules for a start. */
  clear?: (run: Run) => Promise<Passed>;
  /** Gives what else goes into the write. */
  annotate?: (run: Run) => Record<string, string>;
}

/** The state and the record of who changed it go into one write. */
export function setRunState(
  viewpoint: Viewpoint,
  ref: Ref,
  change: StateChange,
  { uid, comment, despite }: Omit<DecisionInput, 'saw'>,
  { judge, annotate, clear = (run) => clearStart(viewpoint, run, despite) }: Hooks = {},
): Promise<ActionResult> {
  const id = randomUUID();
  let last: Step | undefined;
  let judged: { state: Run['state']; objections: string[] } | undefined;
  let passed: Passed = {};

  async function readAndDecide(): Promise<Step> {
    const raw = await fetchExisting(viewpoint, 'runs', ref);
    const run = readRun(raw);
    refuseOn(notTheOneSeen(run, uid, 'run'));
    // Tested first: someone may have undone our write since, and it must not be made again.
    if (last && run.history.entries.some((entry) => entry.id === id)) return { result: last.result };
    last = await stepFor(decideState(run, change, comment), async () => {
      // A start that meets a stop on its second try is a resume, and is judged as one.
      if (judged?.state !== run.state) judged = { state: run.state, objections: (await judge?.(run)) ?? [] };
      passed = withObjections(change === 'start' ? await clear(run) : {}, judged.objections);
      const records = recordsWith(raw, run, historyEntry(viewpoint, deedOf(run, change), comment, passed, id));
      const body = {
        metadata: { resourceVersion: run.resourceVersion, annotations: { ...annotate?.(run), ...records } },
        spec: { state: STATE_AFTER[change] },
      };
      return { ...viewpoint.callFor('runs', ref.namespace, ref.name), method: 'PATCH', body };
    });
    return last;
  }

  return audited(viewpoint, { action: change, ...ref, uid, comment }, async () => {
    await viewpoint.requireForWrite(...(change === 'start' ? toStart(ref) : toStop(ref)));
    return havingOverridden(await writeOnce(viewpoint.client, readAndDecide), passed);
  });
}

/** A start or a resume goes by the same evidence as an approval. */
export function startRun(viewpoint: Viewpoint, ref: Ref, { saw, ...input }: DecisionInput): Promise<ActionResult> {
  async function judge(run: Run) {
    refuseOn(saw && notCheckedYet(run));
    const overrode = await objectionsTo(viewpoint, run);
    const unseen = saw && unseenObjections(overrode, saw, 'started');
    // Reviewing the evidence would be in vain if a rule refuses too.
    if (unseen) await clearStart(viewpoint, run, input.despite);
    refuseOn(unseen);
    return overrode;
  }
  return setRunState(viewpoint, ref, 'start', input, { judge });
}
