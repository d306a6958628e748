import { useEffect, useRef, useState } from 'react';
import type { BodyOf } from '@/lib/api/routes';
import { paths } from '@/lib/rollouts/paths';
import { prepareRelease, type Made, type Prepared, type ReleaseStep } from '@/lib/rollouts/planning/release';
import type { Ref } from '@/lib/rollouts/ref';
import type { NewRunReply, Readiness } from '@/lib/rollouts/views/evidence';
import type { NewRunRequest } from '@/lib/rollouts/views/inputs';
import { ask, isPassing, send } from './api';
import { at, urlOf } from './api-urls';
import { useLive } from './live';
import type { Outcome } from './outcomes';
import { sources } from './sources';
import { useAction } from './use-action';

export type ReleaseState = ReleaseStep | ({ step: 'prepared' } & Prepared) | { step: 'failed'; message: string };

const MOST_MISSES = 5;

/** Drives a release for as long as its page is shown. Leaving ends it, with one unstarted run at most. */
export function useRelease() {
  const { connection, outcomes } = useLive();
  const creation = useAction('POST /api/runs', {});
  const [state, setState] = useState<ReleaseState | null>(null);
  const isShown = useRef(false);
  useEffect(() => {
    isShown.current = true;
    return () => void (isShown.current = false);
  }, []);

  async function sleep(ms: number): Promise<void> {
    await new Promise((resolve) => setTimeout(resolve, ms));
    if (!isShown.current) throw new Error('The page was left.');
  }

  async function readiness(run: Ref, misses = 0): Promise<Readiness> {
    const { data, failure } = await ask(sources.readiness(run));
    if (data) return data;
    if (!isPassing(failure) || misses >= MOST_MISSES)
      throw new Error(`Run ${run.name} was created, but could not be checked. ${failure.message}`);
    return sleep(1000).then(() => readiness(run, misses + 1));
  }

  async function discard(run: Made): Promise<string | null> {
    await sleep(0);
    const route = 'POST /api/runs/{scope}/{name}/discard';
    const body: BodyOf<typeof route> = { uid: run.uid, comment: 'It got the previous content.', ifUnstarted: true };
    return (await send(urlOf(route, at(run)), body)).failure?.message ?? null;
  }

  async function begin(request: NewRunRequest & Ref, about: NonNullable<Outcome['about']>): Promise<void> {
    let last = { step: 'creating' } as ReleaseStep;
    async function create(): Promise<Made> {
      const outcomeOf = ({ message, run }: NewRunReply) =>
        ({ tone: 'attention', message, about: { ...about, path: paths.run(run) } }) as const;
      const answer = await creation.send(
        { ...request, start: false },
        { about, comment: request.comment ?? undefined, outcomeOf },
      );
      if (!answer?.data) throw new Error(answer?.failure.message);
      return { ...answer.data.run, uid: answer.data.run.uid ?? '' };
    }
    const report = (step: ReleaseStep) => setState((last = step));
    try {
      const prepared = await prepareRelease({
        create,
        readiness,
        discard,
        sleep,
        report,
        now: () => connection.serverTime(),
      });
      await sleep(0);
      setState({ step: 'prepared', ...prepared });
    } catch (error) {
      if (isShown.current) return setState({ step: 'failed', message: (error as Error).message });
      const left = 'You left before it was started.';
      if (last.step === 'waiting') outcomes.add({ about, tone: 'attention', message: `${left} No run is left of it.` });
      if (last.step === 'checking')
        outcomes.add({
          about: { ...about, path: paths.run(last.run) },
          tone: 'attention',
          message: `${left} Run ${last.run.name} waits to be started or discarded.`,
        });
    }
  }

  return { state, begin, reset: () => setState(null) };
}
