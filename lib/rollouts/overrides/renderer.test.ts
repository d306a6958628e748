import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { add, replace, rule } from '@/demo/fleet/overrides';
import { comparable, deployment, forecastOf, manifest, override, overviewFor, rawOverride } from '@/fixtures/forecasts';
import { readOverride } from '@/lib/rollouts/objects/override';
import { readRun } from '@/lib/rollouts/objects/run';
import { fullName } from '@/lib/rollouts/ref';
import { applyPatch, segmentsOf } from './json-patch';

const remove = (path) => ({ op: 'remove', path });

it.each([
  [add('/list/-', 9), [1, 2, 9]],
  [add('/list/-1', 9), [1, 2, 9]],
  [add('/list/-3', 9), [9, 1, 2]],
  [add('/list/2', 9), [1, 2, 9]],
  [add('/list/3', 9), null],
  [replace('/list/-1', 9), [1, 9]],
  [replace('/list/-3', 9), null],
  [replace('/list/-', 9), null],
  [remove('/list/-2'), [2]],
  [remove('/list/2'), null],
  [add('/absent/key', 9), null],
  [replace('/constructor', 9), null],
  [add('/list/0/key', 9), null],
])('patches as Go does: %j', ({ op, path, value }, list) => {
  expect(applyPatch({ list: [1, 2] }, op, segmentsOf(path), value)).toEqual(list && { list });
});

it('gives the Works that the real hub wrote', () => {
  const { items } = JSON.parse(readFileSync('fixtures/recordings/overrides.json', 'utf8'));
  const works = JSON.parse(readFileSync('fixtures/recordings/overrides-works.json', 'utf8'));
  const ofKind = (end) => items.filter(({ kind }) => kind.endsWith(end));
  const forecast = forecastOf(
    ofKind('ResourceSnapshot').map(({ spec }) => spec.selectedResources),
    ofKind('OverrideSnapshot').map(readOverride),
    Object.fromEntries(ofKind('MemberCluster').map(({ metadata }) => [metadata.name, metadata.labels])),
  );
  const [had, gets] = ofKind('Run').map(readRun);
  const contentOf = (run, cluster) => ({
    ...run.stages[0].clusters.find(({ name }) => name === cluster),
    version: run.version,
  });
  expect(Object.keys(works)).toHaveLength(5);
  for (const [cluster, { before, after }] of Object.entries(works)) {
    const ours = forecast.manifests({ cluster, before: contentOf(had, cluster), after: contentOf(gets, cluster) });
    expect([ours.before, ours.after].map(comparable)).toEqual([before, after].map(comparable));
  }
});

describe('an override', () => {
  const web = deployment('web:1');
  const after = (gets, labels = {}) =>
    overviewFor({ from: [web], to: [web], gets, clusters: { a: labels } }).manifests[0];
  const scaled = { jsonPatchOverrides: [replace('/spec/replicas', 9)] };

  it.each([
    ['no selector', undefined, 2],
    ['no terms', { clusterSelectorTerms: [] }, 9],
    ['a term without a selector', { clusterSelectorTerms: [{}] }, 2],
    [
      'an empty term after one that fails',
      { clusterSelectorTerms: [{ labelSelector: { matchLabels: { a: 'b' } } }, { labelSelector: {} }] },
      9,
    ],
  ])('with %s', (_, clusterSelector, replicas) => {
    expect(after([override('web-0', web, [{ clusterSelector, ...scaled }])]).after[0].spec.replicas).toBe(replicas);
  });

  it('selects by the exact API version, and in its own namespace', () => {
    const near = [{ ...web, apiVersion: 'apps/v1beta1' }, manifest('Deployment', 'web', {}, 'other')];
    expect(
      after(near.map((target, index) => override(`web-${index}`, target, [rule({}, remove('/spec'))]))).after,
    ).toEqual([web]);
  });

  it('does not fail on a manifest that an earlier one dropped', () => {
    const drops = override('a-0', web, [{ ...rule({}), overrideType: 'Delete' }, rule({}, remove('/absent'))]);
    expect(after([drops, override('b-0', web, [rule({}, remove('/absent'))])])).toMatchObject({
      after: [],
      problem: null,
    });
  });

  it("fills variables in keys too, and leaves others, and a version's own, as they are", () => {
    const value = { '${MEMBER-CLUSTER-NAME}': '${MEMBER-CLUSTER-LABEL-KEY-a.b/c} ${HOME}' };
    const to = [deployment('${MEMBER-CLUSTER-NAME}')];
    const gets = [override('web-0', web, [rule({}, add('/spec/more', value))])];
    const [{ after: rendered }] = overviewFor({ to, gets, clusters: { a: { 'a.b/c': 'x' } } }).manifests;
    expect(rendered).toEqual([deployment('${MEMBER-CLUSTER-NAME}', { more: { a: 'x ${HOME}' } })]);
  });

  it('whose snapshot is gone holds up what a cluster gets, and hides what it has', () => {
    const content = { version: '0', overrides: ['shop/web-3'] };
    const move = { cluster: 'a', before: content, after: content };
    const forecast = forecastOf([[web]]);
    expect(forecast.after(move).fault).toMatchObject({
      override: 'web',
      cause: 'the override snapshot web-3 no longer exists',
    });
    expect(forecast.before(move)).toMatchObject({ fault: null, problem: expect.stringContaining('cannot be known') });
  });
});

