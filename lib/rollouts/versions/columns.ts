import { groupBy } from '@/lib/rollouts/lists';
import type { Member } from '@/lib/rollouts/objects/member';
import type { StagePlan, Strategy } from '@/lib/rollouts/objects/strategy';
import { labelValue, selectorKeys } from '@/lib/rollouts/planning/selector';
import { compareText } from '@/lib/rollouts/ref';

const MOST_VALUES = 24;

export const columnOf = (member: Member | undefined, by: string | null): string | null =>
  (member && by !== null && labelValue(member.labels, by)) || null;

const valuesOf = (members: Member[], by: string) => [...new Set(members.map((member) => columnOf(member, by)))];

function selectedValues({ selector }: StagePlan, by: string): string[] {
  const listed = selector?.matchExpressions.filter(({ key, operator }) => key === by && operator === 'In') ?? [];
  return [labelValue(selector?.matchLabels ?? {}, by) ?? [], ...listed.map(({ values }) => values)].flat();
}

/** The labels that group the clusters, and do not number them. The one that most stages select by comes first. */
export function columnKeys(members: Member[], strategies: Strategy[]): string[] {
  const selections = strategies.flatMap(({ stages }) =>
    stages.flatMap(({ selector }) => [...new Set(selectorKeys(selector))]),
  );
  const uses = groupBy(selections, (key) => key);
  const keys = [...new Set(members.flatMap(({ labels }) => Object.keys(labels)))].map((key) => ({
    key,
    uses: uses.get(key)?.length ?? 0,
    values: valuesOf(members, key).length,
  }));
  return keys
    .filter(({ uses, values }) => uses > 0 || values <= MOST_VALUES)
    .sort(
      (a, b) =>
        b.uses - a.uses ||
        Number(a.values < 2) - Number(b.values < 2) ||
        a.values - b.values ||
        compareText(a.key, b.key),
    )
    .map(({ key }) => key);
}

const byText = new Intl.Collator('en', { numeric: true }).compare;

/** In the order of the stages that select them, then by name, and last the clusters without the label. */
export function columnsBy(by: string, members: Member[], strategies: Strategy[]): (string | null)[] {
  // How far into its strategy each such stage is. A strategy of one stage says nothing of order.
  const places = strategies
    .filter(({ stages }) => stages.length > 1)
    .flatMap(({ stages }) =>
      stages.flatMap((stage, index) =>
        selectedValues(stage, by).map((value) => ({ value, place: index / (stages.length - 1) })),
      ),
    );
  const byValue = groupBy(places, ({ value }) => value);
  function rankOf(value: string | null): number {
    const own = value === null ? undefined : byValue.get(value);
    return own ? own.reduce((sum, { place }) => sum + place, 0) / own.length : value === null ? 3 : 2;
  }
  return valuesOf(members, by).sort((a, b) => rankOf(a) - rankOf(b) || byText(a ?? '', b ?? ''));
}
