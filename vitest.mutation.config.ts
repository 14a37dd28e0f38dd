// The tests that Stryker runs on each mutant. MUTATION_TESTS picks others, such as the properties alone.
import { defineConfig } from 'vitest/config';
import base from './vitest.config.js';

const QUICK = 'test/interpreter/*.test.ts';

export default defineConfig({
  resolve: base.resolve,
  test: { include: (process.env.MUTATION_TESTS ?? QUICK).split(','), testTimeout: 60_000, isolate: false },
});
