import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { functionsOf, type Kind, KINDS } from '../scripts/differential/kinds.js';
import { checkProperties, type Property, type Tool } from '../scripts/differential/properties.js';
import { migrateSource } from '../src/index.js';
import { capturesTrick } from '../src/rules/captures/captures-trick.js';
import { outlivesTrick } from '../src/rules/captures/outlives-trick.js';
import { overcapture } from '../src/rules/captures/overcapture.js';
import { redundantUse } from '../src/rules/captures/redundant-use.js';
import type { CaptureRule } from '../src/rules/captures/rule.js';
import { needRust } from './support/toolchain.js';

const sample = (kinds: readonly Kind[], seed: number, numRuns: number) =>
  fc.sample(functionsOf(kinds), { seed, numRuns, unbiased: true });

async function violated(tool: Tool, kind: Kind, count: number): Promise<Property[]> {
  const { violations } = await checkProperties(tool, sample([kind], 8, count), 8);
  return violations.map(({ property }) => property);
}

afterEach(() => vi.restoreAllMocks());

test.for([2024, 2025])('generated functions of every kind keep all properties: seed %i', async (seed, context) => {
  needRust(context);
  const specs = sample(KINDS, seed, 200);
  const { tested, callers, patched, violations } = await checkProperties(migrateSource, specs, seed);
  expect(violations).toEqual([]);
  expect(new Set(tested.flatMap((id) => specs[id]?.kinds))).toEqual(new Set(KINDS));
  expect(Math.min(tested.length, callers, patched)).toBeGreaterThan(70);
});

type Decide = CaptureRule['decide'];

test.for<[string, Property, CaptureRule, (decide: Decide) => Decide]>([
  [
    'replacing unproven outlives bounds',
    'compiles',
    outlivesTrick,
    (decide) => (facts) => decide(facts).map((proposal) => ({ ...proposal, risk: undefined })),
  ],
  [
    'dropping Captures with no use<..>',
    'same-captures',
    capturesTrick,
    (decide) => (facts) => decide(facts).map((proposal) => ({ ...proposal, useBound: undefined })),
  ],
  [
    'patching harmless lifetimes',
    'as-the-lint',
    overcapture,
    (decide) => (facts) =>
      decide({ ...facts, harm: () => (facts.omitted.length > 0 ? { regions: facts.omitted } : undefined) }),
  ],
  [
    'dropping every use<..> on 2024',
    'compiles',
    redundantUse,
    (decide) => (facts) => decide({ ...facts, harm: () => undefined }),
  ],
  [
    'depending on the layout',
    'any-layout',
    overcapture,
    (decide) => (facts) =>
      facts.site.node.bounds[0].start > facts.site.node.start + 'impl '.length ? [] : decide(facts),
  ],
])('a rule broken on purpose is caught: %s', async ([, property, rule, breakRule], context) => {
  needRust(context);
  const broken = breakRule(rule.decide);
  vi.spyOn(rule, 'decide').mockImplementation(broken);
  // Few functions capture a borrow that their body does not hold, and only they show a change that still compiles.
  expect(await violated(migrateSource, 'plain', 500)).toContain(property);
});

test.for<[string, Property, (output: string) => string]>([
  ['leaving a lifetime that nothing uses', 'no-new-warning', (output) => output.replace(/(fn f\d+)\(/g, "$1<'idle>(")],
  ['changing the text on every run', 'final', (output) => output.replaceAll('use<', ' use<')],
])('a patch spoiled on purpose is caught: %s', async ([, property, spoil], context) => {
  needRust(context);
  const spoiled: Tool = async (source, options) => {
    const migrated = await migrateSource(source, options);
    return { ...migrated, output: spoil(migrated.output) };
  };
  expect(await violated(spoiled, 'plain', 20)).toContain(property);
});