/** One cluster at a time, on text and in place, with nothing shared or remembered. */
function slowly(manifests, raws, name, labels) {
  const rendered = [];
  for (let object of structuredClone(manifests)) {
    const key = `${object.kind} ${object.metadata.name}`;
    for (const { spec } of raws) {
      const [{ kind, name: selected }] =
        spec.overrideSpec.resourceSelectors ?? spec.overrideSpec.clusterResourceSelectors;
      if (kind !== 'Namespace' && `${kind} ${selected}` !== key) continue;
      for (const each of spec.overrideSpec.policy.overrideRules) {
        const wanted = Object.entries(each.clusterSelector.clusterSelectorTerms[0].labelSelector.matchLabels);
        if (wanted.some(([label, value]) => labels[label] !== value)) continue;
        if (each.overrideType === 'Delete') {
          object = null;
          break;
        }
        const text = JSON.stringify(each.jsonPatchOverrides).replaceAll('${MEMBER-CLUSTER-NAME}', name);
        if (text.includes('KEY-zone') && !labels.zone) return null;
        for (const { op, path, value } of object
          ? JSON.parse(text.replaceAll('${MEMBER-CLUSTER-LABEL-KEY-zone}', labels.zone))
          : []) {
          const keys = path.split('/').slice(1);
          const last = keys.pop();
          const childOf = (parent, step) =>
            Array.isArray(parent) ? (/\d/.test(step) ? parent.at(step) : undefined) : parent?.[step];
          const parent = keys.reduce(childOf, object);
          if (typeof parent !== 'object' || (op !== 'add' && childOf(parent, last) === undefined)) return null;
          const values = op === 'remove' ? [] : [value];
          if (!Array.isArray(parent)) void (op === 'remove' ? delete parent[last] : (parent[last] = value));
          else if (!/^-$|\d/.test(last)) return null;
          else if (op === 'add') parent.splice(last.startsWith('-') ? parent.length : last, 0, value);
          else parent.splice(last, 1, ...values);
        }
      }
    }
    if (object) rendered.push(object);
  }
  return rendered;
}

