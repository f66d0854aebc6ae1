import os from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  // Node 20 has no `using`.
  oxc: { target: 'node20' },
  test: {
    include: ['test/*.test.ts'],
    globalSetup: 'test/support/toolchain.ts',
    maxConcurrency: os.availableParallelism(),
    testTimeout: 300_000,
  },
});
