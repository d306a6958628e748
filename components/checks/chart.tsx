import { useState, type PointerEvent, type ReactNode } from 'react';
import { Ago } from '@/components/ui/time';
import type { Band, Chart, CheckResult } from '@/lib/rollouts/views/checks';
import { SECOND } from '@/lib/rollouts/words/duration';
import { formatBound, formatValue } from '@/lib/rollouts/words/figures';
import { count } from '@/lib/rollouts/words/wording';
import { bandPath, linePath, scaleOf, xOf, type Scale } from './plot';

// Dashes tell the lines apart, for those who cannot tell colours.
const DASHES = [undefined, '6 4', '1 4'];
const LINE = 'fill-none stroke-active stroke-2';
const MOST_MARKED = 6;
const TABLE_ROWS = 12;

interface Props {
  chart: Chart;
  check: CheckResult;
}

const lastIndexOf = ({ updated }: Chart) => updated.median.length - 1;
const timeAt = ({ start, stepSeconds }: Chart, index: number) => Date.parse(start) + index * stepSeconds * SECOND;
const hasBand = ({ updated, named }: Chart) => updated.clusters > named.length;

const valueText = (value: number | null | undefined, { min, max }: CheckResult) =>
  typeof value === 'number' ? formatValue(value, min, max) : 'no value';

const rangeText = ({ low, high }: Band, index: number, check: CheckResult) =>
  [...new Set([low[index], high[index]].map((value) => valueText(value, check)))].join(' to ');

function Bounds({ check: { min, max }, scale: { yOf } }: { check: CheckResult; scale: Scale }) {
  return Object.entries({ min, max }).map(([side, bound]) => {
    if (bound === null) return null;
    const y = yOf(bound);
    return (
      <g key={side}>
        <rect
          y={side === 'max' ? 0 : `${y}%`}
          width="100%"
          height={`${side === 'max' ? y : 100 - y}%`}
          className="fill-danger/6"
        />
        <line x2="100%" y1={`${y}%`} y2={`${y}%`} strokeDasharray="4 3" className="stroke-danger" />
        <text x={4} y={`${y}%`} dy={(side === 'max' && y > 12) || y > 88 ? -4 : 13} className="fill-danger font-medium">
          {side} {formatBound(bound)}
        </text>
      </g>
    );
  });
}

/** A few are lines. Many are ticks, or they would hide the chart. */
function Updates({ chart }: { chart: Chart }) {
  const [start, end] = [timeAt(chart, 0), timeAt(chart, lastIndexOf(chart))];
  const shown = chart.updates.filter(({ at }) => Date.parse(at) >= start);
  return shown.map(({ at, clusters, first }, index) => {
    const x = `${Math.min(100, (100 * (Date.parse(at) - start)) / (end - start))}%`;
    return (
      <g key={at} data-update className="stroke-ink">
        <title>{`Updated: ${first}${clusters > 1 ? ` and ${clusters - 1} more` : ''}`}</title>
        {(shown.length <= MOST_MARKED || index === 0) && <line x1={x} x2={x} y2="100%" className="opacity-25" />}
        <line x1={x} x2={x} y1="94%" y2="100%" className="stroke-2" />
      </g>
    );
  });
}

function Plot({
  chart,
  check,
  pointed,
  onPoint,
}: Props & { pointed: number | null; onPoint(index: number | null): void }) {
  const { updated, others, named } = chart;
  const scale = scaleOf([check.min, check.max, ...[updated, others].flatMap(({ low, high }) => [...low, ...high])]);
  const pointedX = pointed === null ? null : `${xOf(pointed, lastIndexOf(chart) + 1)}%`;
  function point({ clientX, currentTarget }: PointerEvent<SVGSVGElement>) {
    const { left, width } = currentTarget.getBoundingClientRect();
    onPoint(Math.round(Math.min(1, Math.max(0, (clientX - left) / width)) * lastIndexOf(chart)));
  }
  const labels = scale.ticks.map((tick) =>
    Math.abs(tick) >= 1e6 ? tick.toExponential().replace('+', '') : formatBound(tick),
  );
  return (
    <div aria-hidden className="grid grid-cols-[auto_minmax(0,1fr)] gap-x-1.5 gap-y-1 pt-1.5 text-xs text-muted">
      <div className="-my-2 flex flex-col-reverse justify-between text-right whitespace-nowrap">
        {labels.map((label) => (
          <span key={label}>{label}</span>
        ))}
      </div>
      <svg
        className="h-32 w-full touch-pan-y overflow-visible"
        onPointerMove={point}
        onPointerLeave={() => onPoint(null)}
      >
        {scale.ticks.map((tick) => (
          <line key={tick} x2="100%" y1={`${scale.yOf(tick)}%`} y2={`${scale.yOf(tick)}%`} className="stroke-line" />
        ))}
        <Updates chart={chart} />
        <svg
          viewBox="0 0 100 100"
          preserveAspectRatio="none"
          strokeLinecap="round"
          strokeLinejoin="round"
          className="overflow-visible *:[vector-effect:non-scaling-stroke]"
        >
          <path d={bandPath(others, scale)} className="fill-edge/35" />
          <path d={linePath(others.median, scale)} className="fill-none stroke-muted" />
          {hasBand(chart) && <path d={bandPath(updated, scale)} className="fill-active/25" />}
          {named.map(({ name, values }, index) => (
            <path key={name} d={linePath(values, scale)} strokeDasharray={DASHES[index]} className={LINE} />
          ))}
        </svg>
        <Bounds check={check} scale={scale} />
        {pointedX && <line x1={pointedX} x2={pointedX} y2="100%" className="stroke-ink" />}
      </svg>
      <div className="col-start-2 flex justify-between">
        <Ago at={timeAt(chart, 0)} />
        <span className={pointed === null ? undefined : 'font-medium text-ink'}>
          <Ago at={timeAt(chart, pointed ?? lastIndexOf(chart))} />
        </span>
      </div>
    </div>
  );
}

