// The list of rules. A capture rule decides what a returned `impl Trait` should capture, and runs by default.
import { UsageError } from '../support/errors.js';
import { unknownName } from '../support/suggestions.js';
import { captureError } from './captures/capture-error.js';
import { capturesTrick } from './captures/captures-trick.js';
import { outlivesTrick } from './captures/outlives-trick.js';
import { overcapture } from './captures/overcapture.js';
import { redundantUse } from './captures/redundant-use.js';
import type { CaptureRule, CaptureRuleName } from './captures/rule.js';
import { widenedCapture } from './captures/widened-capture.js';

export type Rule = CaptureRule;
export type RuleName = CaptureRuleName;

/** The most important first: a finding that matches several rules is named after the first. */
export const CAPTURE_RULES: readonly CaptureRule[] = [
  captureError,
  widenedCapture,
  overcapture,
  capturesTrick,
  outlivesTrick,
  redundantUse,
];

export const CAPTURE_RULE_NAMES: readonly CaptureRuleName[] = CAPTURE_RULES.map(({ name }) => name);

export const CLEANUP_RULES: readonly CaptureRuleName[] = CAPTURE_RULES.filter(({ isCleanup }) => isCleanup).map(
  ({ name }) => name,
);

export const RULES: readonly Rule[] = [...CAPTURE_RULES];

export const RULE_NAMES: readonly RuleName[] = RULES.map(({ name }) => name);

export function ruleNamed(name: string): Rule {
  const rule = RULES.find((candidate) => candidate.name === name);
  if (!rule) throw new UsageError(unknownName('rule', name, RULE_NAMES));
  return rule;
}
