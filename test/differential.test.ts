import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { checkProperties } from '../scripts/differential/properties.js';
import { functionSpec } from '../scripts/differential/spec.js';
import { capturesTrick } from '../src/rules/captures-trick.js';
import { outlivesTrick } from '../src/rules/outlives-trick.js';
import { overcapture } from '../src/rules/overcapture.js';
import { redundantUse } from '../src/rules/redundant-use.js';
import type { Rule } from '../src/rules/rule.js';
import { needRust } from './support/toolchain.js';

const run = (seed: number, numRuns: number) =>
  checkProperties(fc.sample(functionSpec, { seed, numRuns, unbiased: true }), seed);

afterEach(() => vi.restoreAllMocks());

test('generated functions keep all five properties', async (context) => {
  needRust(context);
  const { functions, callers, patched, violations } = await run(2024, 600);
  expect(violations).toEqual([]);
  expect(Math.min(functions, callers, patched)).toBeGreaterThan(300);
});

type Decide = Rule['decide'];

test.for<[string, number, Rule, (decide: Decide) => Decide]>([
  [
    'replacing unproven outlives bounds',
    1,
    outlivesTrick,
    (decide) => (facts) => decide(facts).map((proposal) => ({ ...proposal, risk: undefined })),
  ],
  [
    'dropping Captures with no list',
    2,
    capturesTrick,
    (decide) => (facts) => decide(facts).map((proposal) => ({ ...proposal, list: undefined })),
  ],
  [
    'patching harmless lifetimes',
    3,
    overcapture,
    (decide) => (facts) => decide({ ...facts, harm: () => (facts.omitted.length > 0 ? facts.omitted : undefined) }),
  ],
  ['dropping every list on 2024', 4, redundantUse, (decide) => (facts) => decide({ ...facts, harm: () => undefined })],
  [
    'minding the layout',
    5,
    overcapture,
    (decide) => (facts) =>
      facts.site.node.bounds[0].start > facts.site.node.start + 'impl '.length ? [] : decide(facts),
  ],
])('a rule broken on purpose is caught: %s', async ([, property, rule, breakRule], context) => {
  needRust(context);
  const broken = breakRule(rule.decide);
  vi.spyOn(rule, 'decide').mockImplementation(broken);
  expect((await run(7, 150)).violations.map((violation) => violation.property)).toContain(property);
});