const Key = ({ swatch, children }: { swatch: ReactNode; children: ReactNode }) => (
  <li className="flex min-w-0 gap-1.5">
    <svg aria-hidden strokeLinecap="round" className="mt-0.5 h-3 w-5 shrink-0">
      {swatch}
    </svg>
    <span className="min-w-0">{children}</span>
  </li>
);

function Legend({ chart, check, index }: Props & { index: number }) {
  const { updated, others, named, updates } = chart;
  const [earliest] = updates;
  const isBefore = earliest && Date.parse(earliest.at) < timeAt(chart, 0);
  const area = (className: string) => <rect width="100%" height="100%" rx={2} className={className} />;
  return (
    <ul aria-label="Legend" className="flex flex-wrap gap-x-4 gap-y-1 text-xs">
      {named.map(({ name, values }, place) => (
        <Key key={name} swatch={<path d="M1 6h18" strokeDasharray={DASHES[place]} className={LINE} />}>
          {name}: <strong className="font-semibold">{valueText(values[index], check)}</strong>
        </Key>
      ))}
      {hasBand(chart) && (
        <Key swatch={area('fill-active/25')}>
          All {count(updated.clusters, 'updated cluster')}:{' '}
          <strong className="font-semibold">{rangeText(updated, index, check)}</strong>
        </Key>
      )}
      {others.median.some((value) => value !== null) && (
        <Key swatch={area('fill-edge/35')}>
          {others.clusters ? 'Not updated' : 'Before their update'}
          {others.median[index] !== null && (
            <>
              : <strong className="font-semibold">{rangeText(others, index, check)}</strong>
            </>
          )}
        </Key>
      )}
      <Key swatch={<path d="M10 1v10" className="stroke-ink stroke-2" />}>
        {isBefore ? (
          <>
            {count(earliest.clusters, 'update')} before this chart, until <Ago at={earliest.at} />
          </>
        ) : (
          'Update'
        )}
      </Key>
    </ul>
  );
}

/** The same for a screen reader, the newest first. */
function ChartTable({ chart, check }: Props) {
  const last = lastIndexOf(chart);
  const every = Math.max(1, Math.ceil(last / (TABLE_ROWS - 1)));
  const rows = Array.from({ length: Math.floor(last / every) + 1 }, (_, row) => last - row * every);
  const updatedBy = (time: number) =>
    chart.updates.reduce((sum, { at, clusters }) => sum + (Date.parse(at) <= time ? clusters : 0), 0);
  const titles = ['Time', 'Clusters updated', 'Updated', 'Not updated', ...chart.named.map(({ name }) => name)];
  return (
    <div className="sr-only">
      <table aria-label={`${check.name} over time`}>
        <thead>
          <tr>
            {titles.map((title, index) => (
              <th key={index} scope="col">
                {title}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((index) => (
            <tr key={index}>
              <th scope="row">
                <Ago at={timeAt(chart, index)} />
              </th>
              <td>{updatedBy(timeAt(chart, index))}</td>
              <td>{rangeText(chart.updated, index, check)}</td>
              <td>{rangeText(chart.others, index, check)}</td>
              {chart.named.map(({ name, values }) => (
                <td key={name}>{valueText(values[index], check)}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

export function CheckChart(props: Props) {
  const [pointed, setPointed] = useState<number | null>(null);
  return (
    <figure aria-label={`Chart of ${props.check.name}`} className="relative space-y-1.5">
      <Plot {...props} pointed={pointed} onPoint={setPointed} />
      <Legend {...props} index={pointed ?? lastIndexOf(props.chart)} />
      <ChartTable {...props} />
    </figure>
  );
}
