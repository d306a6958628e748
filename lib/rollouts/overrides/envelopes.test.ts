import { expect, it } from 'vitest';
import { add, replace, rule } from '@/demo/fleet/overrides';
import { manifest, override, overviewFor } from '@/fixtures/forecasts';

// As v0.3.1 does it. lib/hub/queries/releases-of-the-hub.test.ts compares with what that hub really wrote.

const map = (name, mode = 'plain') => manifest('ConfigMap', name, { data: { mode } });
const envelope = (data, name = 'bundle') => manifest('ResourceEnvelope', name, { data });
const BUNDLE = envelope({ 'a.yaml': map('a'), 'b.yaml': map('b') });
const DELETE = { ...rule({}), overrideType: 'Delete' };

const overview = (target, rules, more) =>
  overviewFor({
    from: [BUNDLE],
    to: [BUNDLE],
    gets: [override('site-0', target, rules)],
    patchesInside: false,
    ...more,
  });
const brief = ({ items }) =>
  items.map(({ change, name, envelope: wrapper, fields }) =>
    [change, name, wrapper, ...fields.map((each) => `${each.path} by ${each.override}`)].join(' '),
  );

it.each([
  ['a value in an entry', replace('/data/a.yaml/data/mode', 'fast'), ['changed a bundle data.mode by site']],
  ['an entry that it removes', { op: 'remove', path: '/data/b.yaml' }, ['removed b bundle  by site']],
  ['an entry that it adds', add('/data/c.yaml', map('c')), ['added c bundle  by site']],
  [
    'an entry that it renames',
    replace('/data/a.yaml/metadata/name', 'z'),
    ['removed a bundle  by site', 'added z bundle  by site'],
  ],
  ["the envelope's own metadata", add('/metadata/labels', { tier: 'gold' }), []],
])('a patch of %s changes only that', (_, patch, changes) => {
  expect(brief(overview(BUNDLE, [rule({}, patch)]))).toEqual(changes);
});

it('shows the value of a patch into a ConfigMap, filled in for the cluster', () => {
  const { manifests } = overview(BUNDLE, [rule({}, add('/data/a.yaml/data/site', 'at ${MEMBER-CLUSTER-NAME}'))]);
  expect(manifests[0].after[0].data).toEqual({ mode: 'plain', site: 'at a' });
});

it('Delete drops all that is in the envelope, and an override of what is in it does nothing', () => {
  expect(overview(BUNDLE, [DELETE]).manifests[0].after).toEqual([]);
  expect(overview(map('a'), [DELETE]).items).toEqual([]);
});

it("an override of the Namespace needs its path in the envelope, and not in the envelope's manifests", () => {
  const labelled = { ...BUNDLE, metadata: { ...BUNDLE.metadata, labels: {} } };
  const problem = (patchesInside) =>
    overview(manifest('Namespace', 'shop', {}, null), [rule({}, add('/metadata/labels/tier', 'gold'))], {
      to: [labelled],
      patchesInside,
    }).unavailable;
  expect([problem(false), problem(true)]).toEqual([null, expect.stringContaining('fails on ConfigMap shop/a')]);
});

it('a manifest that moves into an envelope, or to another, is no change', () => {
  const to = [envelope({ 'x.yaml': map('a') }), envelope({ 'y.yaml': map('b') }, 'other')];
  const from = [map('a'), envelope({ 'b.yaml': map('b') })];
  expect(overview(BUNDLE, [rule({}, add('/metadata/labels', {}))], { from, to }).items).toEqual([]);
});
