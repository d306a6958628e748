import { styleText } from 'node:util';
import { print } from '@/bin/output';
import {
  clustersThatChange,
  diffSummary,
  overviewSummary,
  removalSummary,
  unchangedSummary,
} from '@/lib/rollouts/changes/summary';
import { groupBy } from '@/lib/rollouts/lists';
import { fullName } from '@/lib/rollouts/ref';
import { stagesWithRemoval } from '@/lib/rollouts/runs/clusters';
import { tallyOf } from '@/lib/rollouts/runs/tiles';
import { deedText, type Deed } from '@/lib/rollouts/runs/deeds';
import type { Changes } from '@/lib/rollouts/views/changes';
import type { Checks } from '@/lib/rollouts/views/checks';
import type { Findings, Health } from '@/lib/rollouts/views/evidence';
import type { RunDetail, RunRow, StageView } from '@/lib/rollouts/views/run';
import { count, gateName, listNames, oneLine } from '@/lib/rollouts/words/wording';
import { exactJson } from '@/lib/text/exact-json';

// Whatever comes from the hub goes through `oneLine`, so it can neither steer a terminal nor pass for a line of ours.

const COLOURS = [
  ['red', ['stuck', 'failed', 'rolled-back', 'unreadable', 'blocker', 'unhealthy']],
  ['yellow', ['awaiting-approval', 'stopped', 'ready', 'warning']],
  ['green', ['succeeded']],
] as const;

/** A phase, a state or a severity. */
export function coloured(word: string): string {
  const hasColour = process.stdout.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
  const colour = COLOURS.find(([, words]) => words.some((each) => each === word.trim()))?.[0];
  return hasColour && colour ? styleText(colour, word) : word;
}

export const printJson = (value: unknown): void => print(exactJson(value));

export const runLine = (run: RunRow): string => `${coloured(run.phase)}: ${oneLine(run.headline)}`;

export function findingLines({ items, unchecked }: Pick<Findings, 'items' | 'unchecked'>): string[] {
  const gaps = [...groupBy(unchecked, ({ reason }) => reason)];
  return [
    ...items.flatMap(({ severity, code, message, resources = [] }) => [
      `${coloured(severity)} ${code}: ${oneLine(message)}`,
      ...resources.map(({ cluster, resource, error }) => `  - ${oneLine(`${cluster} ${resource}: ${error}`)}`),
    ]),
    ...gaps.map(([reason, own]) => `not checked (${own.map(({ code }) => code).join(', ')}): ${oneLine(reason)}`),
  ];
}

/** `down` are the clusters of the finding `went-down`. */
export function stageLines(stages: StageView[], down: string[]): string[] {
  const width = Math.max(0, ...stages.map(({ name }) => name.length));
  return stages.map(({ name, state, clusters, gates }) => {
    const done = clusters.filter((cluster) => cluster.state === 'succeeded' && !cluster.takenBackBy).length;
    const troubles = tallyOf(clusters, down)
      .filter((each) => each.state === 'down' || each.state === 'taken-back')
      .map((each) => `${each.amount} ${each.state.replace('-', ' ')}`);
    const words = gates.map(
      (gate) => `${gate.type === 'unknown' ? gate.hubType : gate.type} ${gate.when}: ${gate.state}`,
    );
    const columns = [
      oneLine(name).padEnd(width),
      coloured(state.padEnd(9)),
      `${done}/${clusters.length}`.padEnd(9),
      oneLine([...troubles, ...words].join(', ')),
    ];
    return `  - ${columns.join('  ')}`.trimEnd();
  });
}

const MOST_CHANGES = 20;

/** Names resources and images, and no value. */
export function changeLines(changes: Changes): string[] {
  const { groups, special, unavailable, withoutOverrides, guess } = changes;
  const isOverview = groups.length > 0;
  const isChanging = !isOverview || clustersThatChange(changes).length > 0;
  const items = isChanging ? (changes.common ?? changes.items) : [];
  const summaries = [
    withoutOverrides,
    guess,
    ...groups.map(({ clusters, problem }) => problem && `No comparison on ${listNames(clusters)}: ${problem}`),
    isOverview ? isChanging && overviewSummary(changes) : (unavailable ?? diffSummary(changes)),
  ];
  const details = [
    ...items.slice(0, MOST_CHANGES).map((item) => {
      const images = item.images.map(({ from, to }) => `${from ?? 'none'} → ${to ?? 'none'}`);
      const renamed = item.renamedFrom ? `, in place of ${item.renamedFrom}` : '';
      return `${item.change} ${item.kind} ${fullName(item)}${renamed}${images.length ? `: ${images.join(', ')}` : ''}`;
    }),
    items.length > MOST_CHANGES && `and ${items.length - MOST_CHANGES} more`,
    ...special.map(
      ({ clusters, lines, omittedLines }) =>
        `${count(lines.length + omittedLines, 'change')} only on ${listNames(clusters)}`,
    ),
  ];
  const lines = (texts: (string | false | null)[], lead = '') =>
    texts.flatMap((text) => (text ? lead + oneLine(text) : []));
  return [
    ...lines(summaries),
    ...lines(details, '  - '),
    ...lines([removalSummary(changes), unchangedSummary(changes)]),
  ];
}

export const printLines = (lines: (string | false | null)[]): void => print(lines.filter(Boolean).join('\n'));

/** Says nothing of a run whose health is not tracked. */
export function healthLines({ overall, summary, caveat, earlier }: Health): string[] {
  const parts = caveat ? [earlier?.summary, summary, caveat] : [summary, earlier?.summary];
  return overall === 'untracked' ? [] : [`health ${coloured(overall)}: ${oneLine(parts.filter(Boolean).join(' '))}`];
}

/** Says nothing of a run to which no policy applies. */
export function checkLines({ verdict, items, guard: { did } }: Checks): string[] {
  return [
    ...(verdict === 'untracked' ? [] : [`checks ${coloured(verdict)}`]),
    ...items.map(({ name, verdict: own, summary, comparison, knownAt }) => {
      const said = [summary, comparison, knownAt && `It will be known at ${knownAt}.`].filter(Boolean).join(' ');
      return `  - ${oneLine(name)} ${coloured(own)}: ${oneLine(said)}`;
    }),
    ...(did ? [oneLine(`${did.at} ${did.summary} Policy ${did.policy}: ${did.evidence}`)] : []),
  ];
}

/** Its link, the freezes that apply, and what the rules say of its gates. */
export function ruleLines(run: RunDetail): string[] {
  const gates = stagesWithRemoval(run).flatMap(({ name, gates: own }) =>
    own.flatMap(({ when, state, rules }) => {
      const given = rules?.consented.length ? [`${listNames(rules.consented, 10)} consented.`] : [];
      const said = state === 'open' && rules ? [...given, ...rules.needs.map(({ text }) => text)] : [];
      if (rules?.outside) said.push(rules.outside);
      return said.length ? `gate ${gateName(when, name)}: ${said.join(' ')}` : [];
    }),
  );
  const freezes = run.freezes.map(({ name, reason, begins, ends, timeZone, fault }) => {
    const when = `${begins ? `from ${begins.text}` : 'on'} until ${ends?.text ?? 'it is lifted'} (${timeZone})`;
    return `freeze ${name} is ${when}: ${reason} ${fault ?? ''}`;
  });
  return [...(run.link ? [`link ${run.link}`] : []), ...freezes, ...gates].map(oneLine);
}

export const deedLine = (deed: Deed): string => oneLine(`${deed.at ?? 'At an unknown time'} ${deedText(deed)}`);
