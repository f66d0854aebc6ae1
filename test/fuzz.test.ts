import fc from 'fast-check';
import { expect, test } from 'vitest';
import { caseSources } from '../scripts/lib/case-files.js';
import { compareWithFullParse } from '../scripts/lib/full-parse.js';
import { mutated, survives } from '../scripts/lib/fuzzing.js';

test('truncated and mutated sources cause no crash', async () => {
  await fc.assert(fc.asyncProperty(mutated(caseSources()), survives), { seed: 2024, numRuns: 3000, unbiased: true });
});

test('the scanner finds the same functions and sites as a full parse', async () => {
  const comparisons = (await Promise.all(caseSources().map(compareWithFullParse))).filter(Boolean);
  expect(comparisons.flatMap(({ differences }) => differences)).toEqual([]);
  expect(comparisons.reduce((total, { withSites }) => total + withSites, 0)).toBeGreaterThan(150);
});
