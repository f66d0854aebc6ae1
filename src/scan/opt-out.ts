import { type EnclosingContext, enclosureOf } from '../resolve/enclosure.js';
import type { CaptureRuleName } from '../rules/captures/rule.js';
import { CAPTURE_RULE_NAMES } from '../rules/index.js';
import type { Item } from '../syntax/items/outline.js';
import { isOptedOut } from './ignore-comments.js';
import { overcaptureLevel } from './lint-levels.js';
import { chosenCaptureRules, type SourceOptions } from './options.js';
import type { ScannedSource } from './scanned-source.js';
import type { SkipReason } from './skips.js';

/** A comment, setting or `#[allow]` by which the user has turned some capture rules off. */
export interface OptOut {
  reason: SkipReason;
  rules: readonly string[];
}

function isAllowed(enclosure: EnclosingContext, item: Item | undefined): boolean {
  return ['allow', 'expect'].includes(overcaptureLevel(enclosure, item)?.level ?? '');
}

/**
 * The opt-outs that cover `item`, or the whole enclosure if there is no item. Opt-outs that no flag can override come
 * first. An `#[allow]` on a module also covers the doctests in that module's file.
 */
export function optOutsAt(
  { skippedRules, scope, host }: ScannedSource,
  enclosure: EnclosingContext,
  item: Item | undefined,
  options: SourceOptions,
): OptOut[] {
  const { source } = scope;
  const token = item?.keyword ?? enclosure.group;
  const isIgnored = (rule: CaptureRuleName): boolean =>
    token >= 0 && isOptedOut(source, source.tokens.span(token), rule);
  const isLintAllowed =
    !options.ignoreAllow &&
    (isAllowed(enclosure, item) || (host !== scope && isAllowed(enclosureOf(host, 0), undefined)));
  const all: OptOut[] = [
    { reason: 'ignore-comment', rules: CAPTURE_RULE_NAMES.filter(isIgnored) },
    { reason: 'skip-setting', rules: chosenCaptureRules(options).filter((rule) => skippedRules.includes(rule)) },
    { reason: 'lint-allowed', rules: isLintAllowed ? CAPTURE_RULE_NAMES : [] },
  ];
  return all.filter((optOut) => optOut.rules.length > 0);
}

export function optOutOf(optOuts: readonly OptOut[], rule: CaptureRuleName): OptOut | undefined {
  return optOuts.find(({ rules }) => rules.includes(rule));
}
