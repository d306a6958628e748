import { valueOr, type Fact } from '@/lib/rollouts/fact';
import { isOn } from '@/lib/rollouts/freezes/periods';
import type { Freeze } from '@/lib/rollouts/objects/freeze';
import type { RolloutPolicy } from '@/lib/rollouts/objects/rollout-policy';
import type { LabelSelector } from '@/lib/rollouts/objects/strategy';
import { matchesSelector } from '@/lib/rollouts/planning/selector';
import type { EmptyStages } from '@/lib/rollouts/traits/empty-stages';

/** What holds for one placement, and what that is judged by. */
export interface Rules {
  policies: Fact<RolloutPolicy[]>;
  freezes: Fact<Freeze[]>;
  labelsOf: (cluster: string) => Record<string, string> | undefined;
  emptyStages: EmptyStages;
  now: number;
}

export const policiesIn = ({ policies }: Rules): RolloutPolicy[] => valueOr(policies, []);

export const freezesOn = ({ freezes, now }: Rules): Freeze[] => valueOr(freezes, []).filter((each) => isOn(each, now));

/** A cluster whose labels are not known counts as selected. */
export const selects = ({ labelsOf }: Pick<Rules, 'labelsOf'>, selector: LabelSelector | null) => {
  return (cluster: string): boolean => {
    const labels = selector && labelsOf(cluster);
    return !labels || matchesSelector(selector, labels);
  };
};

type Read = Pick<Rules, 'policies' | 'freezes'>;

/** Whether there is nothing to judge, be it that there is none or that none is known. */
export const areNone = ({ policies, freezes }: Read): boolean =>
  !valueOr(policies, []).length && !valueOr(freezes, []).length;

export const readsLabels = ({ policies, freezes }: Read): boolean =>
  valueOr(policies, []).some(({ approval }) => approval?.clusters) ||
  valueOr(freezes, []).some(({ clusters }) => clusters);

/** Whether a start can only be judged once the hub has fixed the run's stages. */
export const goesByClusters = (rules: Rules): boolean =>
  policiesIn(rules).some(({ approval }) => approval) || freezesOn(rules).some(({ clusters }) => clusters);
