// The cases in fixtures/cases that need no toolchain. cases-compiled.test.ts has the others.
import { describe, test } from 'vitest';
import { checkCase, needsToolchain, readCases } from './support/cases.js';
import { migrateInProcess } from './support/in-process.js';

for (const [file, all] of readCases()) {
  const cases = all.filter((one) => !needsToolchain(one));
  if (cases.length === 0) continue;
  describe(file, () => {
    for (const one of cases) test(one.name, () => checkCase(one, migrateInProcess));
  });
}
