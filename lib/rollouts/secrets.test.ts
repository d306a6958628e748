import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { compareVersions } from './changes';
import { maskPlacementStatus, SecretMask } from './secrets';

const SEEDED = { seed: 62, numRuns: 300 };

const base64 = (text) => Buffer.from(text).toString('base64');
const sha256 = (text) => createHash('sha256').update(text).digest('hex');
const secretValue = fc.tuple(fc.uuid(), fc.string({ unit: 'grapheme', maxLength: 5 })).map(([id, rest]) => id + rest);
const tracesOf = (value) => [value.slice(0, 36), base64(value), sha256(value)];

const object = (kind, name, more, annotations) => ({
  apiVersion: 'v1',
  kind,
  metadata: { name, namespace: 'web', annotations },
  ...more,
});
const envelope = (kind, data) => ({
  ...object(kind, 'wrapper', { data }),
  apiVersion: 'placement.kubernetes-fleet.io/v1beta1',
});

const SECRETS = [
  (value) => object('Secret', 'key', { data: { token: base64(value) } }),
  (value) => object('Secret', 'key', { stringData: { token: value } }),
  (value) => object('Secret', 'key', { data: { token: base64(value) } }, { note: JSON.stringify({ token: value }) }),
];
const WRAPPERS = [
  (secret) => secret,
  (secret) => envelope('ResourceEnvelope', { 'a.yaml': secret }),
  (secret) => envelope('ClusterResourceEnvelope', { 'a.yaml': envelope('ResourceEnvelope', { 'b.yaml': secret }) }),
  (secret) =>
    object(
      'ConfigMap',
      'wrapper',
      { data: { 'a.yaml': JSON.stringify(secret) } },
      { 'kubernetes-fleet.io/envelope-configmap': 'true' },
    ),
  (secret) => object('Template', 'wrapper', { objects: [secret] }),
  (secret) => {
    const wrapped = envelope('ResourceEnvelope', { 'a.yaml': secret });
    wrapped.metadata.annotations = { 'kubectl.kubernetes.io/last-applied-configuration': JSON.stringify(wrapped) };
    return wrapped;
  },
];
const BYSTANDERS = [
  () => object('Service', 'web'),
  (value) => object('Service', 'web', {}, { note: `uses ${value}` }),
  (value) =>
    object('Deployment', 'web', {
      spec: { template: { metadata: { annotations: { 'checksum/key': sha256(value) } } } },
    }),
];
const version = fc
  .tuple(fc.constantFrom(...SECRETS), fc.constantFrom(...WRAPPERS), fc.constantFrom(...BYSTANDERS))
  .map(([secret, wrap, bystander]) => (value) => [wrap(secret(value)), bystander(value)]);

it('no Secret value, encoding or digest survives masking, and a changed Secret still shows as changed', () => {
  fc.assert(
    fc.property(version, secretValue, secretValue, (versionWith, before, after) => {
      fc.pre(before !== after);
      const [from, to] = [versionWith(before), versionWith(after)];
      const mask = new SecretMask([...from, ...to]);
      const masked = [from, to].map((manifests) => manifests.map((manifest) => mask.apply(manifest)));
      const shown = JSON.stringify([masked, compareVersions(from, to), compareVersions([], to)]);
      expect([before, after].flatMap(tracesOf).filter((trace) => shown.includes(trace))).toEqual([]);
      expect(compareVersions(...masked).length).toBeGreaterThan(0);
      expect(compareVersions(from, versionWith(before))).toEqual([]);
    }),
    SEEDED,
  );
});

it("no Secret value survives in a placement's drift, differences or errors", () => {
  const place = fc.constantFrom(
    ['Secret', '/data/token'],
    ['Secret', '/'],
    ['ResourceEnvelope', '/data/a.yaml'],
    ['Service', '/metadata/annotations/note'],
  );
  fc.assert(
    fc.property(secretValue, place, (value, [kind, path]) => {
      const paths = [{ path, valueInHub: value, valueInMember: base64(value) }];
      const cluster = {
        driftedPlacements: [{ kind, observedDrifts: paths }],
        diffedPlacements: [{ kind, observedDiffs: paths }],
        failedPlacements: [{ kind: 'Secret', condition: { reason: 'ApplyFailed', message: `invalid value ${value}` } }],
        conditions: [{ type: 'Overridden', status: 'False', message: `patch ${value}` }],
      };
      const shown = JSON.stringify(maskPlacementStatus({ placementStatuses: [cluster] }));
      expect(tracesOf(value).filter((trace) => shown.includes(trace))).toEqual([]);
      expect(shown).toContain(path);
    }),
    SEEDED,
  );
});

it('names the keys that differ, puts images first, and bounds a huge diff', () => {
  const manifests = (tag, lines) => [
    object('ConfigMap', 'big', {
      data: { text: Array.from({ length: 40_000 }, (_, index) => `${lines} line ${index}`).join('\n') },
    }),
    object('Secret', 'key', { stringData: { user: 'same-user', token: `token-${tag}` } }),
    object('StatefulSet', 'web', {
      spec: { template: { spec: { containers: [{ name: 'web', image: `web:${tag}` }] } } },
    }),
  ];
  const [first, ...rest] = compareVersions(manifests(1, 'old'), manifests(2, 'new'));
  expect(first.images).toEqual([{ container: 'web', from: 'web:1', to: 'web:2' }]);
  expect(rest.find(({ kind }) => kind === 'Secret').secretKeys).toEqual(['token']);
  const big = rest.find(({ name }) => name === 'big');
  expect(big.diff.split('\n')).toHaveLength(1000);
  expect(big.omittedLines).toBeGreaterThan(79_000);
});
