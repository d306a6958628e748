// React escapes `<` in all text and data, so these tags can only be Next.js's own.
import { keepEarlyTap } from '@/lib/client/early-tap';

const SHEET = /<link rel="stylesheet" href="([^"]+)"[^>]*?\/>/g;
const FIRST_SHEET = '<link rel="stylesheet"';
const SCRIPT = /<script src="([^"]+)"(?![^>]*noModule)[^>]*><\/script>/g;
const PRELOAD = /<link rel="preload" as="script"[^>]*>/g;
const FIRST_INLINE_SCRIPT = /<script nonce="([^"]+)"/;

/** Goes into the page as text, so it may use nothing from outside its own body. */
function startAfterPaint(framework: string[], others: string[]): void {
  function fetchAll(urls: string[], fetchPriority: 'high' | 'low') {
    // Once the framework runs, it adds those that it misses.
    for (const src of urls.filter((url) => !document.querySelector(`script[src="${url}"]`)))
      document.head.append(Object.assign(document.createElement('script'), { src, async: true, fetchPriority }));
  }
  // A page that took this long is on a slow link, where the framework arrives well after the paint.
  if (performance.now() >= 170) fetchAll(framework, 'high');
  // Rows far below wait for the second frame, unless the page returns to where it was or opens at an anchor.
  const [visit] = performance.getEntriesByType('navigation') as PerformanceNavigationTiming[];
  document.documentElement.toggleAttribute('data-unpainted', visit?.type === 'navigate' && !location.hash);
  function start() {
    document.documentElement.removeAttribute('data-unpainted');
    fetchAll(framework, 'high');
    fetchAll(others, 'low');
  }
  addEventListener('DOMContentLoaded', () => new PerformanceObserver(start).observe({ type: 'paint', buffered: true }));
  // A hidden tab paints nothing.
  setTimeout(start, document.hidden ? 0 : 1000);
}

/**
 * Rearranges a page so that its first paint waits for nothing else: the styles come with it, and the scripts start
 * afterwards. Next.js's own `inlineCss` would send the styles three times. A page of another shape is left as it is.
 */
export function paintFirst(page: Buffer, styles: Map<string, Buffer>, framework: string[]): Buffer {
  // A character for each byte: the tags are ASCII, and decoding the rest would take longer than all else here.
  const html = page.toString('latin1');
  const nonce = FIRST_INLINE_SCRIPT.exec(html)?.[1];
  if (!nonce || !html.includes(FIRST_SHEET)) return page;
  const call = (run: (...given: never[]) => void, ...given: unknown[]) =>
    `<script nonce="${nonce}">(${run.toString()})(...${JSON.stringify(given)})</script>`;
  const others = [...html.matchAll(SCRIPT)].map(([, url = '']) => url).filter((url) => !framework.includes(url));
  const rearranged = html
    .replace(PRELOAD, '')
    .replace(SCRIPT, '')
    .replace('</head>', () => `${call(keepEarlyTap)}</head>`)
    .replace(FIRST_SHEET, (tag) => call(startAfterPaint, framework, others) + tag)
    .replace(SHEET, (link, url: string) => {
      const css = styles.get(url)?.toString('latin1');
      // Without the link, React would add it again. Disabled, it is not fetched.
      return css ? `<style>${css}</style>${link.replace('/>', ' disabled=""/>')}` : link;
    });
  return Buffer.from(rearranged, 'latin1');
}
