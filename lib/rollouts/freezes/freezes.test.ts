import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { freezeOf, weekClock } from '@/fixtures/rules';
import { weeksOf } from './calendar';
import { blankFreeze, specOf } from './draft';
import { isOn, periodsBetween } from './periods';
import { calendarOf, impending, noticeOf } from './view';
import { frozenText } from './words';

const at = Date.parse;
const weekly = (from, until, timeZone = 'Europe/Berlin', more = {}) =>
  freezeOf({ weekly: [{ from, until }], timeZone, ...more });
const iso = (time) => (time === Infinity ? 'for good' : new Date(time).toISOString().slice(0, 16));
const periods = (freeze, from, to) =>
  periodsBetween(freeze, at(from), at(to)).map((each) => `${iso(each.from)} ${iso(each.until)}`);

it('is on from its first moment, and no longer at its last', () => {
  const freeze = freezeOf({ from: '2026-12-24T01:00:00+01:00', until: '2027-01-04T07:00:00Z' });
  const times = ['2026-12-23T23:59:59Z', '2026-12-24T00:00:00Z', '2027-01-04T06:59:59Z', '2027-01-04T07:00:00Z'];
  expect(times.map((time) => isOn(freeze, at(time)))).toEqual([false, true, true, false]);
  expect(times.toReversed().map((time) => isOn(freeze, at(time)))).toEqual([false, true, true, false]);
});

// Berlin's clocks go from 02:00 to 03:00 on 29 March 2026, and from 03:00 back to 02:00 on 25 October, both at 01:00 UTC.
describe('when summer time', () => {
  const [spring, autumn] = [
    ['2026-03-26', '2026-03-31'],
    ['2026-10-22', '2026-10-27'],
  ];
  it.each([
    ['begins, a weekend is an hour shorter', 'Fri 16:00', 'Mon 08:00', spring, ['2026-03-27T15:00 2026-03-30T06:00']],
    ['ends, a weekend is an hour longer', 'Fri 16:00', 'Mon 08:00', autumn, ['2026-10-23T14:00 2026-10-26T07:00']],
    ['begins, a window in the skipped hour is left out', 'Sun 02:10', 'Sun 02:50', spring, []],
    [
      'begins, one from that hour begins with the change',
      'Sun 02:30',
      'Sun 04:00',
      spring,
      ['2026-03-29T01:00 2026-03-29T02:00'],
    ],
    [
      'begins, one up to that hour ends with the change',
      'Sun 01:00',
      'Sun 02:30',
      spring,
      ['2026-03-29T00:00 2026-03-29T01:00'],
    ],
    [
      'ends, a window in the repeated hour is on twice',
      'Sun 02:10',
      'Sun 02:50',
      autumn,
      ['2026-10-25T00:10 2026-10-25T00:50', '2026-10-25T01:10 2026-10-25T01:50'],
    ],
    [
      'ends, one up to that hour comes back with the change',
      'Sun 01:00',
      'Sun 02:30',
      autumn,
      ['2026-10-24T23:00 2026-10-25T00:30', '2026-10-25T01:00 2026-10-25T01:30'],
    ],
  ])('%s', (_, from, until, range, expected) => expect(periods(weekly(from, until), ...range)).toEqual(expected));
});

it('is on a day apart on the two sides of the date line', () => {
  const range = ['2026-06-03', '2026-06-09'];
  expect(periods(weekly('Sat 00:00', 'Sun 00:00', 'Pacific/Kiritimati'), ...range)).toEqual([
    '2026-06-05T10:00 2026-06-06T10:00',
  ]);
  expect(periods(weekly('Sat 00:00', 'Sun 00:00', 'Pacific/Honolulu'), ...range)).toEqual([
    '2026-06-06T10:00 2026-06-07T10:00',
  ]);
});

it('joins windows that touch, keeps to its dates, and never ends if they fill the week', () => {
  const windows = [
    { from: 'Fri 16:00', until: 'Sun 00:00' },
    { from: 'Sun 00:00', until: 'Mon 08:00' },
  ];
  const bounded = freezeOf({
    weekly: windows,
    timeZone: 'UTC',
    from: '2026-06-06T12:00:00Z',
    until: '2026-06-13T00:00:00Z',
  });
  expect(periods(bounded, '2026-05-01', '2026-07-01')).toEqual([
    '2026-06-06T12:00 2026-06-08T08:00',
    '2026-06-12T16:00 2026-06-13T00:00',
  ]);
  const always = freezeOf({ weekly: [...windows, { from: 'Mon 00:00', until: 'Sat 00:00' }], timeZone: 'UTC' });
  expect(periods(always, '2026-05-01', '2026-07-01')).toEqual(['2026-05-01T00:00 for good']);
});

it('has periods that agree with the day and time which the platform prints, around changes of the clocks', () => {
  const DAYS = ['Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat', 'Sun'];
  const edge = fc
    .tuple(
      fc.constantFrom(...DAYS, 'Sun', 'Sun'),
      fc.constantFrom('00', '01', '02', '03', '23'),
      fc.constantFrom('00', '15', '45'),
    )
    .map(([day, hour, minute]) => `${day} ${hour}:${minute}`);
  const zones = [
    'Europe/Berlin',
    'America/New_York',
    'Australia/Lord_Howe',
    'Pacific/Chatham',
    'America/Santiago',
    'Asia/Kathmandu',
  ];
  const starts = [
    '2026-03-06',
    '2026-03-27',
    '2026-04-03',
    '2026-09-04',
    '2026-09-25',
    '2026-10-02',
    '2026-10-23',
    '2026-10-30',
  ];
  const rank = (text) => DAYS.indexOf(text.slice(0, 3)) + text.slice(3);
  const property = fc.property(
    edge,
    edge,
    fc.constantFrom(...zones),
    fc.constantFrom(...starts),
    (from, until, timeZone, day) => {
      fc.pre(from !== until);
      const clock = weekClock(timeZone);
      const times = Array.from({ length: 4 * 96 }, (_, step) => at(day) + step * 900_000);
      const expected = times.map((time) => {
        const now = rank(clock(time));
        return rank(from) < rank(until)
          ? rank(from) <= now && now < rank(until)
          : rank(from) <= now || now < rank(until);
      });
      const freeze = weekly(from, until, timeZone);
      const found = periodsBetween(freeze, times[0], times.at(-1) + 1);
      expect(times.map((time) => found.some((each) => each.from <= time && time < each.until))).toEqual(expected);
      expect(times.map((time) => isOn(freeze, time))).toEqual(expected);
    },
  );
  fc.assert(property, { numRuns: 200, seed: 25 });
});

