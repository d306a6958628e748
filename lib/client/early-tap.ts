/**
 * Until the scripts have taken over, keeps the last tap on a button, which looks busy meanwhile. It goes into each page
 * as text, so it may use nothing from outside its own body.
 */
export function keepEarlyTap(): void {
  const early = new AbortController();
  const options = { capture: true, signal: early.signal };
  let tapped: HTMLElement | undefined;

  function keep(event: Event) {
    const button =
      event.target instanceof Element &&
      event.target.closest<HTMLElement>('button:enabled:not([popovertarget]), summary');
    if (!button) return;
    event.preventDefault();
    event.stopImmediatePropagation();
    if (button !== tapped) tapped?.removeAttribute('aria-busy');
    (tapped = button).setAttribute('aria-busy', 'true');
  }
  function repeat() {
    early.abort();
    tapped?.removeAttribute('aria-busy');
    tapped?.click();
  }
  addEventListener('click', keep, options);
  addEventListener('fleet-rollouts:ready', repeat, options);
}

export const repeatEarlyTap = (): void => void dispatchEvent(new Event('fleet-rollouts:ready'));
