import { join } from 'node:path';
import type { Site, WebApp } from '@/bin/server/web-app';
import { folderFor } from './base-path';
import { paintFirst } from './paint-first';
import { frameworkScripts, loadStandaloneNext } from './standalone';
import { staticFiles } from './static-files';
import { wholePages } from './whole-pages';

export async function loadWebApp(site: Site): Promise<WebApp> {
  const dir = folderFor(site.basePath);
  const handle = await loadStandaloneNext(dir, site);
  const { serve, styles, styleHashes } = staticFiles(join(dir, '.next/static'), `${site.basePath}/_next/static`);
  const framework = frameworkScripts(dir).map((file) => `${site.basePath}/_next/${file}`);
  return {
    serveFile: async (request, response) =>
      void ((await serve(request, response)) || (await handle(request, response))),
    serveRoute: handle,
    servePage: wholePages(handle, (page) => paintFirst(page, styles, framework)),
    isPublic: (path) => /^\/(_next\/static\/|icon\.svg$)/.test(path),
    allows: { script: [], style: styleHashes },
  };
}
