import { UsageError } from '../support/errors.js';
import { unknownName } from '../support/suggestions.js';
import { captureError } from './captures/capture-error.js';
import { capturesTrick } from './captures/captures-trick.js';
import { outlivesTrick } from './captures/outlives-trick.js';
import { overcapture } from './captures/overcapture.js';
import { redundantUse } from './captures/redundant-use.js';
import type { Rule, RuleName } from './captures/rule.js';
import { widenedCapture } from './captures/widened-capture.js';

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

export const CLEANUP_RULES: readonly RuleName[] = RULES.filter(({ isCleanup }) => isCleanup).map(({ name }) => name);

export function ruleNamed(name: string): Rule {
  const rule = RULES.find((candidate) => candidate.name === name);
  if (!rule) throw new UsageError(unknownName('rule', name, RULE_NAMES));
  return rule;
}
