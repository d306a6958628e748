import type { ReactNode } from 'react';
import type { Figures } from '@/lib/rollouts/views/history';

type Week = Figures['weeks'][number];

// Colour is for states, so the parts of a bar differ in their shade.
const SHADES = ['fill-ink/75', 'fill-ink/40', 'fill-ink/15 stroke-edge'];
const HEIGHT = 56;

export const Swatch = ({ part }: { part: number }) => (
  <svg aria-hidden className="mr-1 inline size-2.5 overflow-visible">
    <rect width="100%" height="100%" className={SHADES[part]} />
  </svg>
);

interface Props {
  title: string;
  /** Null if no run stands behind it. */
  figure: string | null;
  basis: string;
  definition: ReactNode;
  weeks: Week[];
  /** From the bottom up. Null for a week with nothing to go by. */
  partsOf: (week: Week) => number[] | null;
  format: (value: number) => string;
  /** For a week's own figure, where that is more than the sum of its parts. */
  describe?: (week: Week) => string;
}

const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);
const percent = (share: number) => `${Math.round(share * 10_000) / 100}%`;

export function WeeklyChart({ title, figure, basis, definition, weeks, partsOf, format, describe }: Props) {
  const bars = weeks.map((week) => {
    const parts = partsOf(week);
    return { parts, text: `Week of ${week.monday}: ${parts ? (describe?.(week) ?? format(sum(parts))) : 'none'}` };
  });
  const top = Math.max(0, ...bars.map(({ parts }) => sum(parts ?? [])));
  const heightOf = (value: number) => Math.round((10 * HEIGHT * value) / (top || 1)) / 10;
  // A few weeks would otherwise give bars as wide as the card.
  const [step, width] = [1 / bars.length, Math.min(0.08, 0.72 / bars.length)];
  return (
    <figure aria-label={title} className="card flex min-w-0 flex-col gap-1.5 px-3 py-2.5 max-sm:w-64 max-sm:shrink-0">
      <figcaption>
        <h3 className="text-muted">{title}</h3>
        <span className="text-base font-semibold">{figure ?? 'Not known'}</span>{' '}
        <span className="text-muted">{basis}</span>
      </figcaption>
      <div className="text-xs text-muted">
        <p className="min-h-4">{figure !== null && top > 0 && format(top)}</p>
        <svg
          role="img"
          aria-label={`By week. ${bars
            .flatMap(({ parts, text }) => (parts ? text : []))
            .slice(-13)
            .join('. ')}`}
          height={HEIGHT}
          className="w-full overflow-visible"
        >
          <line x2="100%" className="stroke-line" strokeDasharray="2 3" />
          {bars.map(({ parts, text }, index) => (
            <g key={text}>
              <title>{text}</title>
              <rect
                x={percent(index * step)}
                width={percent(step)}
                height={HEIGHT}
                className="fill-transparent hover:fill-sunken"
              />
              {parts?.map((value, part) => {
                // A week with a figure of zero differs from one with none.
                const height = part === 0 ? Math.max(1.5, heightOf(value)) : heightOf(value);
                const y = HEIGHT - heightOf(sum(parts.slice(0, part))) - height;
                const x = percent((index + 0.5) * step - width / 2);
                return (
                  height > 0 && (
                    <rect key={part} {...{ x, y, height }} width={percent(width)} className={SHADES[part]} />
                  )
                );
              })}
            </g>
          ))}
          <line x2="100%" y1={HEIGHT} y2={HEIGHT} className="stroke-edge" />
        </svg>
        <p className={`flex ${weeks.length > 1 ? 'justify-between' : 'justify-center'}`}>
          <span>{weeks[0]?.monday}</span>
          {weeks.length > 1 && <span>{weeks.at(-1)?.monday}</span>}
        </p>
      </div>
      <p className="text-xs text-muted">{definition}</p>
    </figure>
  );
}
