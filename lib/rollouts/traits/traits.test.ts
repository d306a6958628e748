import { describe, expect, it } from 'vitest';
import { rule } from '@/demo/fleet/overrides';
import { manifest, override } from '@/fixtures/forecasts';
import { condition, progressing, rawRun, timeAt } from '@/fixtures/objects';
import { identitiesIn } from '@/lib/rollouts/manifests/manifests';
import { readRun } from '@/lib/rollouts/objects/run';
import { emptyStageProof, envelopeProof } from './proofs';
import { readSavedTraits, toSavedTraits } from './saved';
import { hubReleaseLike, traitsFrom, traitsOfHubRelease } from './traits';

/** For empty stages and for envelopes: as main or as the tag, with `?` for a guess. */
const brief = ({ skipsEmptyStages, patchesInsideEnvelopes }) =>
  [skipsEmptyStages, patchesInsideEnvelopes]
    .map(({ holds, guessed }) => (holds ? 'main' : 'tag') + (guessed ? '?' : ''))
    .join(' ');
const taken = (clues) => brief(traitsFrom({ release: 'auto', proofs: {}, pattern: null, ...clues }));
const proof = (holds) => ({ holds, run: { namespace: null, name: 'web-1' }, at: timeAt(0) });
const pattern = (strict, changedAt = null) => ({ strict, changedAt });

it.each([
  ['v0.3.1', 'tag tag'],
  ['0.3.1', 'tag tag'],
  ['v0.3', 'tag tag'],
  ['v0.2.2', 'tag tag'],
  ['v0.3.1-vendor.7', 'tag tag'],
  ['v0.3.2', 'main? main?'],
  ['v0.10.0', 'main main'],
  ['v1.0.0', 'main main'],
  ['main', 'main main'],
])('the release %s has the traits %s, whatever else is known', (release, traits) => {
  expect(taken({ release, pattern: pattern(true), proofs: { skipsEmptyStages: proof(false) } })).toBe(traits);
});

it.each([
  ['nothing', {}, 'main? main?'],
  // The pattern changed after empty stages did, and before envelopes did.
  ['the old pattern', { pattern: pattern(false) }, 'tag? tag'],
  ['the new pattern', { pattern: pattern(true) }, 'main main?'],
  ['a gate of an empty stage', { proofs: { skipsEmptyStages: proof(false) } }, 'tag tag'],
  ['a patch inside an envelope', { proofs: { patchesInsideEnvelopes: proof(true) } }, 'main main'],
  ['a patch of an envelope', { proofs: { patchesInsideEnvelopes: proof(false) } }, 'tag? tag'],
  [
    'a skipped stage, and the old pattern',
    { pattern: pattern(false), proofs: { skipsEmptyStages: proof(true) } },
    'main tag',
  ],
  [
    'a patch of an envelope, and the new pattern',
    { pattern: pattern(true), proofs: { patchesInsideEnvelopes: proof(false) } },
    'main tag',
  ],
  [
    'a run against the CRD',
    { pattern: pattern(true, timeAt(-5)), proofs: { skipsEmptyStages: proof(false) } },
    'tag tag',
  ],
  [
    'a run from before an upgrade',
    { pattern: pattern(true, timeAt(5)), proofs: { skipsEmptyStages: proof(false) } },
    'main main?',
  ],
])('auto takes from %s: %j', (_, clues, traits) => expect(taken(clues)).toBe(traits));

it('a download keeps what was known and what was guessed, and yields only a guess to a proof', () => {
  const told = readSavedTraits(toSavedTraits(traitsFrom({ release: 'auto', proofs: {}, pattern: pattern(false) })));
  expect(taken({ told })).toBe('tag? tag');
  expect(taken({ told, proofs: { patchesInsideEnvelopes: proof(true) } })).toBe('main tag');
  expect(taken({ told, release: 'main' })).toBe('main main');
  expect(readSavedTraits(toSavedTraits(told))).toEqual(told);
  expect(readSavedTraits({ ...toSavedTraits(told), version: 2 })).toBeNull();
});

it('names the release that the traits are those of', () => {
  const between = traitsFrom({ release: 'auto', proofs: { skipsEmptyStages: proof(true) }, pattern: pattern(false) });
  expect([traitsOfHubRelease('v0.2.2'), traitsOfHubRelease('v0.4.0'), between].map(hubReleaseLike)).toEqual([
    'v0.3.1',
    'main',
    'a build between v0.3.1 and main',
  ]);
});

describe('a run proves', () => {
  it.each([
    ['skipped', { conditions: [condition('Succeeded', 'True', 'StageUpdatingSkippedNoClusters')] }, true],
    [
      'at its approval',
      { before: ['Approval'], gates: { 'before Approval': [condition('ApprovalRequestCreated')] } },
      false,
    ],
    ['in its wait', { after: ['TimedWait'], conditions: [progressing('StageUpdatingWaiting')] }, false],
    ['done', { conditions: [condition('Succeeded', 'True', 'StageUpdatingSucceeded')] }, false],
    ['still ahead', { before: ['Approval'] }, undefined],
    ['stopped at', { conditions: [progressing('StageUpdatingStopped')] }, undefined],
  ])('by an empty stage that is %s', (_, stage, holds) => {
    expect(emptyStageProof(readRun(rawRun({ stages: [{ name: 'qa', ...stage }] })))?.holds).toBe(holds);
  });

  const [inner, plain, space] = [
    manifest('ConfigMap', 'in'),
    manifest('ConfigMap', 'out'),
    manifest('Namespace', 'shop', {}, null),
  ];
  const envelope = manifest('ResourceEnvelope', 'bundle', { data: { a: inner } });
  const provenBy = (target, more) =>
    envelopeProof(
      readRun(rawRun()),
      [{ ...override('o-0', target, [rule({})]), ...more }],
      identitiesIn([space, plain, envelope]),
    )?.holds;

  it('by an override that selects only an envelope, or only what is in one', () => {
    expect([envelope, inner, plain, space].map((target) => provenBy(target))).toEqual([
      false,
      true,
      undefined,
      undefined,
    ]);
  });

  it('nothing by an override that was made again since', () => {
    expect(provenBy(envelope, { createdAt: timeAt(1) })).toBeUndefined();
  });
});
