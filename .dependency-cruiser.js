// Circles of imports, types included, which ESLint's own rule leaves out. docs/architecture.md has the hub's layers.

const HUB_LAYERS = ['watch/', 'caches/', '[^/]+$', 'reads/', 'queries/', 'actions/'].map((part) => `^lib/hub/${part}`);

/** @type {import('dependency-cruiser').IConfiguration} */
const config = {
  forbidden: [
    { name: 'circle', severity: 'error', from: {}, to: { circular: true } },
    ...HUB_LAYERS.slice(0, -1).map((layer, index) => ({
      name: `later-layer-of-the-hub-${index + 1}`,
      severity: 'error',
      from: { path: layer },
      to: { path: HUB_LAYERS.slice(index + 1) },
    })),
  ],
  options: {
    exclude: ['node_modules', '\\.test\\.ts$'],
    tsConfig: { fileName: 'tsconfig.json' },
    tsPreCompilationDeps: true,
  },
};

export default config;
