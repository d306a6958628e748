import { PHASE_DEVELOPMENT_SERVER } from 'next/constants.js';

/** @type {(phase: string) => import('next').NextConfig} */
export default function config(phase) {
  // A build gets a placeholder, so that it can serve under any path: see bin/server/next/base-path.ts.
  const basePath = phase === PHASE_DEVELOPMENT_SERVER ? (process.env.DEV_BASE_PATH ?? '') : '/__BASE_PATH__';
  return {
    output: 'standalone',
    outputFileTracingRoot: import.meta.dirname,
    basePath,
    env: { BASE_PATH: basePath },
    // bin/server/encodings.ts does it, with brotli too.
    compress: false,
    // A Link header would have the styles fetched, which are in the page.
    reactMaxHeadersLength: 0,
    experimental: {
      // Fewer files compress better, and over HTTP/1.1 a browser fetches only six at a time.
      turbopackChunking: { minChunkSize: 70_000 },
      optimizePackageImports: ['lucide'],
      // Loading every page at the start would stall the hub's first lists, which arrive meanwhile.
      preloadEntriesOnStart: false,
    },
    // A browser asks for the icon again at each change of the address, as when a filter is typed.
    headers: async () => [{ source: '/icon.svg', headers: [{ key: 'cache-control', value: 'public, max-age=86400' }] }],
    poweredByHeader: false,
    generateEtags: false,
    images: { unoptimized: true },
    // `npm run typecheck` covers the same files.
    typescript: { ignoreBuildErrors: true },
    // It would write an AGENTS.md into the work tree.
    agentRules: false,
    // Its badge would cover the buttons at the foot of a page.
    devIndicators: false,
    // An open page asks every few seconds, which would bury the errors.
    logging: { incomingRequests: false },
  };
}
