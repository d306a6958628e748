'use client';

import type { ReactNode } from 'react';
import type { Look } from '@/components/ui/looks';
import { Empty } from '@/components/ui/page';
import { StateIcon } from '@/components/ui/state';
import { useClock } from '@/lib/client/live';
import { ticksBetween } from '@/lib/rollouts/runs/post-mortem';
import type { Span } from '@/lib/rollouts/runs/timeline';
import { exactTime, formatSpan } from '@/lib/rollouts/words/duration';

// Stages as bars over time, for a run and for its record.

const REDRAW_MS = 5000;
const ROW =
  'grid grid-cols-[minmax(0,1fr)_auto] items-center gap-x-3 max-sm:pb-1 max-sm:*:nth-2:order-last max-sm:*:nth-2:col-span-2 sm:grid-cols-[14rem_minmax(0,1fr)_6rem]';

export type Scale = (time: number) => number;

type Drawn = Pick<Span, 'type' | 'label' | 'start' | 'end'>;

export const useTimelineNow = (isOpen: boolean): number => useClock((time) => (isOpen ? time - (time % REDRAW_MS) : 0));

export function Bar({ span, look, scale }: { span: Drawn; look: Look; scale: Scale }) {
  const width = Math.max(0.4, scale(span.end) - scale(span.start));
  const fills = { stage: 'fill-(--tone)', cluster: 'fill-(--tone)/60', gate: 'fill-(--tone)/15 stroke-(--tone)' };
  return (
    <div className={`${ROW} min-h-6`} title={`${look.label}: ${exactTime(span.start)} to ${exactTime(span.end)}`}>
      <span className={`flex gap-1.5 ${span.type === 'stage' ? 'font-semibold' : 'pl-3'}`}>
        <StateIcon look={look} />
        <span className="truncate">{span.label}</span>
      </span>
      <svg
        role="img"
        aria-label={look.label}
        data-tone={look.tone}
        className="h-3 w-full overflow-visible rounded-xs bg-sunken"
      >
        <rect
          x={`${Math.min(scale(span.start), 100 - width)}%`}
          width={`${width}%`}
          height="100%"
          rx="2"
          className={fills[span.type]}
        />
      </svg>
      <span className="text-right whitespace-nowrap text-muted">{formatSpan(span.end - span.start)}</span>
    </div>
  );
}

function Axis({ start, end, scale }: { start: number; end: number; scale: Scale }) {
  const ticks = (most: number, className: string) => (
    <g className={className}>
      {ticksBetween(start, end, most).map(({ time, label }) => (
        <g key={time}>
          <line x1={`${scale(time)}%`} x2={`${scale(time)}%`} y1="15" y2="20" className="stroke-edge" />
          <text
            x={`${scale(time)}%`}
            y="11"
            textAnchor={scale(time) < 5 ? 'start' : scale(time) > 95 ? 'end' : 'middle'}
            className="fill-muted text-xs"
          >
            {label}
          </text>
        </g>
      ))}
    </g>
  );
  return (
    <svg
      role="img"
      aria-label={`From ${exactTime(start)} to ${exactTime(end)}`}
      className="h-5 w-full overflow-visible"
    >
      {ticks(8, 'max-lg:hidden')}
      {ticks(3, 'lg:hidden')}
      <line x2="100%" y1="20" y2="20" className="stroke-edge" />
    </svg>
  );
}

interface Props<Each> {
  stages: { name: string; spans: Each[] }[];
  /** When people acted. */
  marks: { time: number; text: string }[];
  /** The bars of one stage. */
  children: (spans: Each[], scale: Scale) => ReactNode;
}

export function Timeline<Each extends Drawn>({ stages, marks, children }: Props<Each>) {
  const spans = stages.flatMap((stage) => stage.spans);
  if (!spans.length) return <Empty>No stage has begun.</Empty>;
  const [start, end] = [Math.min(...spans.map((span) => span.start)), Math.max(...spans.map((span) => span.end))];
  const scale: Scale = (time) =>
    Math.round(Math.min(100, Math.max(0, (100 * (time - start)) / (end - start || 1))) * 100) / 100;
  return (
    <ol className="card divide-y divide-line">
      <li className={`${ROW} px-3 py-2 text-muted`}>
        <span>From {exactTime(start)}</span>
        <div className="space-y-1.5">
          <Axis start={start} end={end} scale={scale} />
          <svg role="img" aria-label="When people acted" className="h-3 w-full overflow-visible">
            {marks.map(({ time, text }, index) => (
              <circle key={index} cx={`${scale(time)}%`} cy="6" r="4" className="fill-ink stroke-surface">
                <title>{text}</title>
              </circle>
            ))}
          </svg>
        </div>
        <span className="text-right whitespace-nowrap">{formatSpan(end - start)}</span>
      </li>
      {stages.map(({ name, spans: own }) => (
        <li key={name} className="px-3 py-2">
          {children(own, scale)}
        </li>
      ))}
    </ol>
  );
}
