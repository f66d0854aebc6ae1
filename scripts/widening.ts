// Checks `--since` against rustc, on generated pairs of signatures and callers in another crate.
// Usage: npm run widening [-- OPTION..]
//   --count N, --seed N   how many pairs, and the seed of the first batch
//   --examples N          how many pairs to show for each kind of failure
import fc from 'fast-check';
import { parseArgs } from 'node:util';
import { printTable } from './lib/shell.js';
import { cases, pick, REFACTORINGS } from './widening/cases.js';
import { EDITION_CHANGES, FAILURES, judgeBatch, type Judgement, OUTCOMES } from './widening/judge.js';

const BATCH = 300;
const { values } = parseArgs({
  options: {
    count: { type: 'string', default: '18000' },
    seed: { type: 'string', default: '1' },
    examples: { type: 'string', default: '3' },
  },
});

function numberIn(option: keyof typeof values): number {
  if (!/^\d+$/.test(values[option])) throw new Error(`--${option} takes a whole number, not "${values[option]}"`);
  return Number(values[option]);
}

const all: (Judgement & { kinds: string[] })[] = [];
for (let seed = numberIn('seed'); all.length < numberIn('count'); seed++) {
  const editions = pick(EDITION_CHANGES, seed);
  const sample = fc.sample(cases, { seed, numRuns: Math.min(BATCH, numberIn('count') - all.length), unbiased: true });
  for (const judgement of await judgeBatch(sample, editions))
    all.push({ ...judgement, kinds: [...judgement.subject.refactorings, editions.join(' to '), 'all'] });
  console.error(`seed ${seed}: ${all.length} pairs`);
}

const failures = FAILURES.map((failure) => all.filter(({ outcome }) => outcome === failure));
for (const { outcome, details } of failures.flatMap((some) => some.slice(0, numberIn('examples'))))
  console.log(`\n== ${outcome}\n${details}`);
printTable(
  [...REFACTORINGS, ...EDITION_CHANGES.map((editions) => editions.join(' to ')), 'all'].map((change) => {
    const own = all.filter(({ kinds }) => kinds.includes(change));
    const counts = OUTCOMES.map((name) => [name, own.filter(({ outcome }) => outcome === name).length] as const);
    return { change, pairs: own.length, ...Object.fromEntries(counts) };
  }),
);
process.exitCode = failures.flat().length > 0 ? 1 : 0;
