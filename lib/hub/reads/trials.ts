import type { Hub } from '@/lib/hub/hub';
import { filledQuery } from '@/lib/rollouts/checks/query';
import { OUTCOMES, trialOf, type Trial } from '@/lib/rollouts/policies/trial';
import type { MetricCheck } from '@/lib/rollouts/objects/rollout-policy';
import { fullName, keyOf, type Ref } from '@/lib/rollouts/ref';
import { SECOND } from '@/lib/rollouts/words/duration';

const MOST_TRIED = 3;

async function tryFor({ checks }: Hub, check: MetricCheck, placement: Ref): Promise<Trial[]> {
  const [source, query] = [checks.sourceOf(check), filledQuery(check.query, placement)];
  if (!source || !query.known) return [];
  const trial = await checks.trials.get(`${source.name} ${query.value}`, async (): Promise<Trial> => {
    const reply = await source.query(query.value, lastSteps);
    return reply.problem === undefined
      ? trialOf(reply.series, source.clusterLabel)
      : { outcome: 'fault', text: reply.problem };
  });
  return [{ ...trial, text: `${trial.text} It was tried for ${fullName(placement)}.` }];
}

/** The worst that a query gives for the first few placements. Nothing if it has a fault that shows without asking. */
export async function tryCheck(hub: Hub, check: MetricCheck, placements: Ref[]): Promise<Trial | undefined> {
  const distinct = [...new Map(placements.map((each) => [keyOf(each), each])).values()];
  const trials = await Promise.all(distinct.slice(0, MOST_TRIED).map((placement) => tryFor(hub, check, placement)));
  return trials.flat().sort((a, b) => OUTCOMES.indexOf(a.outcome) - OUTCOMES.indexOf(b.outcome))[0];
}

export function lastSteps() {
  const end = Math.floor(Date.now() / SECOND) * SECOND;
  return { start: end - SECOND, end, step: SECOND };
}
