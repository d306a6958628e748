'use client';

import { CircleQuestionMark } from 'lucide';
import { useId, useState } from 'react';
import { Icon } from '@/components/ui/icon';
import { Link } from '@/components/ui/link';
import { useIsReady } from '@/lib/client/early-fields';
import { sources } from '@/lib/client/sources';
import { useSource } from '@/lib/client/use-source';
import { twinOf, type Kind } from '@/lib/rollouts/kinds';

const FIELDS = {
  state: ['runs', 'spec.state'],
  selector: ['strategies', 'spec.stages[].labelSelector'],
  order: ['strategies', 'spec.stages[].sortingLabelKey'],
  concurrency: ['strategies', 'spec.stages[].maxConcurrency'],
  wait: ['strategies', 'spec.stages[].afterStageTasks[].waitTime'],
  'apply strategy': ['placements', 'spec.strategy.applyStrategy.type'],
} satisfies Record<string, [Kind, string]>;

interface Props {
  setting: keyof typeof FIELDS;
  namespace: string | null;
}

function FieldText({ setting, namespace }: Props) {
  const [kind, key] = FIELDS[setting];
  const { data, failure } = useSource(sources.options({ source: 'hub', group: twinOf(kind, namespace).kind, key }));
  const option = data?.items[0];
  const absent = data && (data.notices[0] ?? 'This hub does not document the field.');
  return (
    <>
      <code className="block font-semibold">{key}</code>
      <span className="block whitespace-pre-line">
        {option ? option.text || 'The field has no description.' : (absent ?? failure?.message ?? 'Loading…')}
      </span>
      {option && <Link href={option.url}>Open in Options</Link>}
    </>
  );
}

/** What the connected hub's own schema says of a setting. */
export function FieldHelp(props: Props) {
  const id = useId();
  const [open, setOpen] = useState(false);
  // Before the scripts, the box would open empty. As a plain button, its tap is kept for them.
  const target = useIsReady() ? id : undefined;
  return (
    <>
      <button
        type="button"
        popoverTarget={target}
        aria-label={`Help on ${props.setting}`}
        className="icon-button -my-1"
      >
        <Icon of={CircleQuestionMark} className="size-3.5" />
      </button>
      <span
        id={id}
        popover="auto"
        role="note"
        onToggle={({ newState }) => setOpen(newState === 'open')}
        className="popover max-h-[70vh] space-y-2 p-3 sm:w-96"
      >
        {open && <FieldText {...props} />}
      </span>
    </>
  );
}
