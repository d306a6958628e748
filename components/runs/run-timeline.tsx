'use client';

import { despiteText } from '@/components/evidence/finding-names';
import { CodeBlock } from '@/components/ui/copy';
import { Disclosure } from '@/components/ui/disclosure';
import { CLUSTER_LOOK, GATE_LOOK, stageLook, type Look } from '@/components/ui/looks';
import { Empty, Section } from '@/components/ui/page';
import { StateIcon } from '@/components/ui/state';
import { useClock } from '@/lib/client/live';
import { exactTimes, ticksBetween } from '@/lib/rollouts/runs/post-mortem';
import { deedsOf } from '@/lib/rollouts/runs/deeds';
import { timelineOf, type Span } from '@/lib/rollouts/runs/timeline';
import type { RunDetail } from '@/lib/rollouts/views/run';
import { exactTime, formatSpan, SECOND } from '@/lib/rollouts/words/duration';
import { count } from '@/lib/rollouts/words/wording';
import { Deeds } from './deeds';

const MOST_CLUSTERS = 12;
const REDRAW_MS = 5000;
const ROW =
  'grid grid-cols-[minmax(0,1fr)_auto] items-center gap-x-3 max-sm:pb-1 max-sm:*:nth-2:order-last max-sm:*:nth-2:col-span-2 sm:grid-cols-[14rem_minmax(0,1fr)_6rem]';

type Scale = (time: number) => number;

function lookOf(span: Span, run: RunDetail): Look {
  if (span.type === 'stage') return stageLook(span.state, run.phase);
  return span.type === 'gate' ? GATE_LOOK[span.state] : CLUSTER_LOOK[span.state];
}

function Bar({ span, look, scale }: { span: Span; look: Look; scale: Scale }) {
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

function StageBars({ spans, run, scale }: { spans: Span[]; run: RunDetail; scale: Scale }) {
  const clusters = spans.filter(({ type }) => type === 'cluster');
  const rest = clusters.toSorted((a, b) => b.end - b.start - (a.end - a.start)).slice(MOST_CLUSTERS);
  const hidden = new Set(rest);
  const bars = (some: Span[]) =>
    some.map((span) => <Bar key={`${span.type} ${span.label}`} span={span} look={lookOf(span, run)} scale={scale} />);
  return (
    <li className="px-3 py-2">
      {bars(spans.filter((span) => !hidden.has(span)))}
      {rest.length > 0 && (
        <Disclosure summary={<span className="text-muted">{count(rest.length, 'quicker cluster')}</span>}>
          <div>{bars(spans.filter((span) => hidden.has(span)))}</div>
        </Disclosure>
      )}
    </li>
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

function Chart({ run }: { run: RunDetail }) {
  const now = useClock((time) => (run.endedAt ? 0 : time - (time % REDRAW_MS)));
  const stages = timelineOf(run, now);
  const spans = stages.flatMap((stage) => stage.spans);
  if (!spans.length) return <Empty>No stage has begun.</Empty>;
  const [start, end] = [Math.min(...spans.map((span) => span.start)), Math.max(...spans.map((span) => span.end))];
  const scale: Scale = (time) =>
    Math.round(Math.min(100, Math.max(0, (100 * (time - start)) / (end - start || 1))) * 100) / 100;
  const deeds = deedsOf(run).flatMap(({ at, by, did, overrode }) =>
    at ? [{ time: Date.parse(at), text: `${by} ${did}${despiteText(overrode)}` }] : [],
  );
  return (
    <ol className="card divide-y divide-line">
      <li className={`${ROW} px-3 py-2 text-muted`}>
        <span>From {exactTime(start)}</span>
        <div className="space-y-1.5">
          <Axis start={start} end={end} scale={scale} />
          <svg role="img" aria-label="When people acted" className="h-3 w-full overflow-visible">
            {deeds.map(({ time, text }, index) => (
              <circle key={index} cx={`${scale(time)}%`} cy="6" r="4" className="fill-ink stroke-surface">
                <title>{text}</title>
              </circle>
            ))}
          </svg>
        </div>
        <span className="text-right whitespace-nowrap">{formatSpan(end - start)}</span>
      </li>
      {stages.map(({ name, spans: own }) => (
        <StageBars key={name} spans={own} run={run} scale={scale} />
      ))}
    </ol>
  );
}

export function RunTimeline({ run }: { run: RunDetail }) {
  return (
    <div className="space-y-5">
      <Section title="Where the time went">
        <Chart run={run} />
        <Disclosure summary="Exact times">
          <CodeBlock label="the exact times" text={exactTimes(run)} />
        </Disclosure>
      </Section>
      {run.usualTimes.length > 0 && (
        <Section title="How long each stage usually takes">
          <ul className="flex flex-wrap gap-x-6 gap-y-1">
            {run.usualTimes.map(({ stage, seconds, runs }) => (
              <li key={stage}>
                <code className="name">{stage}</code> {formatSpan(seconds * SECOND)}{' '}
                <span className="text-muted">({count(runs, 'earlier run')})</span>
              </li>
            ))}
          </ul>
          <p className="text-muted">Updates and timed waits. Approvals and stops are left out.</p>
        </Section>
      )}
      <Deeds run={run} />
    </div>
  );
}
