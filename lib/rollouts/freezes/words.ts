import type { Freeze } from '@/lib/rollouts/objects/freeze';
import { faultOf } from '@/lib/rollouts/objects/rollout-policy';
import { asQuoted } from '@/lib/rollouts/words/wording';
import { periodAt } from './periods';
import { textIn } from './zones';

export function freezeFaultText(freeze: Freeze): string | null {
  const fault = faultOf(freeze);
  return fault && `It cannot be read, and holds as if this were left out: ${fault}.`;
}

/** Of one that is on. */
export function frozenText(freeze: Freeze, now: number): string {
  const { name, reason, timeZone } = freeze;
  const until = periodAt(freeze, now)?.until ?? Infinity;
  const end = until === Infinity ? 'it is lifted' : `${textIn(timeZone, until)} (${timeZone})`;
  return [`Freeze ${name} is on until ${end}: “${asQuoted(reason)}”.`, freezeFaultText(freeze)]
    .filter(Boolean)
    .join(' ');
}
