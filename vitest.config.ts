import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const source = (path: string): string => fileURLToPath(new URL(`src/${path}`, import.meta.url));

/** Suites that need more than Node. Each is a folder of test/ and has its own npm script. */
const SLOW_SUITES = ['corpus', 'browser', 'clients', 'slurm', 'install'];

export default defineConfig({
  resolve: {
    alias: [
      { find: /^toppe-sim$/, replacement: source('index.ts') },
      { find: /^toppe-sim\/testing$/, replacement: source('testing/index.ts') },
    ],
  },
  test: {
    maxWorkers: '100%',
    testTimeout: 180_000,
    hookTimeout: 300_000,
    projects: [
      {
        extends: true,
        test: {
          name: 'unit',
          include: ['test/**/*.test.ts'],
          exclude: SLOW_SUITES.map((name) => `test/${name}/**`),
        },
      },
      ...SLOW_SUITES.map((name) => ({
        extends: true as const,
        test: { name, include: [`test/${name}/**/*.test.ts`] },
      })),
    ],
  },
});
