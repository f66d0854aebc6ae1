// Checks generated functions against rustc. Usage: npm run differential [-- --count N --seed N]
import fc from 'fast-check';
import os from 'node:os';
import { parseArgs } from 'node:util';
import { generate } from './differential/program.js';
import { checkProperties, type Violation } from './differential/properties.js';
import { functionSpec } from './differential/spec.js';

const BATCH = 400;
const MAX_FAILURES = 12;
const options = {
  count: { type: 'string', default: '100000' },
  seed: { type: 'string', default: '1' },
  'no-shrink': { type: 'boolean' },
} as const;
const { values } = parseArgs({ options });
const totals = { generated: 0, functions: 0, callers: 0, patched: 0 };
const failures: (Violation & { seed: number; definition: string })[] = [];
let nextSeed = Number(values.seed);

async function work(): Promise<void> {
  while (totals.functions < Number(values.count) && failures.length < MAX_FAILURES) {
    const seed = nextSeed++;
    const specs = fc.sample(functionSpec, { seed, numRuns: BATCH, unbiased: true });
    const { violations, ...counts } = await checkProperties(specs, seed);
    totals.generated += BATCH;
    for (const key of ['functions', 'callers', 'patched'] as const) totals[key] += counts[key];
    for (const violation of new Map(violations.map((one) => [one.index, one] as const).reverse()).values()) {
      const spec = specs[violation.index];
      failures.push({ ...violation, seed, definition: spec ? generate(spec, 'f').definition : '' });
    }
    for (const { property, definition, detail } of failures.filter((one) => one.seed === seed))
      console.log(`\nProperty ${property}, seed ${seed}:\n${definition}\n${detail}`);
    console.error(`seed ${seed}: ${totals.functions} functions, ${failures.length} failures`);
  }
}

/** Lets fast-check reduce a failing function, compiled alone, to a small one that still fails. */
async function shrink({ seed, index }: (typeof failures)[number]): Promise<string> {
  const passes = fc.asyncProperty(
    functionSpec,
    async (spec) => (await checkProperties([spec], seed)).violations.length === 0,
  );
  const { counterexample } = await fc.check(passes, {
    seed,
    path: String(index),
    numRuns: 1,
    unbiased: true,
    interruptAfterTimeLimit: 120_000,
  });
  return counterexample ? generate(counterexample[0], 'f').definition : 'it does not fail alone';
}

await Promise.all(Array.from({ length: os.availableParallelism() }, work));
if (failures[0] && !values['no-shrink']) console.log(`\nThe first, shrunk:\n${await shrink(failures[0])}`);
console.log(
  `\n${totals.functions} of ${totals.generated} generated functions compile, with ${totals.callers} callers; ${totals.patched} sites patched; ${failures.length} failed.`,
);
process.exitCode = failures.length > 0 ? 1 : 0;
