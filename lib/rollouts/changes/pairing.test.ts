import { applyPatch, diffArrays } from 'diff';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { add, rule } from '@/demo/fleet/overrides';
import { compareVersions, deployment, manifest, override, overviewFor } from '@/fixtures/forecasts';
import { hunksOf } from './hunks';
import { matchLines } from './line-matches';

const range = (length, lineOf) => Array.from({ length }, (_, index) => lineOf(index)).flat();
const changedLines = ({ diff }) => (diff.match(/^[+-].*/gm) ?? []).map((line) => line.replace(/^(.) +/, '$1'));

describe('past 2,000 edits', () => {
  const edited = (before, after) => hunksOf(before, after).lines.filter((line) => /^[+-]/.test(line));
  const amountOf = (before, after) => before.length + after.length - 2 * matchLines(before, after).length;

  it('no unchanged line is marked, and small changes before and after a large one show', () => {
    const kept = range(600, (index) => `k${index}`);
    const text = (word) => [
      `first=${word}`,
      ...kept,
      ...range(3000, (index) => `${word}${index}`),
      ...kept,
      `last=${word}`,
    ];
    const lines = edited(text('a'), text('b'));
    expect(lines.filter((line) => line.includes('k'))).toEqual([]);
    expect(lines).toEqual(expect.arrayContaining(['+first=b', '-a0', '+b0', '+b2999', '-last=a', '+last=b']));
    expect(lines.length + hunksOf(text('a'), text('b')).omitted).toBe(6004);
  });

  it('among lines that repeat', () => {
    const flags = (isOn) => range(3000, (index) => [`- name: f${index}`, `  on: ${isOn(index)}`, '  owner: shop']);
    const [before, after] = [flags((index) => index % 2 === 0), flags((index) => index % 4 === 0 || index % 4 === 1)];
    expect(amountOf(before, after)).toBe(3000);
    expect(edited(before, after).filter((line) => !line.includes('on: '))).toEqual([]);
  });

  it("in a text whose lines all repeat, there are as few as the library's unbounded search finds", () => {
    const text = fc.array(fc.constantFrom(...'abcde'), { minLength: 2400, maxLength: 2800 });
    fc.assert(
      fc.property(text, text, (before, after) => {
        const least = diffArrays(before, after).reduce(
          (sum, part) => sum + (part.added || part.removed ? part.count : 0),
          0,
        );
        const matches = matchLines(before, after);
        const isSound = ([i, j], at) =>
          before[i] === after[j] && (at === 0 || (i > matches[at - 1][0] && j > matches[at - 1][1]));
        expect([amountOf(before, after), least > 1000, matches.every(isSound)]).toEqual([least, true, true]);
      }),
      { seed: 21, numRuns: 4 },
    );
  });

  it('a block that moves is that alone', () => {
    const [block, rest] = [range(1100, (index) => `b${index}`), range(5000, (index) => `r${index}`)];
    expect(amountOf([...block, ...rest], [...rest, ...block])).toBe(2200);
  });
});

it('a diff, applied as a patch, gives the later text', () => {
  const text = fc.array(fc.constantFrom(...'abcdefgh'), { minLength: 1, maxLength: 60, size: 'max' });
  fc.assert(
    fc.property(text, text, (before, after) => {
      const patch = `${hunksOf(before, after).lines.join('\n')}\n`;
      expect(applyPatch(`${before.join('\n')}\n`, patch)).toBe(`${after.join('\n')}\n`);
    }),
    { seed: 21, numRuns: 300 },
  );
});

