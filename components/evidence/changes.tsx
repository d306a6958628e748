'use client';

import { useState } from 'react';
import { Button } from '@/components/ui/button';
import { Callout } from '@/components/ui/callout';
import { Disclosure } from '@/components/ui/disclosure';
import { Loaded } from '@/components/ui/loaded';
import type { Source } from '@/lib/client/sources';
import { useSource } from '@/lib/client/use-source';
import { labelOf } from '@/lib/rollouts/ref';
import type { Change, Changes } from '@/lib/rollouts/views/evidence';
import { count, listNames } from '@/lib/rollouts/wording';

const AT_A_TIME = 50;
const OPEN_LINES = 150;
const VERBS = { added: 'Added', removed: 'Removed', changed: 'Changed' } satisfies Record<Change['change'], string>;
const LINE_TONES: Partial<Record<string, string>> = { '+': 'good', '-': 'danger' };

function Diff({ change: { diff, omittedLines } }: { change: Change }) {
  const lines = diff.split('\n').filter((line, index) => index > 0 || !line.startsWith('@@'));
  return (
    <pre className="rounded-md border border-line py-1 text-xs/5 whitespace-pre-wrap">
      {lines.map((line, index) => {
        const tone = LINE_TONES[line.charAt(0)];
        return (
          <span key={index} data-tone={tone} className={`block px-2 ${tone ? 'tinted text-(--tone)' : 'text-muted'}`}>
            {line.startsWith('@@') ? '⋯' : line}
          </span>
        );
      })}
      {omittedLines > 0 && <span className="block px-2 font-sans">{count(omittedLines, 'more line')} not shown.</span>}
    </pre>
  );
}

function ChangeItem({ change, open }: { change: Change; open: boolean }) {
  const summary = (
    <>
      <span className="mr-2 inline-block min-w-16 text-muted">{VERBS[change.change]}</span> {change.kind}{' '}
      <code className="font-semibold">{labelOf(change)}</code>
      {change.envelope && <span className="text-muted"> in envelope {change.envelope}</span>}
      {change.images.map(({ container, from, to }) => (
        <span key={container} className="block">
          <span className="text-muted">Image of {container}:</span> {from && <code>{from}</code>} {from && to && '→'}{' '}
          {to ? <code className="font-semibold">{to}</code> : 'is gone'}
        </span>
      ))}
      {change.secretKeys.length > 0 && (
        <span className="block">
          <span className="text-muted">Keys that differ, values hidden:</span>{' '}
          <code>{listNames(change.secretKeys, 12)}</code>
        </span>
      )}
    </>
  );
  return (
    <li className="px-2 py-1.5">
      <Disclosure summary={summary} open={open}>
        <Diff change={change} />
      </Disclosure>
    </li>
  );
}

function ChangeList({ items, total, expanded }: Pick<Changes, 'items' | 'total'> & { expanded: boolean }) {
  const [most, setMost] = useState(AT_A_TIME);
  const isOpen = ({ diff }: Change, index: number) => expanded && index < 5 && diff.split('\n').length <= OPEN_LINES;
  return (
    <>
      <ul aria-label="Changes" className="card divide-y divide-line">
        {items.slice(0, most).map((change, index) => (
          <ChangeItem key={`${change.kind} ${labelOf(change)} ${index}`} change={change} open={isOpen(change, index)} />
        ))}
      </ul>
      {most < items.length && (
        <Button onClick={() => setMost(most + AT_A_TIME)}>Show more ({items.length - most} left)</Button>
      )}
      {items.length < total && (
        <Callout>{`The first ${items.length} of ${total} changes are listed. The JSON route pages through all.`}</Callout>
      )}
    </>
  );
}

function comparisonOf({ from, to, total }: Changes): string {
  if (from === null)
    return `There is no version to compare with, so all of version ${to} is new: ${count(total, 'resource')}.`;
  return `Version ${from} → ${to}: ${total ? count(total, 'resource differs', 'resources differ') : 'no resource differs'}.`;
}

interface Props {
  source: Source<Changes>;
  /** Compares against another of the versions that the clusters hold. */
  onFrom: (from: string) => void;
  expanded?: boolean;
}

export function ChangesPanel({ source, onFrom, expanded = false }: Props) {
  return (
    <Loaded reading={useSource(source)} missing="What changes cannot be shown.">
      {(changes) => (
        <div className="space-y-2">
          {changes.held.length > 1 && (
            <div role="group" aria-label="Compare with" className="flex flex-wrap items-center gap-2">
              The clusters hold different versions:
              {changes.held.map(({ version, clusters }) => (
                <Button
                  key={version}
                  aria-pressed={version === changes.from}
                  className="border-line font-normal aria-pressed:border-ink aria-pressed:bg-sunken"
                  onClick={() => onFrom(version ?? 'none')}
                >
                  {version === null ? 'none' : `version ${version}`} on {count(clusters, 'cluster')}
                </Button>
              ))}
            </div>
          )}
          {changes.unavailable ? (
            <Callout tone="attention">{changes.unavailable}</Callout>
          ) : (
            <p>{comparisonOf(changes)}</p>
          )}
          {changes.items.length > 0 && <ChangeList {...changes} expanded={expanded} />}
          {changes.overrides.map(({ name, clusters }) => (
            <Callout
              key={name}
            >{`The override \`${name}\` applies on top, on ${listNames(clusters)}. It is not part of this diff.`}</Callout>
          ))}
        </div>
      )}
    </Loaded>
  );
}
