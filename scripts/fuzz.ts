// Compares our scanner with a full parse on the corpus, then feeds it damaged sources.
// Usage: npm run fuzz [-- --count N --seed N]
import fc from 'fast-check';
import fs from 'node:fs';
import { parseArgs } from 'node:util';
import { mayReturnImplTrait } from '../src/syntax/signature/prefilter.js';
import { walk } from '../src/workspace/files/walk.js';
import { caseSources } from './lib/case-files.js';
import { CORPUS, download } from './lib/crates.js';
import { compareWithFullParse } from './lib/full-parse.js';
import { mutated, survives } from './lib/fuzzing.js';
import { watchdog } from './lib/watchdog.js';

const MAX_FUZZED_LENGTH = 20_000;
const HANG_SECONDS = 30;
const { values } = parseArgs({
  options: { count: { type: 'string', default: '100000' }, seed: { type: 'string', default: '1' } },
});
const files = walk(CORPUS.map(download)).files.map(({ path }) => ({ path, text: fs.readFileSync(path, 'utf8') }));

const totals = { files: 0, functions: 0, withSites: 0, differences: 0 };
for (const { path, text } of files) {
  const comparison = await compareWithFullParse(text);
  if (!comparison) continue;
  for (const difference of comparison.differences) console.log(`${path}: ${difference}`);
  totals.files++;
  totals.functions += comparison.functions;
  totals.withSites += comparison.withSites;
  totals.differences += comparison.differences.length;
}
console.log(
  `tree-sitter parses ${totals.files} of ${files.length} files: ${totals.functions} functions, ${totals.withSites} that return impl Trait, ${totals.differences} differences.`,
);

const sources = [
  ...caseSources(),
  ...files.map(({ text }) => text).filter((text) => text.length < MAX_FUZZED_LENGTH && mayReturnImplTrait(text)),
];
const watch = watchdog(HANG_SECONDS);
let slowest = 0;
const property = fc.asyncProperty(mutated(sources), async (text) => {
  watch(text);
  const start = performance.now();
  await survives(text);
  slowest = Math.max(slowest, performance.now() - start);
});
await fc.assert(property, { seed: Number(values.seed), numRuns: Number(values.count), unbiased: true });
console.log(`${values.count} damaged sources, no crash or hang; the slowest took ${slowest.toFixed(0)} ms.`);
process.exitCode = totals.differences > 0 ? 1 : 0;
