import { guessAbout, type Trait } from './traits';

/** How the hub treats a stage with no clusters. */
export type EmptyStages = Pick<Trait, 'holds' | 'guessed'>;

/** Works something out as the hub would, and says so if another release would give another result. */
export function byEmptyStages<Result extends object>(
  trait: EmptyStages,
  workOut: (skipsEmpty: boolean) => Result,
): Result & { guess: string | null } {
  const result = workOut(trait.holds);
  const depends = trait.guessed && JSON.stringify(workOut(!trait.holds)) !== JSON.stringify(result);
  return { ...result, guess: depends ? guessAbout('skipsEmptyStages', trait) : null };
}

export const hasEmptyStage = ({ stages }: { stages: { clusters: unknown[] }[] }): boolean =>
  stages.some(({ clusters }) => !clusters.length);

export const emptyStagesView = ({ holds, guessed }: EmptyStages) => ({ skipped: holds, guessed });
