// The list of rules. A capture rule decides what a returned `impl Trait` should capture, and runs by default. An
// edition rule fixes other syntax that a new edition rejects, and runs under `--upgrade` or where `--rules` names it.
import { UsageError } from '../support/errors.js';
import { unknownName } from '../support/suggestions.js';
import { captureError } from './captures/capture-error.js';
import { capturesTrick } from './captures/captures-trick.js';
import { outlivesTrick } from './captures/outlives-trick.js';
import { overcapture } from './captures/overcapture.js';
import { redundantUse } from './captures/redundant-use.js';
import type { CaptureRule, CaptureRuleName } from './captures/rule.js';
import { widenedCapture } from './captures/widened-capture.js';
import { doctestIncludePath } from './edition/doctest-include-path.js';
import { genKeyword } from './edition/gen-keyword.js';
import { keyword2018 } from './edition/keyword-2018.js';
import { missingFragmentSpecifier } from './edition/missing-fragment-specifier.js';
import { newlyUnsafeCall } from './edition/newly-unsafe-call.js';
import { reservedGuard } from './edition/reserved-guard.js';
import { reservedPrefix } from './edition/reserved-prefix.js';
import type { EditionRule, EditionRuleName } from './edition/rule.js';
import { unsafeAttribute } from './edition/unsafe-attribute.js';
import { unsafeExtern } from './edition/unsafe-extern.js';
import { MIGRATION_LINTS } from './migration-lints.js';

export type Rule = CaptureRule | EditionRule;
export type RuleName = CaptureRuleName | EditionRuleName;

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

export const EDITION_RULES: readonly EditionRule[] = [
  unsafeExtern,
  unsafeAttribute,
  genKeyword,
  newlyUnsafeCall,
  doctestIncludePath,
  reservedGuard,
  missingFragmentSpecifier,
  reservedPrefix,
  keyword2018,
];

/** For each edition rule, the lints of rustc whose suggestions it replaces. */
export const REPLACED_LINTS: ReadonlyMap<EditionRuleName, readonly string[]> = new Map(
  EDITION_RULES.map(({ name, replacesLints }) => [name, replacesLints]),
);

export const RULES: readonly Rule[] = [...CAPTURE_RULES, ...EDITION_RULES];

export const RULE_NAMES: readonly RuleName[] = RULES.map(({ name }) => name);

export function ruleNamed(name: string): Rule {
  const rule = RULES.find((candidate) => candidate.name === name);
  if (!rule) throw new UsageError(unknownName('rule', name, RULE_NAMES));
  return rule;
}

const LINTS_WITH_RULES = ['impl_trait_overcaptures', ...EDITION_RULES.flatMap(({ replacesLints }) => replacesLints)];

/** What `--skip` and a manifest's `skip` accept: a rule, or a lint whose suggestions `--upgrade` applies. */
export const SKIPPABLE_NAMES: readonly string[] = [
  ...RULE_NAMES,
  ...Object.values(MIGRATION_LINTS)
    .flat()
    .filter((lint) => !LINTS_WITH_RULES.includes(lint)),
];

export function checkedSkipName(name: string): string {
  if (!SKIPPABLE_NAMES.includes(name)) throw new UsageError(unknownName('rule', name, SKIPPABLE_NAMES));
  return name;
}
