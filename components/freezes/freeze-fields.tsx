'use client';

import { useId, type ComponentProps } from 'react';
import { Button } from '@/components/ui/button';
import { Field } from '@/components/ui/field';
import type { FreezeDraft } from '@/lib/rollouts/freezes/draft';
import { WEEKDAYS } from '@/lib/rollouts/states';

interface Props {
  draft: FreezeDraft;
  edit: (changes: Partial<FreezeDraft>) => void;
}

function WeekTime({ label, value, onChange }: { label: string; value: string; onChange: (value: string) => void }) {
  const [day = '', time = ''] = value.split(' ');
  return (
    <span className="flex items-center gap-2">
      <span className="w-10 text-muted">{label}</span>
      <select
        aria-label={`${label} day`}
        value={day}
        className="field"
        onChange={({ target }) => onChange(`${target.value} ${time}`)}
      >
        {WEEKDAYS.map((name) => (
          <option key={name}>{name}</option>
        ))}
      </select>
      <input
        type="time"
        aria-label={`${label} time`}
        value={time}
        className="field"
        onChange={({ target }) => onChange(`${day} ${target.value}`)}
      />
    </span>
  );
}

function Windows({ draft: { weekly }, edit }: Props) {
  const set = (index: number, changes: Partial<FreezeDraft['weekly'][number]>) =>
    edit({ weekly: weekly.map((each, at) => (at === index ? { ...each, ...changes } : each)) });
  return (
    <fieldset className="min-w-0 space-y-2 sm:col-span-2">
      <legend className="font-medium">Only at these times of the week</legend>
      {weekly.map(({ from, until }, index) => (
        <div key={index} className="flex flex-wrap gap-x-4 gap-y-2">
          <WeekTime label="From" value={from} onChange={(value) => set(index, { from: value })} />
          <WeekTime label="Until" value={until} onChange={(value) => set(index, { until: value })} />
          <Button onClick={() => edit({ weekly: weekly.toSpliced(index, 1) })}>Remove</Button>
        </div>
      ))}
      <Button onClick={() => edit({ weekly: [...weekly, { from: 'Fri 16:00', until: 'Mon 08:00' }] })}>
        Add a weekly window
      </Button>
    </fieldset>
  );
}

export function FreezeFields({ draft, edit, isPlanned }: Props & { isPlanned?: boolean }) {
  const zones = useId();
  const input = (label: string, name: Exclude<keyof FreezeDraft, 'weekly'>, more: ComponentProps<'input'> = {}) => (
    <Field label={label}>
      {(id) => (
        <input
          id={id}
          value={draft[name]}
          autoComplete="off"
          autoCapitalize="none"
          className="field w-full"
          onChange={({ target }) => edit({ [name]: target.value })}
          {...more}
        />
      )}
    </Field>
  );
  return (
    <div className="grid gap-x-4 gap-y-3 sm:grid-cols-2">
      <div className="sm:col-span-2">{input('Reason', 'reason', { required: true, autoCapitalize: undefined })}</div>
      {input('Placements', 'placements', { placeholder: 'All, or such as checkout, payments/*' })}
      {input('Clusters', 'clusters', { placeholder: 'All, or such as environment=production' })}
      {isPlanned && input('Begins', 'from', { type: 'datetime-local' })}
      {input('Ends (optional)', 'until', { type: 'datetime-local' })}
      {input('Time zone', 'timeZone', { list: zones })}
      {input('Name', 'name')}
      <datalist id={zones}>
        {['UTC', ...Intl.supportedValuesOf('timeZone').filter((zone) => zone !== 'UTC')].map((zone) => (
          <option key={zone}>{zone}</option>
        ))}
      </datalist>
      {isPlanned && <Windows draft={draft} edit={edit} />}
    </div>
  );
}
