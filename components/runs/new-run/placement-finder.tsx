'use client';

import { useId, useState, type KeyboardEvent } from 'react';
import { FailureNotice } from '@/components/ui/loaded';
import { choices } from '@/lib/client/sources';
import { useSource } from '@/lib/client/use-source';
import { fullName, keyOf, type Ref } from '@/lib/rollouts/ref';
import { count } from '@/lib/rollouts/words/wording';

interface Props {
  chosen: Ref | null;
  disabled: boolean;
  onPick: (placement: Ref) => void;
}

/** The server does the search, so it works for any number of placements. */
export function PlacementFinder({ chosen, disabled, onPick }: Props) {
  const id = useId();
  /** Null while the field shows the chosen placement. */
  const [typed, setTyped] = useState<string | null>(null);
  const [active, setActive] = useState(0);
  const isOpen = typed !== null || !chosen;
  const found = useSource(isOpen ? choices.placements(typed?.trim() ?? '') : null, { smooth: true });
  const { items = [], total = 0, notices = [] } = found.data ?? {};

  function pick(placement: Ref | undefined) {
    if (!placement) return;
    setTyped(null);
    if (!chosen || keyOf(chosen) !== keyOf(placement)) onPick(placement);
  }
  function onKey(event: KeyboardEvent) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) event.preventDefault();
    if (step && !isOpen) setTyped('');
    else if (step) setActive(Math.max(0, Math.min(items.length - 1, active + step)));
    // Enter must not pick a hit of the previous search.
    if (event.key === 'Enter' && !found.lagging) pick(items[active]);
    if (event.key === 'Escape') setTyped(null);
  }

  return (
    <div className="space-y-1">
      <label htmlFor={id} className="block font-medium">
        Placement
      </label>
      <input
        id={id}
        role="combobox"
        aria-autocomplete="list"
        aria-expanded={items.length > 0}
        aria-controls={`${id}-list`}
        aria-activedescendant={items[active] && `${id}-${active}`}
        value={typed ?? (chosen ? fullName(chosen) : '')}
        placeholder="Type to find one"
        disabled={disabled}
        maxLength={300}
        autoComplete="off"
        autoCapitalize="none"
        spellCheck={false}
        className="field w-full font-mono"
        onFocus={({ target }) => target.select()}
        // The field must never name another placement than the one that the form is for.
        onBlur={() => chosen && setTyped(null)}
        onChange={({ target }) => {
          setTyped(target.value);
          setActive(0);
        }}
        onKeyDown={onKey}
      />
      <ul
        id={`${id}-list`}
        role="listbox"
        aria-label="Matches"
        aria-busy={found.lagging}
        hidden={!items.length}
        className="card p-1"
      >
        {items.map((placement, index) => (
          <li
            key={keyOf(placement)}
            id={`${id}-${index}`}
            role="option"
            aria-selected={index === active}
            className="cursor-pointer rounded-md px-2 py-1.5 font-mono hover:bg-sunken aria-selected:bg-sunken"
            onMouseDown={(event) => event.preventDefault()}
            onClick={() => pick(placement)}
          >
            {fullName(placement)}
          </li>
        ))}
      </ul>
      {found.failure && <FailureNotice failure={found.failure} />}
      {found.data && (
        <p role="status" className="text-xs text-muted">
          {total === 0
            ? `There is none${typed ? ' that matches' : ''}. ${notices.join(' ')}`
            : total > items.length && `${count(total - items.length, 'more', 'more')}. Type to narrow them.`}
        </p>
      )}
    </div>
  );
}
