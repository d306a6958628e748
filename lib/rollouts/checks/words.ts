import { groupBy } from '@/lib/rollouts/lists';
import { formatSpan } from '@/lib/rollouts/words/duration';
import { breachText, formatValue } from '@/lib/rollouts/words/figures';
import { agree, asQuoted, count, listNames } from '@/lib/rollouts/words/wording';
import type { Doubt, JudgedCheck, JudgedCluster } from './judge';

const namesOf = (clusters: { name: string }[]) => listNames(clusters.map(({ name }) => name).sort());
const valueText = ({ check }: JudgedCheck, value: number) => formatValue(value, check.min, check.max);

export const checkName = ({ check, policy }: JudgedCheck): string => `\`${check.name}\` of policy ${policy.name}`;

/** Why a cluster's verdict is not healthy, as a sentence. */
export function reasonOf(judged: JudgedCheck, { name, verdict, doubt }: JudgedCluster): string | null {
  const { check, problem, measured } = judged;
  const span = formatSpan(check.forMs);
  if (!doubt) return verdict === 'unhealthy' ? `It has been ${breachText(check)} for at least ${span}.` : null;
  const series = measured?.seriesOf(name);
  const selector = `\`${measured?.label}="${asQuoted(series?.known ? series.value : name)}"\``;
  const warmUp = check.warmUpMs ? `${formatSpan(check.warmUpMs)} of warm-up and then ` : '';
  const reasons: Record<Doubt, string | null> = {
    unanswered: problem,
    unnamed: series && !series.known ? series.reason : null,
    early: `It is too early: a verdict takes ${warmUp}${span} of samples after the update.`,
    mixed: `The samples of the last ${span} are mixed: some are within the bounds, and some are not.`,
    gap: `Some samples of the last ${span} are missing, or are no single number.`,
    missing: `The query gives no series with ${selector}.`,
    double: `The query gives more than one series with ${selector}. Aggregate them, as with \`sum by (${measured?.label})\`.`,
    'no-number': 'The query gives no finite number, as when it divides by a rate of zero.',
  };
  return reasons[doubt];
}

/** The evidence of a check that fails, as a clause. */
export function failureText(judged: JudgedCheck): string {
  const failing = judged.clusters.filter(({ verdict }) => verdict === 'unhealthy');
  const named = failing.map(({ name, value }) => `${name} (${valueText(judged, value ?? NaN)})`);
  return `${breachText(judged.check)} for at least ${formatSpan(judged.check.forMs)} on ${listNames(named)}`;
}

export const sharedText = ({ others: { failing } }: JudgedCheck): string | null =>
  failing.length ? `${listNames(failing)} ${agree(failing, 'fails', 'fail')} it too, without this release.` : null;

/** The two most common causes, each with its clusters. */
function doubtsText(judged: JudgedCheck): string {
  if (judged.problem) return judged.problem;
  const unsure = judged.clusters.filter(({ doubt }) => doubt);
  const groups = [...groupBy(unsure, ({ doubt }) => doubt).values()].sort((a, b) => b.length - a.length);
  const said = groups.slice(0, 2).map((own) => {
    const reason = (reasonOf(judged, own[0]) ?? '').replace(/./, (first) => first.toLowerCase());
    const isItsOwn = own.length > 1 && ['missing', 'double', 'unnamed'].includes(own[0].doubt ?? '');
    return `On ${isItsOwn ? own[0].name : namesOf(own)}, ${reason}${isItsOwn ? ` Likewise on ${namesOf(own.slice(1))}.` : ''}`;
  });
  const rest = groups.slice(2).flat().length;
  return [...said, ...(rest ? [`It is also unknown on ${count(rest, 'more cluster')}.`] : [])].join(' ');
}

export function summaryOf(judged: JudgedCheck): string {
  const { verdict, clusters, check, problem } = judged;
  if (!clusters.length) return problem ?? 'No cluster has this release, so there is nothing to judge.';
  if (verdict === 'unknown') return doubtsText(judged);
  if (verdict === 'unhealthy') return `It has been ${failureText(judged)}.`;
  const where = clusters.length > 3 ? `all ${count(clusters.length, 'updated cluster')}` : namesOf(clusters);
  return `It has been within its bounds for at least ${formatSpan(check.forMs)} on ${where}.`;
}

/** Whether the worst of the updated clusters is worse than all the rest, by the last samples. */
export function comparisonOf(judged: JudgedCheck): string | null {
  const { check, clusters, others } = judged;
  const valued = clusters.flatMap(({ name, value }) => (value === null ? [] : { name, value }));
  if (!valued.length) return null;
  if (!others.valued)
    return `There is nothing to compare with: no cluster ${others.count ? 'without this release has a value' : 'of the run is without this release'}.`;
  const { low, high } = others;
  const excess = ({ value }: { value: number }) =>
    Math.max(check.max === null ? -Infinity : value - high, check.min === null ? -Infinity : low - value);
  const worst = valued.reduce((a, b) => (excess(b) > excess(a) ? b : a));
  const range = [...new Set([low, high].map((value) => valueText(judged, value)))].join(' to ');
  const own = `${worst.name}${valued.length > 1 ? ', the worst,' : ''} is at ${valueText(judged, worst.value)}`;
  const theirs = `${count(others.valued, 'cluster')} without this release ${others.valued > 1 ? 'are' : 'is'} at ${range}`;
  // Some cluster is always the worst. That is no news unless it has used up some of the room to the bound.
  const room = Math.abs(worst.value > high && check.max !== null ? check.max - high : low - (check.min ?? low));
  const judgement = excess(worst) <= 0 ? 'No worse than' : excess(worst) < room / 10 ? 'Close to' : 'Worse than';
  return `${judgement} the rest: ${own}, and ${theirs}.`;
}
