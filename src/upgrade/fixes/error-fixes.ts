// Fixes for what a build on the new edition still rejects, or warns about because of our edits.
import type { Fix } from '../../rules/fix.js';
import { isOptedOut } from '../../scan/ignore-comments.js';
import { lintLevelAt } from '../../scan/lint-levels.js';
import type { Selection } from '../../scan/selection.js';
import type { Build } from '../../scratch/build.js';
import type { Diagnostic } from '../../scratch/diagnostic.js';
import { lintBehindError } from '../../toolchain/edition-errors.js';
import { OVERCAPTURE_LINT } from '../../toolchain/lints.js';
import type { Compile } from '../../verify/loop/loop.js';
import { ifLetFixForError } from '../behaviour/behaviour.js';
import type { UpgradeContext } from '../context.js';
import type { UpgradeOptions } from '../options.js';
import type { UpgradeProgress } from '../progress.js';
import { keyOfFix, withFixes } from './apply-fixes.js';
import { chooseSuggestion } from './choose-suggestion.js';
import { withoutConflicts } from './conflicts.js';
import { fixOf } from './suggestions.js';
import { isTurnedOff } from './turned-off.js';
import { fixesThatWork } from './verify-fixes.js';

/**
 * The new warnings that are fixed. Wrapping a function's body in `unsafe` makes the `unsafe` blocks inside it needless,
 * and then perhaps their braces. Edition 2018 makes most `extern crate` items needless, and a larger prelude some paths.
 */
export const FIXED_WARNINGS = [
  'unused_unsafe',
  'unused_braces',
  'unused_parens',
  'unused_extern_crates',
  'unused_qualifications',
];

/**
 * Whether to accept a `use<..>` bound that rustc suggests. The capture rules left this function alone for a reason, so
 * only a bound that needs no new name is accepted.
 */
function isAcceptableUseBound({ source, span, edits }: Fix, selection: Selection, options: UpgradeOptions): boolean {
  const at = edits[0]?.start ?? span.start;
  const level = options.ignoreAllow ? undefined : lintLevelAt(selection, source, at, OVERCAPTURE_LINT)?.level;
  return (
    edits.length === 1 &&
    !['allow', 'expect'].includes(level ?? '') &&
    !isOptedOut(source, { start: at, end: at }, 'overcapture') &&
    !options.skip?.includes('overcapture') &&
    (options.rules?.includes('overcapture') ?? true)
  );
}

function fixFor(diagnostic: Diagnostic, selection: Selection, options: UpgradeOptions): Fix | undefined {
  const suggestion = chooseSuggestion(diagnostic);
  const name = lintBehindError(diagnostic) ?? (diagnostic.code || 'compile-error');
  const fix = suggestion ? fixOf(name, diagnostic, suggestion, selection) : ifLetFixForError(diagnostic, selection);
  if (!fix || isTurnedOff(fix, selection, options)) return undefined;
  const writesUseBound = fix.edits.some(({ text }) => text.includes('use<'));
  return !writesUseBound || isAcceptableUseBound(fix, selection, options) ? fix : undefined;
}

/** Makes one round of fixes after another, and never tries the same fix twice. */
export class ErrorFixer {
  private readonly tried = new Set<string>();

  constructor(private readonly context: UpgradeContext) {}

  /**
   * Undefined if there is no fix left to try.
   * @param build the build of the draft that gave the diagnostics, which `compile` repeats with more edits
   */
  fix(
    progress: UpgradeProgress,
    diagnostics: readonly Diagnostic[],
    build: Build,
    compile: Compile,
  ): Promise<UpgradeProgress | undefined> {
    const { context, tried } = this;
    if (diagnostics.length === 0 || context.options.noCargoFix) return Promise.resolve(undefined);
    return context.reader.read(progress.draft, 'fixes', async ({ selection }) => {
      const found = diagnostics.flatMap((diagnostic) => fixFor(diagnostic, selection, context.options) ?? []);
      const { fixes, deferred } = withoutConflicts(found.filter((fix) => !tried.has(keyOfFix(fix, progress))));
      for (const fix of fixes) tried.add(keyOfFix(fix, progress));
      return fixes.length > 0
        ? withFixes(progress, await fixesThatWork(fixes, build, compile, deferred), context)
        : undefined;
    });
  }
}