describe('a new hash in a name', () => {
  const map = (name, level) => manifest('ConfigMap', name, { data: { level, same: 'x' } });
  const brief = (from, to) =>
    compareVersions(from, to).map(({ change, name, renamedFrom }) =>
      [change, name, renamedFrom ?? []].flat().join(' '),
    );

  it.each([
    ['7g5h2k9d4m', 'b6t8f2c5hk'],
    ['3fa9c01e', '77d0b2aa'],
  ])('pairs a ConfigMap with its predecessor: %s', (was, is) => {
    const [change, ...rest] = compareVersions([map(`cart-${was}`, 'info')], [map(`cart-${is}`, 'debug')]);
    expect([change.change, change.renamedFrom, rest]).toEqual(['changed', `cart-${was}`, []]);
    expect(changedLines(change)).toEqual(['-level: info', '+level: debug', `-name: cart-${was}`, `+name: cart-${is}`]);
  });

  it('names the keys of a Secret that differ, and only those', () => {
    const key = (name, token) => [manifest('Secret', name, { stringData: { user: 'sample-user', token } })];
    expect(compareVersions(key('db-7g5h2k9d4m', 'old-token'), key('db-b6t8f2c5hk', 'new-token'))).toMatchObject([
      { secretKeys: ['token'] },
    ]);
  });

  it('pairs them although an override selects only one', () => {
    const [from, to] = [map('cart-7g5h2k9d4m'), map('cart-b6t8f2c5hk')];
    const gets = [override('cart-0', to, [rule({}, add('/data/site', 'eu'))])];
    expect(overviewFor({ from: [from], to: [to], gets }).items).toMatchObject([{ change: 'changed' }]);
  });

  it('pairs nothing else', () => {
    expect(brief([map('cart-staging')], [map('cart-canary')])).toEqual(['added cart-canary', 'removed cart-staging']);
    expect(brief([map('cart-7g5h2k9d4m')], [map('cart-7g5h2k9d4m'), map('cart-b6t8f2c5hk')])).toEqual([
      'added cart-b6t8f2c5hk',
    ]);
    expect(brief([manifest('Job', 'a-7g5h2k9d4m')], [manifest('Job', 'a-b6t8f2c5hk')])).toHaveLength(2);
  });
});

describe('a list in another order', () => {
  const changeOf = (from, to) =>
    compareVersions([deployment('web:1', { list: from })], [deployment('web:1', { list: to })])[0];
  const fieldsOf = ({ fields }) => fields.map(({ change, path }) => `${change} ${path}`);
  const env = (names, off) => [...names].map((name) => ({ name, value: name === off ? 'disabled' : 'enabled' }));

  it('shows the entry that changed, and that the order did', () => {
    const change = changeOf(env('ABCDEF'), env('GFEDCB', 'C'));
    expect(fieldsOf(change)).toEqual([
      'reordered spec.list',
      'added spec.list[G]',
      'changed spec.list[C].value',
      'removed spec.list[A]',
    ]);
    expect(changedLines(changeOf(env('ABCDEF'), env('FEDCBA', 'C')))).toEqual(['-value: enabled', '+value: disabled']);
    expect(change.diff).toMatch(/\n\\ The order of spec\.list changed too\./);
  });

  it('of entries with no name too', () => {
    const [a, b, c] = ['a', 'b', 'c'].map((host) => ({ host, port: 80 }));
    const change = changeOf([a, b, c], [c, { ...b, port: 81 }, a]);
    expect([fieldsOf(change), changedLines(change)]).toEqual([
      ['reordered spec.list', 'changed spec.list[1].port'],
      ['-port: 80', '+port: 81'],
    ]);
  });

  it('is a change by itself, with the moves as its diff', () => {
    const change = changeOf(['--a', '--b'], ['--b', '--a']);
    expect([fieldsOf(change), changedLines(change).length]).toEqual([['reordered spec.list'], 2]);
  });

  it('is not said of a list that only loses an entry, or repeats one', () => {
    expect(fieldsOf(changeOf(['--a', 'x', '--b', 'x'], ['--b', 'x']))).toEqual(['changed spec.list']);
    expect(fieldsOf(changeOf(['--a', 'x', '--b', 'x'], ['--a', 'z', '--b', 'x']))).toEqual(['changed spec.list[1]']);
  });

  it('never leaves a changed list without a change to show', () => {
    const list = fc.array(
      fc.oneof(fc.constantFrom(...'abcd'), fc.record({ port: fc.nat(2), host: fc.nat(2) }, { noNullPrototype: true })),
      { maxLength: 6 },
    );
    fc.assert(
      fc.property(list, list, (from, to) => {
        fc.pre(JSON.stringify(from) !== JSON.stringify(to));
        expect(changedLines(changeOf(from, to)).length).toBeGreaterThan(0);
      }),
      { seed: 21, numRuns: 500 },
    );
  });
});
