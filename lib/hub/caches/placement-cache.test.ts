import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { PlacementCache } from './placement-cache';

const read = (bytes) => Promise.resolve('x'.repeat(bytes));

it('keeps a read for its own revision only, and for a limited time', async () => {
  const cache = new PlacementCache(1000, 200);
  await cache.keep('a', '1', read(3));
  expect([await cache.find('a', '1').value, cache.find('a', '2')]).toEqual(['xxx', undefined]);
  await sleep(250);
  expect(cache.find('a', '1')).toBeUndefined();
});

it('shares a read that is under way whatever the revision, and keeps no failure', async () => {
  const cache = new PlacementCache();
  const failing = cache.keep(
    'a',
    '1',
    sleep(10).then(() => Promise.reject(new Error('down'))),
  );
  expect(cache.find('a', '2')).toMatchObject({ value: failing, hasArrived: false });
  await expect(failing).rejects.toThrow('down');
  expect(cache.find('a', '1')).toBeUndefined();
});

it('stays within its bytes, and lets go of what was used least', async () => {
  const cache = new PlacementCache(1000);
  const kept = () => [...'abcd'].filter((key) => cache.find(key, '1'));
  await cache.keep('a', '1', read(400));
  await cache.keep('b', '1', read(400));
  cache.find('a', '1');
  await cache.keep('c', '1', read(400));
  expect(await cache.keep('d', '1', read(2000))).toHaveLength(2000);
  expect(kept()).toEqual(['a', 'c']);
});

it('does not keep a read that was dropped on its way', async () => {
  const cache = new PlacementCache();
  const reading = cache.keep('a', '1', read(3));
  cache.drop('a');
  await reading;
  expect(cache.find('a', '1')).toBeUndefined();
});
