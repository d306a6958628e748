/** @type {import('next').NextConfig} */
const config = {
  output: 'standalone',
  outputFileTracingRoot: import.meta.dirname,
  // Replaced at start, so that one build serves under any path: see bin/server/web-app.ts.
  basePath: '/__BASE_PATH__',
  // The first paint then waits for nothing but the page.
  experimental: { inlineCss: true },
  poweredByHeader: false,
  generateEtags: false,
  images: { unoptimized: true },
  // `npm run typecheck` covers the same files.
  typescript: { ignoreBuildErrors: true },
};

export default config;
