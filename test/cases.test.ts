import { describe, test } from 'vitest';
import { check, checkWithRustc, readCases, startsProcesses } from './support/cases.js';
import { needRust } from './support/toolchain.js';

describe.concurrent.each(readCases())('%s', (_file, cases) => {
  for (const one of cases) {
    test(one.name, async (context) => {
      if (startsProcesses(one)) needRust(context);
      await check(one);
    });
    if (one.directives.has('invalid')) continue;
    test(`${one.name} (rustc)`, async (context) => {
      needRust(context);
      await checkWithRustc(one);
    });
  }
});
