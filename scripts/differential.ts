// Checks generated functions against rustc and clippy. Usage: npm run differential [-- OPTION..]
//   --count N, --seed N   how many functions that compile, and the seed of the first batch
//   --kind NAME,NAME      only functions that have one of these kinds and no other; `each` names them all
//   --tool DIRECTORY      test the build in another checkout
//   --jobs N              batches at once
//   --keep-going          do not stop after the first few failures, and shrink none
//   --examples N          how many functions to show for each cause of failure
import fc from 'fast-check';
import os from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import { allFunctions, functionsOf, type Kind, KINDS } from './differential/kinds.js';
import { checkProperties, type Tool } from './differential/properties.js';
import { type Failure, Tally } from './differential/tally.js';

const BATCH = 500;
const MAX_FAILURES = 12;
const { values } = parseArgs({
  options: {
    count: { type: 'string', default: '100000' },
    seed: { type: 'string', default: '1' },
    kind: { type: 'string' },
    tool: { type: 'string' },
    jobs: { type: 'string', default: String(os.availableParallelism()) },
    'keep-going': { type: 'boolean', default: false },
    examples: { type: 'string', default: '1' },
  },
});

function numberIn(option: 'count' | 'seed' | 'jobs' | 'examples'): number {
  if (!/^\d+$/.test(values[option])) throw new Error(`--${option} takes a whole number, not "${values[option]}"`);
  return Number(values[option]);
}

function kindNamed(name: string): Kind {
  const kind = KINDS.find((one) => one === name);
  if (!kind) throw new Error(`there is no kind "${name}", only ${KINDS.join(', ')}`);
  return kind;
}

const functions =
  values.kind === undefined
    ? allFunctions
    : functionsOf(values.kind === 'each' ? KINDS : values.kind.split(',').map(kindNamed));
const entry =
  values.tool === undefined ? '../src/index.js' : pathToFileURL(path.resolve(values.tool, 'dist/lib/index.js')).href;
const { migrateSource } = (await import(entry)) as { migrateSource: Tool };
const tally = new Tally();
let nextSeed = numberIn('seed');

async function work(): Promise<void> {
  while (tally.functions < numberIn('count') && (values['keep-going'] || tally.failed < MAX_FAILURES)) {
    const seed = nextSeed++;
    const specs = fc.sample(functions, { seed, numRuns: BATCH, unbiased: true });
    tally.add(specs, seed, await checkProperties(migrateSource, specs, seed));
    console.error(`seed ${seed}: ${tally.functions} functions, ${tally.failed} failed`);
  }
}

/** Lets fast-check reduce a failing function, compiled alone, to a small one that fails for the same cause. */
async function shrink({ seed, id, cause }: Failure): Promise<string> {
  let smallest = 'it does not fail alone';
  const passes = fc.asyncProperty(functions, async (spec) => {
    const same = (await checkProperties(migrateSource, [spec], seed)).violations.find((one) => one.cause === cause);
    if (same) smallest = `${same.input}-- ${same.detail}`;
    return !same;
  });
  await fc.check(passes, { seed, path: String(id), numRuns: 1, unbiased: true, interruptAfterTimeLimit: 120_000 });
  return smallest;
}

await Promise.all(Array.from({ length: numberIn('jobs') }, work));
if (tally.failures[0] && !values['keep-going'])
  console.log(`\n== The first, shrunk\n${await shrink(tally.failures[0])}`);
tally.print(numberIn('examples'));
process.exitCode = tally.failed > 0 ? 1 : 0;
