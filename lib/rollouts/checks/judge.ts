import type { Fact } from '@/lib/rollouts/fact';
import type { MetricCheck, RolloutPolicy } from '@/lib/rollouts/objects/rollout-policy';
import { VERDICTS, type Verdict } from '@/lib/rollouts/states';
import type { Cohorts, Updated } from './cohorts';
import { ASK_EVERY_MS, type SampleKind, type Samples } from './samples';

/** What a source has said about one check of one run. */
export interface Measured {
  samples: Samples;
  /** The series' label that names a cluster, and its value for each. */
  label: string;
  seriesOf(cluster: string): Fact<string>;
  /** When it is asked next. */
  dueAt: number;
}

/** Why a cluster's verdict is unknown. */
export type Doubt = 'unanswered' | 'unnamed' | 'early' | 'mixed' | 'gap' | Exclude<SampleKind, 'within' | 'outside'>;

export interface JudgedCluster {
  name: string;
  verdict: Exclude<Verdict, 'untracked'>;
  value: number | null;
  doubt: Doubt | null;
  /** What its last sample is, if that is a number. */
  trend: 'within' | 'outside' | null;
  /** With a trend: when the verdict that it leads to came, or will. */
  settlesAt: number | null;
}

export interface JudgedCheck {
  check: MetricCheck;
  policy: RolloutPolicy;
  /** As it is sent. */
  query: string;
  verdict: JudgedCluster['verdict'];
  /** Why nothing is known at present, as a sentence. */
  problem: string | null;
  measured: Measured | null;
  /** Those with the run's release, the worst first. */
  clusters: JudgedCluster[];
  /** Those without it: how many have a value, its range, and those that fail too. */
  others: { count: number; valued: number; low: number; high: number; failing: string[] };
}

/** All checks of a run. */
export interface JudgedChecks {
  verdict: Verdict;
  /** Those that apply to it. Unknown if they cannot be read. */
  policies: Fact<RolloutPolicy[]>;
  cohorts: Cohorts;
  items: JudgedCheck[];
}

const unjudged = (name: string, doubt: Doubt): JudgedCluster => ({
  name,
  verdict: 'unknown',
  doubt,
  value: null,
  trend: null,
  settlesAt: null,
});

function judgeCluster(
  { name, at }: Updated,
  { warmUpMs }: MetricCheck,
  { samples, seriesOf }: Measured,
): JudgedCluster {
  const series = seriesOf(name);
  if (!series.known) return unjudged(name, 'unnamed');
  const { kind, value, since, before } = samples.streak(series.value);
  if (kind !== 'within' && kind !== 'outside') return unjudged(name, kind);

  const countsFrom = samples.roundUp(at + warmUpMs);
  const settlesAt = Math.max(since, countsFrom) + samples.span;
  const interrupted = before === 'within' || before === 'outside' ? 'mixed' : 'gap';
  const doubt = settlesAt <= samples.end ? null : since <= countsFrom ? 'early' : interrupted;
  const verdict = doubt ? 'unknown' : kind === 'within' ? 'healthy' : 'unhealthy';
  return { name, verdict, doubt, value, trend: kind, settlesAt };
}

/** How far a value is on the way to its bounds, or past them. The higher, the worse. */
function badness({ min, max }: MetricCheck, value: number | null): number {
  return value === null ? -Infinity : Math.max(value - (max ?? Infinity), (min ?? -Infinity) - value);
}

export const worstOf = <Each extends Verdict>(verdicts: Each[]): Each | undefined =>
  VERDICTS.flatMap((verdict) => verdicts.find((each) => each === verdict) ?? [])[0];

/** With a `problem`, what was measured before it is only good for a chart. */
export function judgeCheck(
  subject: Pick<JudgedCheck, 'check' | 'policy' | 'query' | 'problem' | 'measured'>,
  cohorts: Cohorts,
): JudgedCheck {
  const { check, problem } = subject;
  const measured = problem ? null : subject.measured;
  const judge = (cluster: Updated) =>
    measured ? judgeCluster(cluster, check, measured) : unjudged(cluster.name, 'unanswered');
  const clusters = cohorts.updated
    .map(judge)
    .sort(
      (a, b) =>
        VERDICTS.indexOf(a.verdict) - VERDICTS.indexOf(b.verdict) ||
        badness(check, b.value) - badness(check, a.value) ||
        0,
    );
  // One outage does not reach all clusters in the same second, so half of `for` is enough to clear the release.
  const failingBy = measured ? measured.samples.end + measured.samples.span / 2 : 0;
  const rest = cohorts.others.map(judge);
  const values = rest.flatMap(({ value }) => value ?? []);
  const failing = rest.filter(({ trend, settlesAt }) => trend === 'outside' && (settlesAt ?? Infinity) <= failingBy);
  const others = {
    ...{ count: rest.length, valued: values.length, low: Math.min(...values), high: Math.max(...values) },
    failing: failing.map(({ name }) => name),
  };
  return { ...subject, verdict: clusters[0]?.verdict ?? 'unknown', clusters, others };
}

/** When a sample of that time will have been asked for. */
export function heardAt({ measured }: JudgedCheck, time: number): number {
  const dueAt = measured?.dueAt ?? time;
  return dueAt + Math.max(0, Math.ceil((time - dueAt) / ASK_EVERY_MS)) * ASK_EVERY_MS;
}

/** When it first fails, if its samples go on as they are. Null if none is out of bounds. */
export function failsAt(judged: JudgedCheck): number | null {
  const times = judged.clusters.flatMap(({ trend, settlesAt }) => (trend === 'outside' ? (settlesAt ?? []) : []));
  return times.length ? heardAt(judged, Math.min(...times)) : null;
}

/** Since or from when it is healthy on all clusters, if its samples go on as they are. Null unless all are within bounds. */
export function healthyFrom({ clusters }: JudgedCheck): number | null {
  const times = clusters.flatMap(({ trend, settlesAt }) => (trend === 'within' ? (settlesAt ?? []) : []));
  return times.length && times.length === clusters.length ? Math.max(...times) : null;
}

/** When an unknown verdict is known, if its samples go on as they are. */
export function knownAt(judged: JudgedCheck): number | null {
  if (judged.verdict !== 'unknown') return null;
  const from = healthyFrom(judged);
  return from === null ? failsAt(judged) : heardAt(judged, from);
}