describe('one that cannot be read', () => {
  const WEDNESDAY = at('2026-06-03T12:00:00Z');
  const weekend = [{ from: 'Fri 16:00', until: 'Mon 08:00' }];
  it.each([
    [{ weekly: weekend, timeZone: 'Europe/Berln' }, '`spec.timeZone` must be a time zone'],
    [{ weekly: weekend, timeZone: 'Europe/BERLIN' }, '`spec.timeZone`'],
    [{ weekly: weekend, timeZone: 'Local' }, '`spec.timeZone`'],
    [{ weekly: weekend }, '`spec.timeZone` must be given with weekly'],
    [
      { weekly: [{ from: 'Friday 4pm', until: 'Mon 08:00' }], timeZone: 'UTC' },
      '`spec.weekly[0].from` must be a day and a time',
    ],
    [{ weekly: [{ from: 'Mon 08:00', until: 'Mon 08:00' }], timeZone: 'UTC' }, 'must end at another time'],
    [{ from: '2027-01-02T00:00:00Z', until: '2026-01-01T00:00:00Z' }, '`spec.until` must be later than from'],
    [{ until: '2026-02-30T00:00:00Z' }, '`spec.until` must be a time'],
    [{ from: 'tomorrow' }, '`spec.from`'],
  ])('is on, and says why: %j', (spec, fault) => {
    expect(isOn(freezeOf(spec), WEDNESDAY)).toBe(true);
    expect(frozenText(freezeOf(spec), WEDNESDAY)).toContain(fault);
  });

  it('is for all placements and clusters if it is those that are wrong', () => {
    const clusters = { matchExpressions: [{ key: 'a', operator: 'In' }] };
    expect(freezeOf({ placements: ['*'], clusters })).toMatchObject({ placements: null, clusters: null });
    expect(freezeOf({ clusters: { matchLabels: { 'no key': 'a' } } })).toMatchObject({
      clusters: null,
      fault: expect.stringContaining('no key'),
    });
  });
});

it('is a banner from a day before, with its times in its own zone and no placement', () => {
  const now = at('2026-06-04T14:00:00Z');
  const [soon, later, over] = [
    weekly('Fri 16:00', 'Mon 08:00', 'Europe/Berlin', { placements: ['secret'] }),
    weekly('Fri 16:01', 'Mon 08:00'),
    freezeOf({ until: '2026-06-04T14:00:00Z' }),
  ];
  const on = freezeOf();
  expect(impending([soon, later, over, on], now)).toEqual([on, soon]);
  expect(noticeOf(soon, now, false)).toMatchObject({
    state: 'planned',
    begins: { at: '2026-06-05T14:00:00Z', text: 'Fri 5 Jun 2026, 16:00' },
    ends: { at: '2026-06-08T06:00:00Z', text: 'Mon 8 Jun 2026, 08:00' },
  });
  expect(JSON.stringify(noticeOf(soon, now, false))).not.toContain('secret');
  expect([on, over].map((each) => noticeOf(each, now, false))).toMatchObject([
    { state: 'on', begins: null, ends: null },
    { state: 'over' },
  ]);
});

it("lies in a calendar by the viewer's days", () => {
  const now = at('2026-06-03T20:00:00Z');
  const [first, second] = weeksOf(calendarOf([weekly('Fri 16:00', 'Mon 08:00')], now), 'Pacific/Auckland', now);
  const hoursOf = (week) => week.map(({ freezes }) => freezes[0]?.hours);
  expect(first.map(({ isToday }) => isToday).indexOf(true)).toBe(3);
  expect([hoursOf(first).slice(4), hoursOf(second).slice(0, 2)]).toEqual([
    [undefined, 'from 02:00', ''],
    ['until 18:00', undefined],
  ]);
});

describe('the form', () => {
  const specFor = (changes) => specOf({ ...blankFreeze(0, 'Europe/Berlin'), reason: ' Close ', ...changes });
  it('takes its times in the zone that it names', () => {
    const draft = {
      from: '2026-10-25T02:30',
      until: '2026-12-24T18:00',
      placements: 'a, pay/*',
      clusters: 'tier = gold,a=b',
    };
    expect(specFor(draft).value).toEqual({
      ...{ reason: 'Close', timeZone: 'Europe/Berlin', from: '2026-10-25T00:30:00Z', until: '2026-12-24T17:00:00Z' },
      ...{ placements: ['a', 'pay/*'], clusters: { matchLabels: { tier: 'gold', a: 'b' } } },
    });
  });
  it.each([
    [{ from: '2026-03-29T02:30' }, 'never show 2026-03-29 02:30'],
    [{ timeZone: 'Berlin' }, 'time zone'],
    [{ clusters: 'tier!=gold' }, 'as labels'],
    [{ clusters: 'region=eu, region=us' }, 'only once'],
  ])('refuses %j', (changes, reason) => expect(specFor(changes).reason).toContain(reason));
});
