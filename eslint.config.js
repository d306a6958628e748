import next from 'eslint-config-next/core-web-vitals';
import { defineConfig, globalIgnores } from 'eslint/config';
import typescript from 'typescript-eslint';

const SERVER = ['lib/net', 'lib/settings', 'lib/telemetry', 'lib/text'];
const PATHS = 'lib/rollouts/paths';

// What each folder may import besides itself and types. docs/architecture.md has the reasons.
const IMPORTS = {
  'lib/rollouts': [],
  'lib/net': ['lib/text'],
  'lib/settings': [],
  'lib/telemetry': [],
  'lib/text': [],
  'lib/options': [PATHS, ...SERVER],
  'lib/kube': SERVER,
  'lib/stand-in': ['lib/kube', ...SERVER],
  'lib/saved': ['lib/stand-in', 'lib/rollouts', ...SERVER],
  'lib/auth': ['lib/kube', PATHS, ...SERVER],
  'lib/hub': ['lib/rollouts', 'lib/options', 'lib/kube', 'lib/auth', ...SERVER],
  'lib/http': ['lib/auth', 'lib/hub', ...SERVER],
  'lib/leader': ['lib/kube', ...SERVER],
  'lib/prometheus': SERVER,
  'lib/guard': ['lib/hub', 'lib/rollouts', ...SERVER],
  'lib/records': ['lib/hub', 'lib/kube', 'lib/rollouts', ...SERVER],
  'lib/notify': ['lib/hub', 'lib/kube', 'lib/rollouts', ...SERVER],
  'lib/api': ['lib/http', 'lib/hub', 'lib/options', 'lib/rollouts'],
  'lib/client': ['lib/rollouts'],
  components: ['lib/client', 'lib/rollouts', 'lib/options'],
  app: ['components', 'lib'],
  demo: ['lib/kube', 'lib/stand-in', ...SERVER],
  bin: ['demo', 'lib'],
};

const boundaries = Object.entries(IMPORTS).map(([folder, allowed]) => ({
  files: [`${folder}/**/*.{ts,tsx}`],
  ignores: ['**/*.test.ts'],
  rules: {
    '@typescript-eslint/no-restricted-imports': [
      'error',
      {
        patterns: [
          { regex: '^\\.\\./', message: 'Import from another folder with @/.' },
          {
            regex: `^@/(?!(${[folder, ...allowed].join('|')})(/|$)|package.json$)`,
            allowTypeImports: true,
            message: `${folder} may import ${allowed.join(', ') || 'nothing of ours'}.`,
          },
        ],
      },
    ],
  },
}));

export default defineConfig(
  globalIgnores(['.next', 'dist', 'test-results', 'next-env.d.ts']),
  next,
  typescript.configs.recommended,
  { rules: { '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }], eqeqeq: 'error' } },
  {
    files: ['{app,bench,bin,components,demo,lib}/**/*.{ts,tsx}'],
    ignores: ['**/*.test.ts'],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-non-null-assertion': 'error',
      '@typescript-eslint/no-unsafe-assignment': 'error',
      '@typescript-eslint/no-unsafe-member-access': 'error',
      '@typescript-eslint/no-unsafe-return': 'error',
      'react/no-danger': 'error',
    },
  },
  // A command prints through bin/output.ts, which notices a failed write. A server must outlive one.
  {
    files: ['bin/**'],
    ignores: ['bin/server/**', 'bin/commands/view.ts'],
    rules: { 'no-console': ['error', { allow: ['error'] }] },
  },
  // Playwright's fixtures call a function named `use`, which is no React hook.
  { files: ['e2e/**'], rules: { 'react-hooks/rules-of-hooks': 'off' } },
  boundaries,
);
