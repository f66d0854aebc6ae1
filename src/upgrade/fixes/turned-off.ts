import type { Fix } from '../../rules/fix.js';
import { REPLACED_LINTS } from '../../rules/index.js';
import { scannedSourceFor } from '../../scan/all-code.js';
import { isOptedOut } from '../../scan/ignore-comments.js';
import type { Selection } from '../../scan/selection.js';
import type { UpgradeOptions } from '../options.js';

/** The edition rule that does the work of one of rustc's lints. */
export function ruleReplacing(lint: string): string | undefined {
  return [...REPLACED_LINTS].find(([, lints]) => lints.includes(lint))?.[0];
}

/** Whether a comment, `--skip` or the manifest turns off a lint's fix, by its own name or by that of its rule. */
export function isTurnedOff({ name, source, span }: Fix, selection: Selection, options: UpgradeOptions): boolean {
  const skipped = [...(options.skip ?? []), ...(scannedSourceFor(selection, source)?.skippedRules ?? [])];
  return [name, ruleReplacing(name) ?? name].some((one) => skipped.includes(one) || isOptedOut(source, span, one));
}
