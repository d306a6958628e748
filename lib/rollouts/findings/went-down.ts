import { valueOr } from '@/lib/rollouts/fact';
import type { Delivery } from '@/lib/rollouts/objects/delivery';
import type { Run, RunCluster } from '@/lib/rollouts/objects/run';
import { isDown } from '@/lib/rollouts/placements/holdings';
import { rivalsOf, visitsAfter, type Visit } from '@/lib/rollouts/placements/visits';
import { fullName } from '@/lib/rollouts/ref';
import { clustersOf } from '@/lib/rollouts/runs/clusters';
import { applies, NO_APPROVALS } from '@/lib/rollouts/runs/phase';
import { stageView } from '@/lib/rollouts/runs/pipeline';
import { startEffectOf } from '@/lib/rollouts/runs/start';
import { emptyStagesView } from '@/lib/rollouts/traits/empty-stages';
import type { Finding } from '@/lib/rollouts/views/evidence';
import { exactTime } from '@/lib/rollouts/words/duration';
import { agree, count, listNames, withGuess } from '@/lib/rollouts/words/wording';
import { check, found, type Checked } from './check';
import { warning, type Facts } from './facts';
import { MOST_RESOURCES } from './stalled';

// The hub never looks at a cluster again once its update has succeeded. Only the binding tells what became of it.

/** The clusters that a run has updated, and that no later run has given another version or is updating. */
export function clustersKept(run: Run, others: Run[]): RunCluster[] {
  if (!applies(run)) return [];
  const later = visitsAfter(run, rivalsOf(run, others));
  const disturbs = (visit: Visit) => visit.run.version !== run.version || visit.cluster.state !== 'succeeded';
  return clustersOf(run).filter(({ name, state }) => state === 'succeeded' && !later.get(name)?.some(disturbs));
}

function downAmong(run: Run, kept: RunCluster[], holdingOf: Facts['holdingOf']) {
  return kept.flatMap(({ name, endedAt }) => {
    const holding = holdingOf(name);
    const { target, delivery } = holding;
    return delivery && target.version === run.version && isDown(holding) ? [{ cluster: name, endedAt, delivery }] : [];
  });
}

/** Whether the bindings may be from before the run saw these clusters available, as in every update. */
export const mayPredateUpdate = (run: Run, { runs, holdingOf }: Pick<Facts, 'runs' | 'holdingOf'>): boolean =>
  downAmong(run, clustersKept(run, valueOr(runs, [])), holdingOf).some(
    ({ delivery, endedAt }) => (delivery.down?.since ?? '') <= (endedAt ?? ''),
  );

/** What the run does next with no person. */
function unattended(run: Run, { approvals, emptyStages, now }: DownFacts): { text: string; at: string | null } | null {
  if (run.result || run.state === 'Stop') return null;
  const stages = run.stages.map((stage) => stageView(stage, run, valueOr(approvals, NO_APPROVALS), now));
  const { clusters, guess } = startEffectOf({ stages, removal: null, emptyStages: emptyStagesView(emptyStages) });
  if (!clusters.length)
    return guess ? { text: withGuess('The run then waits for an approval.', guess), at: null } : null;
  const more = count(clusters.length, 'more cluster');
  const waiting = stages.find(({ gates }) => gates.some(({ endsAt }) => endsAt));
  const at = waiting?.gates.find(({ endsAt }) => endsAt)?.endsAt;
  if (!waiting || !at) return { text: withGuess(`The run goes on to ${more} by itself.`, guess), at: null };
  const text = `The wait after ${waiting.name} ends at ${exactTime(Date.parse(at))}, and the run then updates ${more} by itself.`;
  return { text: withGuess(text, guess), at };
}

type Trouble = Pick<Delivery['failures'][number], 'step' | 'since'> & {
  cluster: string;
  resource: string;
  error: string;
};

function troublesOn(cluster: string, { failures, down }: Delivery): Trouble[] {
  if (failures.length || !down)
    return failures.map(({ step, since, ...failure }) => ({
      cluster,
      step,
      since: since ?? down?.since ?? null,
      resource: `${failure.kind} ${fullName(failure)}`,
      error: failure.message,
    }));
  return [{ cluster, ...down, resource: 'A resource', error: 'the hub does not say which' }];
}

function cause(troubles: Trouble[], step: Trouble['step']): string[] {
  const own = troubles.filter((trouble) => trouble.step === step);
  const names = [...new Set(own.map(({ resource }) => resource))];
  const where = listNames([...new Set(own.map(({ cluster }) => cluster))]);
  const state = step === 'apply' ? 'applied' : 'available';
  return own.length ? [`${listNames(names)} ${agree(names, 'is', 'are')} no longer ${state} on ${where}`] : [];
}

export type DownFacts = Pick<
  Facts,
  'placement' | 'bindings' | 'runs' | 'approvals' | 'holdingOf' | 'emptyStages' | 'now'
>;

function wentDown(run: Run, kept: RunCluster[], facts: DownFacts): Finding[] {
  const down = downAmong(run, kept, facts.holdingOf);
  if (!down.length) return [];
  const troubles = down.flatMap(({ cluster, delivery }) => troublesOn(cluster, delivery));
  const since = troubles.flatMap((trouble) => trouble.since ?? []).sort()[0] ?? null;
  const ahead = unattended(run, facts);
  const causes = [...cause(troubles, 'available'), ...cause(troubles, 'apply')].join(', and ');
  const message = [
    `${causes}, which this run had updated.`,
    since && `The hub has said so since ${exactTime(Date.parse(since))}, and its word can be 15 minutes old.`,
    ahead?.text,
    run.result || run.state === 'Stop' ? 'Check the pods there, or roll back.' : 'Stop the run, or roll back.',
  ];
  const resources = troubles
    .slice(0, MOST_RESOURCES)
    .map(({ cluster, resource, error }) => ({ cluster, resource, error }));
  const clusters = down.map(({ cluster }) => cluster);
  return [
    {
      ...warning('went-down', message.filter(Boolean).join(' '), clusters),
      resources,
      since,
      goesOnAt: ahead?.at ?? null,
    },
  ];
}

export function checkWentDown(run: Run, facts: DownFacts): Checked {
  const kept = clustersKept(run, valueOr(facts.runs, []));
  if (!kept.length) return found();
  return check(['went-down'], [facts.bindings.known ? facts.bindings : facts.placement], () =>
    wentDown(run, kept, facts),
  );
}
