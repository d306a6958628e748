import { readdirSync } from 'node:fs';
import { expect, it } from 'vitest';
import { paths } from './paths';

// These only lead elsewhere, so nothing links to them.
const UNLINKED = ['/options/*', '/placements/*/*/latest'];

it('has the pages that Next.js serves, and no other', () => {
  const served = readdirSync('app', { recursive: true })
    .filter((file) => /page\.tsx$|^auth.*route\.ts$/.test(file))
    .map((file) => `/${file}`.replace(/\/\(\w+\)|\/\w+\.tsx?$/g, '').replace(/\[\w+\]/g, '*'));
  const any = { namespace: '*', name: '*' };
  const { cluster, policy, freeze, optionGroup, ...others } = paths;
  const linked = [
    cluster('*'),
    policy('*'),
    freeze('*'),
    optionGroup('*', '*'),
    ...Object.values(others).map((path) => (path.length ? path(any) : path())),
  ];
  expect([...linked, ...UNLINKED].sort()).toEqual(served.sort());
});

it('keeps a name within its segment', () => {
  expect(paths.run({ namespace: null, name: 'a/b?c' }, { stage: 'x&y', tab: null })).toBe(
    '/runs/_/a%2Fb%3Fc?stage=x%26y',
  );
});
