import { defineConfig } from 'vitest/config';

/** These leave no state behind, so they share loaded modules. Those of the kernels swap them. */
const SHARING = ['spec/lib/!(kernels)/**/*.spec.ts', 'spec/operators/**/*.spec.ts'];
const LONG = ['spec/**/*.long.spec.ts'];

const project = (name, include, exclude, more = {}) => ({
  extends: true,
  test: { name, include, exclude, ...more },
});

export default defineConfig({
  test: {
    projects: [
      project('shared', SHARING, LONG, { isolate: false, restoreMocks: true }),
      project('apart', ['spec/**/*.spec.ts'], [...SHARING, ...LONG]),
      project('long', LONG, []),
    ],
    setupFiles: ['spec/support/setup.ts'],
    // Many tests mostly wait for a broker or a browser.
    maxWorkers: '150%',
    // Only a guard against hangs: no test asserts on time.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
