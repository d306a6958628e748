import { defineConfig } from 'vitest/config';

export default defineConfig({
  resolve: { alias: { '@': import.meta.dirname } },
  test: {
    include: ['{bin,bundled,components,demo,lib}/**/*.test.ts'],
    testTimeout: 60_000,
    hookTimeout: 60_000,
    // The default leaves a core free, which on two cores is half of them.
    maxWorkers: '100%',
    // Importing the code again for each file takes a third of the time, and no test replaces a module.
    isolate: false,
    // Components and hooks are tested in a browser, which this does not see.
    coverage: {
      include: ['lib/**/*.ts'],
      exclude: ['lib/client/use-*'],
      reporter: ['text'],
      skipFull: true,
      reportsDirectory: 'test-results/coverage',
    },
  },
});
