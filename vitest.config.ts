import os from 'node:os';
import { defineConfig } from 'vitest/config';

/** What `npm run test:quick` runs: the rules and the layers under them. Tests in these that need Rust are skipped. */
const QUICK_TESTS = [
  'test/{cases,layers,lexing,headers,doctests,scanning,verify-loop,source-map}.test.ts',
  'test/*rules*.test.ts',
];

export default defineConfig(({ mode }) => ({
  // Node 20 has no `using`.
  oxc: { target: 'node20' },
  test: {
    maxConcurrency: os.availableParallelism(),
    testTimeout: 300_000,
    ...(mode === 'quick'
      ? { include: QUICK_TESTS, env: { QUICK_TESTS: 'true' } }
      : { include: ['test/*.test.ts'], globalSetup: 'test/support/toolchain.ts' }),
  },
}));
