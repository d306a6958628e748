import { QueryClient, QueryObserver } from '@tanstack/react-query';
import { expect, it, onTestFinished } from 'vitest';
import { stopTheClock } from '@/fixtures/clock';
import { overdueReads } from './overdue';
import { rereader } from './rereader';

const RUN = { kind: 'runs', namespace: null, name: 'web-1' };

/** A page with one source, which follows runs and takes so long to read. */
function pageReadIn(ms) {
  const pass = stopTheClock();
  const began = performance.now();
  const page = { pass, reads: [], fails: false };
  const queries = new QueryClient();
  function queryFn() {
    page.reads.push(performance.now() - began);
    return new Promise((resolve, reject) => setTimeout(page.fails ? reject : resolve, ms, {}));
  }
  const meta = { follows: ({ kind }) => kind === 'runs' };
  const source = { queryKey: ['run'], queryFn, meta, initialData: {}, refetchOnMount: false, retry: false };
  const leave = new QueryObserver(queries, source).subscribe(() => undefined);
  onTestFinished(leave);
  return Object.assign(page, { leave, queries, reread: rereader(queries), isOverdue: overdueReads(queries) });
}

it('reads again at once, and only for a change that the source follows', async () => {
  const page = pageReadIn(10);
  page.reread([{ ...RUN, kind: 'clusters' }]);
  await page.pass(1000);
  page.reread([RUN]);
  await page.pass(1000);
  page.reread('all');
  expect(page.reads).toEqual([1000, 2000]);
});

it('gives what the page is about a head start on what is shown beside it', async () => {
  const page = pageReadIn(10);
  const beside = { queryKey: ['findings'], queryFn: () => page.reads.push('beside'), meta: { follows: () => true } };
  const observer = new QueryObserver(page.queries, { ...beside, initialData: 0, refetchOnMount: false });
  onTestFinished(observer.subscribe(() => undefined));
  page.reread([RUN]);
  await page.pass(39);
  expect(page.reads).toEqual([0]);
  await page.pass(1);
  expect(page.reads).toEqual([0, 'beside']);
});

it.each([
  [10, 60],
  [300, 600],
  [5000, 7000],
])('with reads of %i ms, a flood of changes is followed by one more after %i ms', async (ms, next) => {
  const page = pageReadIn(ms);
  for (let changes = 0; changes < 100; changes++) page.reread([RUN]);
  await page.pass(60_000);
  expect(page.reads).toEqual([0, next]);
});

it('does not take a read from before the change for its answer', async () => {
  const page = pageReadIn(300);
  void page.queries.refetchQueries();
  await page.pass(100);
  page.reread([RUN]);
  await page.pass(5000);
  expect(page.reads).toEqual([0, 300]);
});

it('reads nothing more once the page is left', async () => {
  const page = pageReadIn(300);
  page.reread([RUN]);
  page.reread([RUN]);
  page.leave();
  await page.pass(5000);
  expect(page.reads).toEqual([0]);
});

it('a read is overdue after 4 s, and from its failure until one succeeds', async () => {
  const page = pageReadIn(6000);
  const overdueAfter = async (ms) => (await page.pass(ms), page.isOverdue());
  page.reread('all');
  expect([await overdueAfter(0), await overdueAfter(4000), await overdueAfter(1), await overdueAfter(5000)]).toEqual([
    false,
    false,
    true,
    false,
  ]);
  page.fails = true;
  page.reread('all');
  expect(await overdueAfter(60_000)).toBe(true);
  page.fails = false;
  page.reread('all');
  expect(await overdueAfter(6000)).toBe(false);
});
