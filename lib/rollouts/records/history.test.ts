import { describe, expect, it } from 'vitest';
import { recorded } from '@/fixtures/hub';
import { rawPastRun, rawRun, timeAt } from '@/fixtures/objects';
import { entriesOf, parseCsv, recordFor, rowFor, withHistory } from '@/fixtures/records';
import { selectionQuery } from '@/lib/rollouts/views/history';
import { CSV_HEAD, csvLines } from './csv';
import { hasExpired, outcomeOf } from './entry';
import { figuresOf } from './figures';
import { select } from './selection';

const DAY = 24 * 60;
const outcomes = (entries) => entries.map((entry) => `${entry.summary.name} ${outcomeOf(entry)}`);

function ofRecording(name) {
  const runs = recorded(name).filter(({ kind }) => kind.endsWith('UpdateRun'));
  return entriesOf(runs.map((run) => recordFor(run, { others: runs.toReversed() })));
}

/** Begun at a minute, on its one cluster. */
const past = (name, version, at, more = {}, result = 'True') => ({
  ...recordFor(rawPastRun(name, version, at, { a: result ? 'done' : 'begun' }, { result })),
  ...more,
});
const rollingBack = (name) => ({
  rollback: { kind: 'staged', name, uid: `uid-${name}`, by: 'sample-ana', comment: '' },
});

describe('how a run ended', () => {
  it.each([
    ['after-a-rollback', 'receipts', 27],
    ['back-at-once', 'tickets', 16],
  ])('is that it was rolled back, in the recording %s, where kubectl did that', (recording, name, secondsToBack) => {
    const entries = ofRecording(recording);
    expect(outcomes(entries)).toEqual([`${name}-3 succeeded`, `${name}-2 rolled-back`, `${name}-1 succeeded`]);
    const figures = figuresOf(entries, {}, entries[2].summary.startedAt, entries[0].summary.endedAt);
    expect(figures).toMatchObject({ releases: 2, ended: 2, failed: 1, rollbacks: 1, secondsToBack });
  });

  it('is no rollback where a placement was made again, and counts from 0', () => {
    const records = [
      past('old', '7', 0, { versionCreatedAt: timeAt(0) }),
      past('new', '0', 10, { versionCreatedAt: timeAt(10) }),
    ];
    expect(outcomes(entriesOf(records))).toEqual(['new succeeded', 'old succeeded']);
  });

  it('is not changed by a rollback that has begun on no cluster, or that the run outlasted', () => {
    const waiting = { ...recordFor(rawRun({ name: 'back', version: '0', at: 5 })), ...rollingBack('bad') };
    expect(outcomes(entriesOf([past('bad', '1', 0), waiting], ['back']))).toEqual(['back running', 'bad succeeded']);
    const resumed = past('bad', '1', 0, { endedAt: timeAt(20) });
    expect(outcomes(entriesOf([resumed, past('back', '0', 5, rollingBack('bad'))]))[1]).toBe('bad succeeded');
  });

  it('is that it was deleted, if it is gone and was last seen under way', () => {
    const record = past('web-1', '1', 0, {}, null);
    expect([['web-1'], []].map((onHub) => outcomeOf(entriesOf([record], onHub)[0]))).toEqual(['running', 'deleted']);
  });

  it('is kept from when the run went, and a rollback as long as the run that it rolled back', () => {
    const records = [
      past('bad', '1', 0, { goneAt: timeAt(50) }),
      past('back', '0', 5, { ...rollingBack('bad'), goneAt: timeAt(9) }),
      past('there', '2', 6),
    ];
    const expired = (before) =>
      entriesOf(records, ['there']).filter((entry) => hasExpired(entry, Date.parse(timeAt(before))));
    expect([20, 51].map((before) => expired(before).map(({ summary }) => summary.name))).toEqual([[], ['back', 'bad']]);
  });
});

