import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { cases } from '../scripts/widening/cases.js';
import { EDITION_CHANGES, FAILURES, judgeBatch } from '../scripts/widening/judge.js';
import { widenedCapture } from '../src/rules/captures/widened-capture.js';
import { needRust } from './support/toolchain.js';

const sample = (seed: number, numRuns: number) => fc.sample(cases, { seed, numRuns, unbiased: true });

afterEach(() => vi.restoreAllMocks());

test.for(EDITION_CHANGES)('--since agrees with rustc on generated pairs, from %i to %i', async (editions, context) => {
  needRust(context);
  const judgements = await judgeBatch(sample(editions[0] + editions[1], 60), editions);
  const failures = judgements.filter(({ outcome }) => FAILURES.includes(outcome));
  expect(failures.map(({ outcome, details }) => `${outcome}\n${details}`)).toEqual([]);
  const count = (wanted: string) => judgements.filter(({ outcome }) => outcome === wanted).length;
  expect(count('caught')).toBeGreaterThan(3);
  expect(count('not compared')).toBeLessThan(6);
});

test('the judge notices a rule that reports the wrong functions', async (context) => {
  needRust(context);
  vi.spyOn(widenedCapture, 'decide').mockImplementation(({ widening, is2024 }) =>
    widening || !is2024 ? [] : [{ message: 'wrong', obstacle: 'on purpose' }],
  );
  const outcomes = (await judgeBatch(sample(1, 40), [2021, 2024])).map(({ outcome }) => outcome);
  expect(outcomes).toEqual(expect.arrayContaining(['missed', 'false alarm']));
});
