import fc from 'fast-check';
import { weekClock } from '@/fixtures/rules';

/** Runs of the strategy x, each with a freeze whose edges lie around the present, and some with a policy. */
export function seededRules(seed) {
  const ZONES = [
    'Pacific/Kiritimati',
    'Pacific/Chatham',
    'Pacific/Auckland',
    'Pacific/Pago_Pago',
    'Pacific/Marquesas',
    'Etc/GMT+12',
    'Europe/Berlin',
    'UTC',
  ];
  const minutes = fc.constantFrom(-4000, -1440, -780, -61, -30, -2, -1, 0, 1, 2, 3, 30, 61, 780, 1440, 4000);
  const cases = fc.sample(
    fc.record({
      ...{ timeZone: fc.constantFrom(...ZONES), namespace: fc.constantFrom(null, 'a') },
      windows: fc.array(fc.uniqueArray(minutes, { minLength: 2, maxLength: 2 }), { maxLength: 2 }),
      bounds: fc.option(fc.uniqueArray(minutes, { minLength: 2, maxLength: 2 }), { freq: 2 }),
      pattern: fc.constantFrom('NAME', 'NAME', 'NAME', '_/NAME', 'a/NAME', 'b/NAME'),
      allowed: fc.constantFrom(undefined, undefined, ['x', 'y'], ['xy']),
    }),
    { seed, numRuns: 120 },
  );
  const now = Date.now();
  const [freezes, policies] = [{}, { wide: { placements: ['b/*'], strategies: ['y'] } }];
  const runs = cases.map(({ timeZone, namespace, windows, bounds, pattern, allowed }, index) => {
    const clock = weekClock(timeZone);
    const weekly = windows
      .map((edges) => edges.map((each) => clock(now + each * 60_000)))
      .map(([from, until]) => ({ from, until }));
    const [from, until] =
      bounds?.toSorted((a, b) => a - b).map((each) => new Date(now + each * 60_000).toISOString()) ?? [];
    const name = `seeded-${index}`;
    const placements = [pattern.replace('NAME', name)];
    freezes[name] = { placements, timeZone, from, until, ...(weekly.length && { weekly }) };
    if (allowed) policies[name] = { placements, strategies: allowed };
    return { namespace, name };
  });
  runs.push({ namespace: 'b', name: 'seeded-elsewhere' });
  return { runs, freezes, policies };
}
