import type { LabelSelector } from './objects/strategy';

type Labels = Record<string, string>;

export const labelValue = (labels: Labels, key: string): string | undefined =>
  Object.hasOwn(labels, key) ? labels[key] : undefined;

/** As in Kubernetes: no selector matches nothing, and an empty one matches everything. */
export function matchesSelector(selector: LabelSelector | null, labels: Labels): boolean {
  if (!selector) return false;
  if (!Object.entries(selector.matchLabels).every(([key, value]) => labelValue(labels, key) === value)) return false;
  return selector.matchExpressions.every(({ key, operator, values }) => {
    const value = labelValue(labels, key);
    const listed = value !== undefined && values.includes(value);
    if (operator === 'In') return listed;
    if (operator === 'NotIn') return !listed;
    if (operator === 'Exists') return value !== undefined;
    return operator === 'DoesNotExist' && value === undefined;
  });
}

export function selectorKeys(selector: LabelSelector | null): string[] {
  return [...Object.keys(selector?.matchLabels ?? {}), ...(selector?.matchExpressions ?? []).map(({ key }) => key)];
}

/** In the syntax of `kubectl get -l`. */
export function selectorText(selector: LabelSelector | null): string {
  if (!selector) return 'no cluster';
  const terms = [
    ...Object.entries(selector.matchLabels).map(([key, value]) => `${key}=${value}`),
    ...selector.matchExpressions.map(({ key, operator, values }) => {
      if (operator === 'Exists') return key;
      return operator === 'DoesNotExist' ? `!${key}` : `${key} ${operator.toLowerCase()} (${values.join(',')})`;
    }),
  ];
  return terms.join(', ') || 'every cluster';
}
