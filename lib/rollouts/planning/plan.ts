import type { Member } from '@/lib/rollouts/objects/member';
import type { StagePlan } from '@/lib/rollouts/objects/strategy';
import { compareText } from '@/lib/rollouts/ref';
import { labelValue, matchesSelector } from './selector';

export interface Plan {
  stages: { plan: StagePlan; clusters: string[] }[];
  unassigned: string[];
  /** Each cluster that several stages select, with those stages. */
  doubled: Map<string, string[]>;
  unsortable: { cluster: string; stage: string; label: string }[];
}

type LabelledCluster = Pick<Member, 'name' | 'labels'>;

/** As Go's Atoi reads it: a sign and digits, within 64 bits. */
function orderOf(value: string | undefined): bigint | null {
  if (value === undefined || !/^[+-]?\d+$/.test(value)) return null;
  const order = BigInt(value);
  return BigInt.asIntN(64, order) === order ? order : null;
}

/** Divides the scheduled clusters into stages as the hub does, but goes on past a fault to find them all. */
export function computePlan(
  plans: StagePlan[],
  scheduled: string[],
  find: (name: string) => LabelledCluster | undefined,
): Plan {
  const names = [...new Set(scheduled)].sort(compareText);
  const members = names.flatMap((name) => find(name) ?? []);
  const stagesOf = new Map<string, string[]>();
  const unsortable: Plan['unsortable'] = [];

  const stages = plans.map((plan) => {
    const label = plan.sortingLabelKey;
    const ordered = members
      .filter((member) => matchesSelector(plan.selector, member.labels))
      .map(({ name, labels }) => {
        stagesOf.set(name, [...(stagesOf.get(name) ?? []), plan.name]);
        const order = label === null ? 0n : orderOf(labelValue(labels, label));
        if (order === null && label !== null) unsortable.push({ cluster: name, stage: plan.name, label });
        return { name, order: order ?? 0n };
      })
      .sort((a, b) => Number(a.order - b.order));
    return { plan, clusters: ordered.map(({ name }) => name) };
  });

  return {
    stages,
    unassigned: names.filter((name) => !stagesOf.has(name)),
    doubled: new Map([...stagesOf].filter(([, within]) => within.length > 1)),
    unsortable,
  };
}
