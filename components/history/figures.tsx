import type { Figures, Period } from '@/lib/rollouts/views/history';
import { formatSpan, SECOND } from '@/lib/rollouts/words/duration';
import { count, withCommas } from '@/lib/rollouts/words/wording';
import { Swatch, WeeklyChart } from './weekly-chart';

const span = (seconds: number) => formatSpan(seconds * SECOND);
const share = (value: number) => (value > 0 && value < 0.005 ? 'under 1%' : `${Math.round(100 * value)}%`);

type Split = NonNullable<Period['seconds']>;

const partsOf = ({ updating, waits, people }: Split) => [updating, waits, people];
const whole = ({ updating, waits, people }: Split) => span(updating + waits + people);

export const splitText = ({ updating, waits, people }: Split): string =>
  `${span(updating)} updating, ${span(waits)} in timed waits, ${span(people)} waiting for people`;

function Parts({ seconds }: Pick<Period, 'seconds'>) {
  return ['Updating', 'Timed waits', 'Waiting for people'].map((name, part) => (
    <span key={name} className="mr-2 inline-block">
      <Swatch part={part} />
      {name} {seconds && span(partsOf(seconds)[part] ?? 0)}
    </span>
  ));
}

/** On a phone they stand in a row that scrolls, so that the list stays near. */
export function HistoryFigures({ figures }: { figures: Figures }) {
  const { weeks, releases, ended, failed, rollbacks, secondsToBack, succeeded, seconds } = figures;
  return (
    <section
      aria-label="Figures, by the week of each start"
      tabIndex={0}
      className="flex gap-3 max-sm:overflow-x-auto sm:grid sm:grid-cols-2 xl:grid-cols-4"
    >
      <h2 className="sr-only">Figures</h2>
      <WeeklyChart
        title="Releases a week"
        figure={String(figures.releasesPerWeek)}
        basis={`from ${count(releases, 'release')}`}
        definition="Runs that were started, without rollbacks and those that only report. Weeks begin on Monday, in UTC."
        weeks={weeks}
        partsOf={(week) => (week.releases ? [week.releases] : null)}
        format={withCommas}
      />
      <WeeklyChart
        title="Failed or rolled back"
        figure={ended ? share(failed / ended) : null}
        basis={`of ${count(ended, 'release')}`}
        definition="The share of the releases that have ended. One that is under way, or can be resumed, does not count yet."
        weeks={weeks}
        partsOf={(week) => (week.ended ? [week.failed / week.ended] : null)}
        format={share}
        describe={(week) => `${week.failed} of ${week.ended}`}
      />
      <WeeklyChart
        title="Time to get back"
        figure={secondsToBack === null ? null : span(secondsToBack)}
        basis={`from ${count(rollbacks, 'rollback')}`}
        definition="The median, from a rollback's start until the affected clusters had the older version."
        weeks={weeks}
        partsOf={(week) => (week.secondsToBack === null ? null : [week.secondsToBack])}
        format={span}
        describe={(week) => `${span(week.secondsToBack ?? 0)}, from ${count(week.rollbacks, 'rollback')}`}
      />
      <WeeklyChart
        title="How long a release takes"
        figure={seconds && whole(seconds)}
        basis={`from ${count(succeeded, 'release')}`}
        definition={
          <>
            <Parts seconds={seconds} />
            <br />
            The mean, from start to success. People are waited for at approvals and during stops.
          </>
        }
        weeks={weeks}
        partsOf={(week) => week.seconds && partsOf(week.seconds)}
        format={span}
        describe={(week) => `${week.seconds && splitText(week.seconds)}, from ${count(week.succeeded, 'release')}`}
      />
    </section>
  );
}
