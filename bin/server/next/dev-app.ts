import next from 'next';
import type { Site, WebApp } from '@/bin/server/web-app';
import { paintFirst } from './paint-first';
import { wholePages } from './whole-pages';

/** For `npm run dev`. No build contains this file. */
export async function loadWebApp({ server, hostname, port, basePath }: Site): Promise<WebApp> {
  process.env.DEV_BASE_PATH = basePath;
  const app = next({ dev: true, httpServer: server, hostname, port });
  await app.prepare();
  const handle = app.getRequestHandler();
  return {
    serveFile: handle,
    serveRoute: handle,
    // The styles stay links, so that an edit replaces them.
    servePage: wholePages(handle, (page) => paintFirst(page, new Map(), [])),
    isPublic: (path) => /^\/(_next\/|__nextjs|icon\.svg$)/.test(path),
    // React rebuilds the server's stack traces with `eval`, and the error overlay brings its own styles and fonts.
    allows: { script: ["'unsafe-eval'"], style: ["'unsafe-inline'"], font: "'self'" },
  };
}
