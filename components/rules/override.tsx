'use client';

import { useState } from 'react';
import { Callout } from '@/components/ui/callout';
import { Checkbox } from '@/components/ui/checkbox';
import type { BarrierView } from '@/lib/rollouts/views/rules';
import { ownersText } from '@/lib/rollouts/words/wording';

/** The choice is for the very barriers that were shown, so another one asks again. `isOptional` if the click does something without it. */
export function useOverride(barriers: BarrierView[] = [], isOptional = false) {
  const [chosenFor, choose] = useState('');
  const key = barriers.map(({ rule, of }) => `${rule} ${of}`).join();
  const denial = barriers.find((barrier) => barrier.denial)?.denial;
  const isChosen = key !== '' && chosenFor === key && !denial;
  const owners = ownersText(barriers);
  return {
    ...{ owners, denial, isChosen, isOptional },
    choose: (chosen: boolean) => choose(chosen ? key : ''),
    isClear: !key || isChosen || isOptional,
    despite: isChosen ? [...new Set(barriers.map(({ code }) => code))] : undefined,
    question: isChosen ? `Why override ${owners}?` : undefined,
  };
}

export function Override({
  of: { owners, denial, isChosen, isOptional, choose },
}: {
  of: ReturnType<typeof useOverride>;
}) {
  if (!owners || (denial && isOptional)) return null;
  if (denial) return <Callout tone="danger">{`This is refused by ${owners}. ${denial}`}</Callout>;
  return (
    <Checkbox
      data-tone="danger"
      className={isOptional && !isChosen ? 'text-muted' : 'tinted rounded-lg border px-3 py-2'}
      checked={isChosen}
      onChange={choose}
    >
      {isOptional ? `Pass the gate now: override ${owners}.` : `This is refused by ${owners}. Override that.`}
    </Checkbox>
  );
}
