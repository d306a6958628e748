import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Samples } from './samples';
import { Schedule } from './schedule';

const chance = fc.double({ min: 0, max: 0.999, noNaN: true });

it('asks once in 15 s at most, and hears within 16 s that a check has failed for its `for`', () => {
  const forSeconds = fc.constantFrom(0, 3, 10, 15, 20, 30, 45, 120);
  const property = fc.property(forSeconds, chance, fc.nat(15_000), fc.nat(15_000), (seconds, luck, begins, turns) => {
    const samples = new Samples({ min: null, max: 0.5, forMs: seconds * 1000 });
    const [schedule, badFrom] = [new Schedule(samples.step, luck), 1e6 + 60_000 + turns];
    for (let now = 1e6 + begins; ;) {
      const range = samples.nextRange(now, 0, true);
      const points = Array.from(
        { length: (range.end - range.start) / range.step + 1 },
        (_, index) => range.start + index * range.step,
      );
      samples.take(range, [{ name: 'a', points: points.map((at) => [at, at >= badFrom ? 1 : 0]) }], new Set('a'));
      const { kind, since } = samples.streak('a');
      if (kind === 'outside' && since + samples.span <= samples.end)
        return void expect(now - badFrom - seconds * 1000).toBeLessThan(16_000);
      const next = schedule.after(now, samples.isAnyOutside);
      expect(next - now).toBeGreaterThan(14_999);
      now = next + 0.001;
    }
  });
  fc.assert(property, { seed: 24, numRuns: 500 });
});

it('misses no turn after a query had to queue, and does not make up for it at once', () => {
  const schedule = new Schedule(15_000, 0);
  const first = schedule.after(1_500_000, false);
  const second = schedule.after(first + 2500, false);
  const third = schedule.after(second, false);
  expect([first, second, third, schedule.after(third, false)]).toEqual([1_515_000, 1_531_500, 1_545_500, 1_560_000]);
});
