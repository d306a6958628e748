'use client';

import { X } from 'lucide';
import { useEffect, useRef, type ReactNode } from 'react';
import { useEarlyEntry, useTypedEntry } from '@/lib/client/early-fields';
import type { Filters } from '@/lib/client/filters';
import { setFilters, useFilters } from '@/lib/client/use-filters';
import { scopeText } from '@/lib/rollouts/ref';
import { withCommas } from '@/lib/rollouts/words/wording';
import { Icon } from './icon';
import { FilterLink } from './link';
import type { Look } from './looks';
import { StateIcon } from './state';

const TYPING_MS = 80;

function SearchBox({ label, name = 'q' }: { label: string; name?: string }) {
  const { [name]: value = '', offset, ...others } = useFilters();
  const input = useTypedEntry(value, search);
  const typing = useRef<number>(undefined);
  useEffect(() => () => clearTimeout(typing.current), []);

  function search(text: string) {
    clearTimeout(typing.current);
    typing.current = window.setTimeout(() => setFilters({ [name]: text }, 'replaceState'), TYPING_MS);
  }
  return (
    <form
      role="search"
      aria-label={label}
      className="flex min-w-48 flex-1"
      onSubmit={(event) => event.preventDefault()}
    >
      <input
        ref={input}
        data-filter
        type="search"
        name={name}
        aria-label={label}
        placeholder={label}
        defaultValue={value}
        maxLength={300}
        autoComplete="off"
        autoCapitalize="none"
        spellCheck={false}
        className="field w-full"
        onChange={(event) => search(event.target.value)}
      />
      {/* For Enter before the scripts have come. */}
      {Object.entries(others).map(([other, text]) => (
        <input key={other} type="hidden" name={other} value={text} />
      ))}
    </form>
  );
}

interface ChoiceProps {
  name: string;
  label: string;
  /** By value. The empty one is the default. */
  options: [string, string][];
}

export function FilterChoice({ name, label, options }: ChoiceProps) {
  const value = useFilters()[name] ?? '';
  const all = options.some(([known]) => known === value) ? options : [...options, [value, value]];
  const choose = (chosen: string) => setFilters({ [name]: chosen });
  return (
    <select
      ref={useEarlyEntry<HTMLSelectElement>(value, choose)}
      aria-label={label}
      value={value}
      className="field max-w-full sm:max-w-56"
      onChange={(event) => choose(event.target.value)}
    >
      {all.map(([option, text]) => (
        <option key={option} value={option}>
          {text}
        </option>
      ))}
    </select>
  );
}

export const scopeOptions = (namespaces: string[]): ChoiceProps['options'] => [
  [scopeText(null), 'Cluster-scoped'],
  ...namespaces.map((namespace): [string, string] => [namespace, `Namespace ${namespace}`]),
];

interface ChipProps {
  set: Filters;
  current: boolean;
  look?: Look;
  count?: number;
  children: ReactNode;
}

export const Chip = ({ set, current, look, count, children }: ChipProps) => (
  <FilterLink
    set={set}
    aria-current={current || undefined}
    className="inline-flex shrink-0 gap-1.5 rounded-md border border-line bg-surface px-2 py-1 hover:border-edge aria-[current]:border-ink aria-[current]:bg-sunken"
  >
    {look && <StateIcon look={look} />}
    {children} {count !== undefined && <span className="text-muted">{withCommas(count)}</span>}
  </FilterLink>
);

export const Chips = ({ label, children }: { label: string; children: ReactNode }) => (
  <div
    role="group"
    aria-label={label}
    className="flex items-center gap-1.5 max-sm:-m-1 max-sm:mb-3 max-sm:overflow-x-auto max-sm:p-1 sm:flex-wrap"
  >
    {children}
  </div>
);

interface StateChipsProps {
  name: string;
  looks: Record<string, Look>;
  counts: Record<string, number>;
}

/** A chip with a count for each state that occurs. */
export function StateChips({ name, looks, counts }: StateChipsProps) {
  const chosen = useFilters()[name]?.split(',') ?? [];
  const all = Object.values(counts).reduce((sum, amount) => sum + amount, 0);
  const shown = Object.entries(looks).filter(([state]) => counts[state] || chosen.includes(state));
  return (
    <Chips label={`Filter by ${name}`}>
      <Chip set={{ [name]: undefined }} current={!chosen.length} count={all}>
        All
      </Chip>
      {shown.map(([state, look]) => (
        <Chip
          key={state}
          set={{ [name]: state }}
          current={chosen.includes(state)}
          look={look}
          count={counts[state] ?? 0}
        >
          {look.label}
        </Chip>
      ))}
    </Chips>
  );
}

interface FilterBarProps {
  search: string;
  linked?: string[];
  children?: ReactNode;
}

/** `linked` names the filters that only arrive by link: each shows, so that no list is narrowed unnoticed. */
export function FilterBar({ search, linked = [], children }: FilterBarProps) {
  const filters = useFilters();
  return (
    <div className="flex flex-wrap items-center gap-2">
      <SearchBox label={search} />
      {linked
        .filter((name) => filters[name])
        .map((name) => (
          <FilterLink key={name} set={{ [name]: undefined }} className="button max-w-full font-normal">
            <span className="sr-only">Remove the filter</span>
            <span>
              {name} <code>{filters[name]}</code>
            </span>
            <Icon of={X} className="size-3.5 shrink-0" />
          </FilterLink>
        ))}
      {children}
    </div>
  );
}
