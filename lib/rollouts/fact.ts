/** Something read from the hub, or the reason that it could not be. */
export type Fact<T> = { known: true; value: T } | { known: false; reason: string };

export const known = <T>(value: T): Fact<T> => ({ known: true, value });
export const unknown = (reason: string): Fact<never> => ({ known: false, reason });
export const valueOr = <T>(fact: Fact<T>, fallback: T): T => (fact.known ? fact.value : fallback);

export const NOT_NEEDED = unknown('It was not needed.');
