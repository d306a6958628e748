import { useEffect, useEffectEvent, useRef, useState } from 'react';
import type { BodyOf } from '@/lib/api/routes';
import { paths } from '@/lib/rollouts/paths';
import { prepareRelease, type Made, type Prepared, type ReleaseStep } from '@/lib/rollouts/planning/release';
import { fullName, keyOf, placementOf, type Ref } from '@/lib/rollouts/ref';
import type { Readiness } from '@/lib/rollouts/views/evidence';
import { ask, isPassing, send } from './api';
import { at, urlOf } from './api-urls';
import { useIsReady } from './early-fields';
import { useLive } from './live';
import { sources } from './sources';
import { useAction } from './use-action';
import { useKept } from './use-kept';

export type ReleaseRequest = Ref & { placement: string; strategy: string; comment: string; link?: string };

export type ReleaseState =
  ReleaseStep | ({ step: 'prepared' } & Prepared) | { step: 'failed'; message: string; request: ReleaseRequest };

interface Drive {
  request: ReleaseRequest;
  /** Where an earlier try had got to. Its run may exist. */
  from?: ReleaseStep;
  /** A run to make again, whatever its content. */
  outdated?: Made;
  onMade?: () => void;
}

const MOST_MISSES = 5;
const CANCELLED = 'cancelled';

const aboutOf = ({ name, namespace, placement, strategy }: ReleaseRequest) => ({
  title: `Release ${fullName(placementOf({ namespace, placement }))}`,
  path: paths.newRun({ namespace, placement, strategy, run: name }),
});

function sleep(ms: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) =>
    setTimeout(() => (signal.aborted ? reject(new Error('It was left.')) : resolve()), ms),
  );
}

async function readinessOf(run: Ref, signal: AbortSignal, misses = 0): Promise<Readiness> {
  const { data, failure } = await ask(sources.readiness(run));
  if (data) return data;
  if (!isPassing(failure) || misses >= MOST_MISSES)
    throw new Error(`Run ${run.name} was created, but could not be checked. ${failure.message}`);
  return sleep(1000, signal).then(() => readinessOf(run, signal, misses + 1));
}

async function discard(run: Made): Promise<string | null> {
  const route = 'POST /api/runs/{scope}/{name}/discard';
  const body: BodyOf<typeof route> = { uid: run.uid, comment: 'It got the previous content.', ifUnstarted: true };
  return (await send(urlOf(route, at(run)), body)).failure?.message ?? null;
}

/** What a try whose reply was lost, or whose page was left, has made. */
async function ownRun({ namespace, name, placement }: ReleaseRequest, viewer: string): Promise<Made | null> {
  const { data } = await ask(sources.run({ namespace, name }));
  const isOwn = data?.placement === placement && data.history.entries[0]?.by === viewer && !data.deleting;
  return isOwn ? { namespace, name, uid: data.uid } : null;
}

/**
 * Drives a release for as long as its page is shown, with one unstarted run at most. `named` is the run in the address.
 * A release that this tab left unfinished goes on when that address is back. A mere link writes nothing.
 */
export function useRelease(named: Ref | null) {
  const { connection, outcomes, session } = useLive();
  const creation = useAction('POST /api/runs', {});
  const [state, setState] = useState<ReleaseState | null>(null);
  const [unfinished, keepUnfinished] = useKept<Required<Pick<Drive, 'request' | 'from'>>>('release');
  const driving = useRef<AbortController>(undefined);

  async function drive({ request, from, outdated, onMade }: Drive): Promise<void> {
    if (driving.current && !driving.current.signal.aborted) return;
    const { signal } = (driving.current = new AbortController());
    const about = aboutOf(request);
    const tell = (message: string) => outcomes.add({ about, tone: 'attention', message });
    let [hasRun, mayExist] = [null as boolean | null, Boolean(from ?? outdated)];
    outcomes.dismissAbout(about.title);
    signal.onabort = () => {
      // While it is being made, its reply tells.
      if (hasRun === null || signal.reason === CANCELLED) return;
      tell(
        `You left before it was started. ${hasRun ? `Run ${request.name} had been made.` : 'No run is left of it.'}`,
      );
    };

    async function make(): Promise<Made> {
      hasRun = null;
      const outcomeOf = ({ message }: { message: string }) => ({ tone: 'attention', message }) as const;
      const answer = await creation.send({ ...request, start: false }, { about, comment: request.comment, outcomeOf });
      if (answer?.data) return { ...answer.data.run, uid: answer.data.run.uid ?? '' };
      return (answer && (await ownRun(request, session.viewer))) ?? Promise.reject(new Error(answer?.failure.message));
    }
    async function create(): Promise<Made> {
      const earlier = outdated && mayExist ? outdated : mayExist && (await ownRun(request, session.viewer));
      await sleep(0, signal);
      const made = earlier || (await make());
      [hasRun, mayExist] = [true, false];
      onMade?.();
      return made;
    }
    function report(step: ReleaseStep) {
      if (signal.aborted) return;
      setState(step);
      keepUnfinished({ request, from: step });
    }
    try {
      if (from?.step === 'waiting') {
        hasRun = false;
        report(from);
        await sleep(from.until - connection.serverTime(), signal);
      }
      const prepared = await prepareRelease({
        create,
        report,
        async readiness(run) {
          const found = await readinessOf(run, signal);
          const isToMakeAgain = run.uid === outdated?.uid && found.state === 'unchanged';
          return isToMakeAgain ? { ...found, state: 'old', message: 'The hub is asked afresh.' } : found;
        },
        discard: (run) => sleep(0, signal).then(() => ((hasRun = false), discard(run))),
        sleep: (ms) => sleep(ms, signal),
        now: () => connection.serverTime(),
      });
      if (!signal.aborted) setState({ step: 'prepared', ...prepared });
    } catch (error) {
      if (!signal.aborted) setState({ step: 'failed', message: (error as Error).message, request });
    }
    if (signal.aborted) return;
    driving.current = undefined;
    keepUnfinished(null);
  }

  /** Returns what was asked for, if that is not done. */
  function cancel(): ReleaseRequest | undefined {
    driving.current?.abort(CANCELLED);
    keepUnfinished(null);
    setState(null);
    return state?.step === 'failed' ? state.request : unfinished?.request;
  }

  const toResume = named && unfinished && keyOf(unfinished.request) === keyOf(named) ? unfinished : null;
  const resume = useEffectEvent(() => toResume && void drive(toResume));
  const isReady = useIsReady();
  useEffect(() => {
    if (isReady) resume();
    return () => driving.current?.abort();
  }, [isReady]);

  return { state: state ?? toResume?.from ?? null, drive, cancel };
}
