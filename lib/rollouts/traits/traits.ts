import type { Ref } from '@/lib/rollouts/ref';

// Where releases of KubeFleet differ, and how to tell which one a hub runs. The hub does not state it.

/** What main has and v0.3.1 lacks, in the order in which it came. So a build that has one has all before it. */
const CHANGES = ['skipsEmptyStages', 'strictWaitPattern', 'patchesInsideEnvelopes'] as const;
type Change = (typeof CHANGES)[number];

export const TRAIT_NAMES = ['skipsEmptyStages', 'patchesInsideEnvelopes'] as const;
export type TraitName = (typeof TRAIT_NAMES)[number];

const NEWEST_TAG = 'v0.3.1';

export interface Trait {
  holds: boolean;
  guessed: boolean;
  why: string;
  /** The run that shows it. Its name is only for those who may read it. */
  run?: Ref;
}

export type Traits = Record<TraitName, Trait>;

/** A run that only a hub with a trait, or only one without it, could have written. */
export interface Proof {
  holds: boolean;
  run: Ref;
  at: string;
}

/** The pattern of `waitTime` in the strategy's schema. */
export interface WaitPattern {
  strict: boolean;
  /** When the CRD was last replaced, if it ever was and that is known. */
  changedAt: string | null;
}

const BEHAVIOURS = {
  skipsEmptyStages: ['runs the gates of a stage with no clusters', 'skips a stage with no clusters, with its gates'],
  patchesInsideEnvelopes: [
    'applies overrides to an envelope itself, and not to the manifests in it',
    'applies overrides to the manifests in an envelope, and not to the envelope',
  ],
} satisfies Record<TraitName, [without: string, having: string]>;

const PROOFS = {
  skipsEmptyStages: ['A run went through a stage with no clusters', 'A run skipped a stage with no clusters'],
  patchesInsideEnvelopes: [
    'A run took an override that selects only an envelope',
    'A run took an override that selects only something in an envelope',
  ],
} satisfies Record<TraitName, [without: string, having: string]>;

/** The end of a sentence that begins with the hub. */
export const behaviourOf = (name: TraitName, holds: boolean): string => BEHAVIOURS[name][holds ? 1 : 0];

const eachTrait = (traitOf: (name: TraitName) => Trait): Traits => ({
  skipsEmptyStages: traitOf('skipsEmptyStages'),
  patchesInsideEnvelopes: traitOf('patchesInsideEnvelopes'),
});

/** `release` is `main`, or a version such as `v0.3.1`. */
export function traitsOfHubRelease(release: string, why = `\`--hub-release\` names ${release}.`): Traits {
  const [major = Infinity, minor = 0, patch = 0] = release === 'main' ? [] : (release.match(/\d+/g) ?? []).map(Number);
  if (major > 0 || minor !== 3 || patch <= 1)
    return eachTrait(() => ({ holds: major > 0 || minor > 3, guessed: false, why }));
  // A patch release may be cut from main, or from the tag.
  return eachTrait(() => ({ holds: true, guessed: true, why: `${release} is not known, so main is assumed.` }));
}

interface Sign {
  change: Change;
  holds: boolean;
  what: string;
  run?: Ref;
}

const settles = ({ change, holds }: Sign, name: TraitName) =>
  holds ? CHANGES.indexOf(name) <= CHANGES.indexOf(change) : CHANGES.indexOf(name) >= CHANGES.indexOf(change);

const patternSign = ({ strict }: WaitPattern): Sign => ({
  change: 'strictWaitPattern',
  holds: strict,
  what: `The strategy's CRD is like that of ${strict ? 'main' : NEWEST_TAG}`,
});

/** A run from before the CRD was replaced shows what the hub was then. */
const isFromBeforeUpgrade = ({ holds, at }: Proof, pattern: WaitPattern | null) =>
  typeof pattern?.changedAt === 'string' && holds !== pattern.strict && at < pattern.changedAt;

export interface Clues {
  /** `--hub-release`. */
  release: string;
  /** By a download, or by the simulator. */
  told?: Traits;
  proofs: Partial<Record<TraitName, Proof>>;
  pattern: WaitPattern | null;
}

/** From the flag. Without one, from what runs prove, then from the CRD's pattern, and else those of main. */
export function traitsFrom({ release, told, proofs, pattern }: Clues): Traits {
  if (release !== 'auto') return traitsOfHubRelease(release);
  const proven = TRAIT_NAMES.flatMap((change): Sign[] => {
    const proof = proofs[change];
    if (!proof || isFromBeforeUpgrade(proof, pattern)) return [];
    return [{ change, holds: proof.holds, run: proof.run, what: PROOFS[change][proof.holds ? 1 : 0] }];
  });
  const signs = [...proven, ...(pattern ? [patternSign(pattern)] : [])];
  return eachTrait((name) => {
    if (told && !told[name].guessed) return told[name];
    const sure = signs.find(({ change }) => change === name) ?? signs.find((sign) => settles(sign, name));
    if (sure) return { holds: sure.holds, guessed: false, why: `${sure.what}.`, run: sure.run };
    if (told) return told[name];
    const [hint] = signs;
    if (!hint) return { holds: true, guessed: true, why: "Nothing shows the hub's release, so main is assumed." };
    const why = `${hint.what}, but a build between ${NEWEST_TAG} and main can differ in this.`;
    return { holds: hint.holds, guessed: true, why, run: hint.run };
  });
}

/** The release whose behaviour these are. */
export function hubReleaseLike(traits: Traits): string {
  const amount = TRAIT_NAMES.filter((name) => traits[name].holds).length;
  return amount === 0 ? NEWEST_TAG : amount === TRAIT_NAMES.length ? 'main' : `a build between ${NEWEST_TAG} and main`;
}

/** What stands beside a result that depends on a trait. Null if the trait is known. */
export const guessAbout = (name: TraitName, { holds, guessed }: Pick<Trait, 'holds' | 'guessed'>): string | null =>
  guessed
    ? `This rests on a guess: that the hub ${behaviourOf(name, holds)}, as ${holds ? 'main' : NEWEST_TAG} does. Set \`--hub-release\` to be sure.`
    : null;