describe('a selection', () => {
  const approval = {
    id: 'a',
    action: 'approve',
    by: 'Dana@Example.com',
    at: timeAt(DAY),
    comment: 'Für CHG-7',
    releases: ['production'],
    gate: {},
  };
  const entries = entriesOf([
    past('web-1', '1', 0, { deeds: [approval], endedAt: timeAt(3 * DAY), versionLabel: '2.14.0' }),
    past(
      'web-2',
      '2',
      5 * DAY,
      { deeds: [{ id: 'd', action: 'discard', by: 'ana@example.com', at: timeAt(9 * DAY) }] },
      'False',
    ),
  ]);
  const names = (query, seesLabels = true) =>
    select(entries, selectionQuery.parse(query), () => seesLabels)
      .found.map(({ summary }) => summary.name)
      .join();

  it.each([
    [{}, 'web-2,web-1'],
    [{ from: '2026-03-02', to: '2026-03-02' }, 'web-1'],
    [{ from: '2026-03-03', to: '2026-03-03' }, ''],
    [{ to: '2026-03-01' }, 'web-1'],
    [{ from: '2026-03-06T13:00:00 01:00' }, 'web-2'],
    [{ from: '2026-03-06T12:00:01Z' }, ''],
    [{ by: 'ana@example.com' }, 'web-2'],
    [{ by: 'dana@example.com' }, 'web-1'],
    [{ q: 'PRODUCTION für' }, 'web-1'],
    [{ outcome: 'failed,rolled-back' }, 'web-2'],
    [{ placement: 'we' }, ''],
    [{ namespace: 'team' }, ''],
  ])('by %o is “%s”', (query, wanted) => expect(names(query)).toBe(wanted));

  it('finds a label only for those who may see it', () => {
    expect([names({ q: '2.14' }), names({ q: '2.14' }, false)]).toEqual(['web-1', '']);
  });

  it.each([
    { from: '01/02/2026' },
    { to: '2026-02-30' },
    { from: '2026-03-01T12:00:00' },
    { from: '2026-03-02', to: '2026-03-01' },
  ])('refuses %o', (query) => expect(selectionQuery.safeParse(query).success).toBe(false));
});

describe('the figures', () => {
  // The first begins on a Sunday.
  const entries = entriesOf(
    [
      past('one', '1', 0, { endedAt: timeAt(10) }),
      past('two', '2', DAY, { endedAt: timeAt(DAY + 30) }),
      past('back', '1', 2 * DAY, { ...rollingBack('two'), backAt: timeAt(2 * DAY + 1) }),
      past('diff', '3', 3 * DAY, { reportsOnly: true }),
      past('failed', '3', 16 * DAY, {}, 'False'),
      past('going', '4', 17 * DAY, {}, null),
    ],
    ['going'],
  );
  const [since, now] = [0, 28 * DAY].map((at) => Date.parse(timeAt(at)));

  it('count releases by the week of their start, with the weeks that had none', () => {
    const figures = figuresOf(entries, {}, since, now);
    expect(figures).toMatchObject({
      releases: 4,
      releasesPerWeek: 1,
      ended: 3,
      failed: 2,
      rollbacks: 1,
      secondsToBack: 60,
    });
    expect([figures.succeeded, figures.seconds]).toEqual([2, { updating: 1200, waits: 0, people: 0 }]);
    expect(figures.weeks.map(({ monday, releases }) => `${monday} ${releases}`)).toEqual([
      ...['2026-02-23 1', '2026-03-02 1', '2026-03-09 0', '2026-03-16 2', '2026-03-23 0'],
    ]);
  });

  it('count no week from before the history, or from the future', () => {
    const wide = selectionQuery.parse({ from: '1900-01-01', to: '9999-12-31' });
    expect(figuresOf(entries, wide, since, now)).toEqual(figuresOf(entries, {}, since, now));
  });

  it('are not known where no run stands behind them', () => {
    expect(figuresOf([], {}, now, now)).toMatchObject({ releases: 0, secondsToBack: null, seconds: null, weeks: [] });
  });
});

describe('the CSV', () => {
  function csvWith(comment, by = 'sample-ana') {
    const record = recordFor(
      withHistory(rawRun(), [{ id: '1', action: 'start', by, at: '2026-03-01T14:00:00+02:00', comment }]),
    );
    return CSV_HEAD + csvLines(rowFor({ ...record, versionLabel: '1.10' }));
  }

  it('begins with a byte order mark, has times in UTC, and no label that could pass for a number', () => {
    expect(Buffer.from(csvWith('')).subarray(0, 11).toString('latin1')).toBe('\xef\xbb\xbftime_utc');
    expect(parseCsv(csvWith(''))).toMatchObject([{ time_utc: '2026-03-01T12:00:00Z', release: '1.10 (version 1)' }]);
  });

  it.each(['Größe 日本語 مرحبا 😀', 'a, "b"\r\nc; d', 'a=b - c'])('gives back %j as it was', (comment) => {
    expect(parseCsv(csvWith(comment, comment))).toMatchObject([{ comment, by: comment }]);
  });

  it.each([
    ...['=1+1', '+1', '-1', '@SUM(A1)', '＝1', ' =1', '\t=1', '\r=1', '\n=1', '\0=1', '"=1'],
    ...['a;=1', 'a; "=1', 'a\t=1', 'a\n=1', 'a",=1', "=cmd|' /C calc'!A0"],
  ])('makes no formula of %j, whichever separator a spreadsheet expects', (text) => {
    for (const separator of [',', ';', '\t']) {
      const cells = parseCsv(csvWith(text, text), separator).flatMap(Object.values);
      expect(cells.length).toBeGreaterThan(0);
      expect(cells.filter((cell) => /^[\s\0]*[=+\-@＝]/.test(cell))).toEqual([]);
    }
  });
});
