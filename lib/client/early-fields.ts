import { useEffect, useEffectEvent, useRef, useSyncExternalStore } from 'react';

// A page is painted before its scripts run. Until then a field is either disabled, or is read once they do.

const never = () => () => undefined;

/** False until the scripts have taken over. */
export const useIsReady = (): boolean =>
  useSyncExternalStore(
    never,
    () => true,
    () => false,
  );

/** The ref for a field that may be used at once. What it has by then, if that is not `shown`, counts as entered. */
export function useEarlyEntry<Field extends HTMLInputElement | HTMLSelectElement>(
  shown: string,
  enter: (value: string) => void,
) {
  const field = useRef<Field>(null);
  const takeOver = useEffectEvent((value = shown) => {
    // The router hears of a new address only after its own first effect.
    if (value !== shown) setTimeout(enter, 0, value);
  });
  useEffect(() => takeOver(field.current?.value), []);
  return field;
}

/** The same for an input that keeps its own text. It takes another `shown`, as after Back, unless it is being typed in. */
export function useTypedEntry(shown: string, enter: (value: string) => void) {
  const inputRef = useEarlyEntry<HTMLInputElement>(shown, enter);
  const last = useRef(shown);
  useEffect(() => {
    if (inputRef.current && inputRef.current !== document.activeElement && shown !== last.current)
      inputRef.current.value = shown;
    last.current = shown;
  }, [inputRef, shown]);
  return inputRef;
}
