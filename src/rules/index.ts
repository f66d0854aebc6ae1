import { UsageError } from '../support/errors.js';
import { unknownName } from '../support/suggestions.js';
import { captureError } from './capture-error.js';
import { capturesTrick } from './captures-trick.js';
import { outlivesTrick } from './outlives-trick.js';
import { overcapture } from './overcapture.js';
import { redundantUse } from './redundant-use.js';
import type { Rule, RuleName } from './rule.js';
import { widenedCapture } from './widened-capture.js';

/** In order of weight: a finding is named after the first of its rules. */
export const RULES: readonly Rule[] = [
  captureError,
  widenedCapture,
  overcapture,
  capturesTrick,
  outlivesTrick,
  redundantUse,
];

export const RULE_NAMES: readonly RuleName[] = RULES.map(({ name }) => name);

export const COSMETIC_RULES: readonly RuleName[] = RULES.filter(({ isCosmetic }) => isCosmetic).map(({ name }) => name);

export function ruleNamed(name: string): Rule {
  const rule = RULES.find((candidate) => candidate.name === name);
  if (!rule) throw new UsageError(unknownName('rule', name, RULE_NAMES));
  return rule;
}
