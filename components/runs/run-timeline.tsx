'use client';

import { despiteText } from '@/components/evidence/finding-names';
import { Bar, Timeline, useTimelineNow, type Scale } from '@/components/pipeline/timeline';
import { CodeBlock } from '@/components/ui/copy';
import { Disclosure } from '@/components/ui/disclosure';
import { CLUSTER_LOOK, GATE_LOOK, stageLook, type Look } from '@/components/ui/looks';
import { Section } from '@/components/ui/page';
import { exactTimes } from '@/lib/rollouts/runs/post-mortem';
import { deedsOf } from '@/lib/rollouts/runs/deeds';
import { timelineOf, type Span } from '@/lib/rollouts/runs/timeline';
import type { RunDetail } from '@/lib/rollouts/views/run';
import { formatSpan, SECOND } from '@/lib/rollouts/words/duration';
import { count } from '@/lib/rollouts/words/wording';
import { Deeds } from './deeds';

const MOST_CLUSTERS = 12;

function lookOf(span: Span, run: RunDetail): Look {
  if (span.type === 'stage') return stageLook(span.state, run.phase);
  return span.type === 'gate' ? GATE_LOOK[span.state] : CLUSTER_LOOK[span.state];
}

function StageBars({ spans, run, scale }: { spans: Span[]; run: RunDetail; scale: Scale }) {
  const clusters = spans.filter(({ type }) => type === 'cluster');
  const rest = clusters.toSorted((a, b) => b.end - b.start - (a.end - a.start)).slice(MOST_CLUSTERS);
  const hidden = new Set(rest);
  const bars = (some: Span[]) =>
    some.map((span) => <Bar key={`${span.type} ${span.label}`} span={span} look={lookOf(span, run)} scale={scale} />);
  return (
    <>
      {bars(spans.filter((span) => !hidden.has(span)))}
      {rest.length > 0 && (
        <Disclosure summary={<span className="text-muted">{count(rest.length, 'quicker cluster')}</span>}>
          <div>{bars(spans.filter((span) => hidden.has(span)))}</div>
        </Disclosure>
      )}
    </>
  );
}

function Chart({ run }: { run: RunDetail }) {
  const marks = deedsOf(run).flatMap(({ at, by, did, overrode }) =>
    at ? [{ time: Date.parse(at), text: `${by} ${did}${despiteText(overrode)}` }] : [],
  );
  return (
    <Timeline stages={timelineOf(run, useTimelineNow(!run.endedAt))} marks={marks}>
      {(spans, scale) => <StageBars spans={spans} run={run} scale={scale} />}
    </Timeline>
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
