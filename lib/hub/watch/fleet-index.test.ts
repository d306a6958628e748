import { once } from 'node:events';
import { expect, it } from 'vitest';
import { hubAt } from '@/fixtures/hub';

const RUNS = 'clusterstagedupdateruns';
const RUN = { namespace: null, name: 'checkout-2' };

it('follows the hub, and keeps a survey until a run moves', async () => {
  const { index, store } = await hubAt('second-version-at-gate');
  let passes = 0;
  const survey = () => index.survey(['test'], () => ({ pass: ++passes })).pass;
  const stored = () => store.get(RUNS, undefined, RUN.name);
  async function after(change) {
    const told = once(index, 'changes');
    change();
    const [changes, moved] = await told;
    expect(changes).toEqual([{ kind: 'runs', ...RUN }]);
    return { moved, pass: survey(), state: index.runs.get(RUN)?.state };
  }
  survey();
  expect(await after(() => store.load(RUNS, stored()))).toEqual({ moved: false, pass: 1, state: 'Run' });
  const stop = () => store.load(RUNS, { ...stored(), spec: { ...stored().spec, state: 'Stop' } });
  expect(await after(stop)).toEqual({ moved: true, pass: 2, state: 'Stop' });
  expect(await after(() => store.delete(RUNS, stored()))).toEqual({ moved: true, pass: 3, state: undefined });
});

it("gives a placement's runs as they are now, also when one comes or goes", async () => {
  const { index, store } = await hubAt('second-version-at-gate');
  const stored = store.get(RUNS, undefined, RUN.name);
  const runs = () => index.runsOf({ namespace: null, name: 'checkout' }).map(({ name, state }) => `${name} ${state}`);
  expect(runs()).toEqual(['checkout-2 Run', 'checkout-1 Run']);
  store.load(RUNS, { ...stored, spec: { ...stored.spec, state: 'Stop' } });
  await expect.poll(runs).toEqual(['checkout-2 Stop', 'checkout-1 Run']);
  store.load(RUNS, { ...stored, metadata: { ...stored.metadata, name: 'checkout-3', uid: 'third' } });
  await expect.poll(runs).toEqual(['checkout-3 Run', 'checkout-2 Stop', 'checkout-1 Run']);
  store.delete(RUNS, stored);
  await expect.poll(runs).toEqual(['checkout-3 Run', 'checkout-1 Run']);
});