describe('for random versions, overrides and fleets', () => {
  const NAMES = ['one', 'two'];
  const text = fc.constantFrom('x', 'a', 'eu', '${MEMBER-CLUSTER-NAME}', '${MEMBER-CLUSTER-LABEL-KEY-zone}');
  const item = fc.record({ name: fc.constantFrom('p', 'q', 'r'), value: text });
  const spec = fc.record({
    size: text,
    tags: fc.record({ t: text }),
    list: fc.array(item, { minLength: 1, maxLength: 3 }),
  });
  const objectOf = (name, content) => JSON.parse(JSON.stringify(manifest('Thing', name, { spec: content })));
  const version = fc
    .tuple(fc.subarray(NAMES), spec, spec)
    .map(([names, ...specs]) => names.map((name, index) => objectOf(name, specs[index])));
  const patch = fc.oneof(
    {
      weight: 6,
      arbitrary: fc.record({
        op: fc.constantFrom('add', 'replace'),
        path: fc.constantFrom('/spec/size', '/spec/tags/t', '/spec/list/0/value', '/spec/list/-1/value'),
        value: text,
      }),
    },
    {
      weight: 2,
      arbitrary: fc.record({
        op: fc.constant('add'),
        path: fc.constantFrom('/spec/list/-', '/spec/list/0', '/spec/list/-1', '/spec/tags'),
        value: item,
      }),
    },
    { weight: 1, arbitrary: fc.constantFrom('/spec/tags/t', '/spec/list/-1', '/spec/size').map(remove) },
  );
  const where = fc.constantFrom({}, { zone: 'eu' }, { tier: 'gold' });
  const anyRule = fc
    .tuple(where, fc.array(patch, { minLength: 1, maxLength: 2 }), fc.nat(9))
    .map(([labels, patches, die]) => (die ? rule(labels, ...patches) : { ...rule(labels), overrideType: 'Delete' }));
  const TARGETS = [manifest('Namespace', 'shop', {}, null), ...NAMES.map((name) => manifest('Thing', name))];
  const overrides = (revision) =>
    fc
      .tuple(
        fc.subarray(TARGETS),
        fc.array(fc.array(anyRule, { minLength: 1, maxLength: 2 }), { minLength: 3, maxLength: 3 }),
      )
      .map(([targets, rules]) =>
        targets.map((target, index) => rawOverride(`${target.metadata.name}-${revision}`, target, rules[index])),
      );
  const clusters = {
    a: { zone: 'eu', tier: 'gold' },
    b: { zone: 'eu' },
    c: { zone: 'x' },
    d: { tier: 'gold' },
    x: { zone: 'x' },
  };
  const check = (test) =>
    fc.assert(
      fc.property(version, version, fc.boolean(), overrides(0), overrides(1), (from, other, same, had, gets) => {
        const to = same ? from : other;
        const given = { from, to, had: had.map(readOverride), gets: gets.map(readOverride) };
        const expected = Object.entries(clusters).map(([cluster, labels]) => ({
          cluster,
          before: slowly(from, had, cluster, labels),
          after: slowly(to, gets, cluster, labels),
        }));
        test(given, expected);
      }),
      { seed: 11, numRuns: 1500 },
    );

  it('rendering all clusters together gives what each gets by itself, and changes no input', () => {
    check((given, expected) => {
      const untouched = JSON.stringify(given);
      expect(overviewFor({ ...given, clusters }).manifests.map(({ problem, ...sides }) => sides)).toEqual(expected);
      expect(JSON.stringify(given)).toBe(untouched);
    });
  });

  it("each cluster's group, and the common and special changes, name exactly the resources that differ on it", () => {
    let changed = 0;
    check((given, expected) => {
      const { groups, common, items, special } = overviewFor({ ...given, clusters });
      expect(groups.flatMap((group) => group.clusters).sort()).toEqual(Object.keys(clusters));
      for (const { cluster, before, after } of expected) {
        const group = groups.find((each) => each.clusters.includes(cluster));
        expect([group.problem !== null, group.fails]).toEqual([!before || !after, !after]);
        if (!before || !after) continue;
        const sorted = (value) =>
          JSON.stringify(value, (_, each) =>
            each?.constructor === Object ? Object.fromEntries(Object.entries(each).sort()) : each,
          );
        const textIn = (list, name) => sorted(list.find(({ metadata }) => metadata.name === name));
        const differing = NAMES.filter((name) => textIn(before, name) !== textIn(after, name)).map(
          (name) => `Thing shop/${name}`,
        );
        const own = special.filter((each) => each.clusters.includes(cluster)).flatMap(({ lines }) => lines);
        const said = [
          ...(group.total ? (common ?? items) : []).map((each) => `Thing ${fullName(each)}`),
          ...own.filter(({ change }) => change !== 'kept').flatMap(({ resources }) => resources),
        ];
        expect([group.total, [...new Set(said)].sort()]).toEqual([differing.length, differing]);
        expect((common ?? items).filter(({ diff }) => !diff)).toEqual([]);
        changed += differing.length;
      }
    });
    expect(changed).toBeGreaterThan(1000);
  });
});
