// Prepares the code for the next edition, with the fixes of the edition rules and of rustc's migration lints.
// They are made while the code is still on the old edition, where a fix that does not compile is plainly a bad one.
import { isApplied } from '../../findings/fixes.js';
import { skippedOf } from '../../findings/skipped.js';
import type { Fix, ReviewNote } from '../../rules/fix.js';
import { EDITION_RULES } from '../../rules/index.js';
import { findEditionFixes } from '../../scan/edition-fixes.js';
import type { Selection } from '../../scan/selection.js';
import type { Diagnostic } from '../../scratch/diagnostic.js';
import type { Edition } from '../../workspace/manifest/edition.js';
import { exprFragmentFixes, ifLetFixes } from '../behaviour/behaviour.js';
import { IF_LET_LINT } from '../behaviour/if-let-fixes.js';
import { lenientCompiler } from '../builds/build-draft.js';
import { compiledCodeTester } from '../builds/coverage.js';
import type { Step, StepContext } from '../context.js';
import { keyOfFix, reviewItemOf, withFixes } from '../fixes/apply-fixes.js';
import { placeOf, touches, withoutConflicts } from '../fixes/conflicts.js';
import { lintFixes, lintWarnings, unfixedWarnings } from '../fixes/lint-fixes.js';
import { isTurnedOff } from '../fixes/turned-off.js';
import { uncompiledCodeFixes } from '../fixes/uncompiled-code.js';
import { fixesThatWork } from '../fixes/verify-fixes.js';
import { type UpgradeProgress, withResults } from '../progress.js';
import { DraftLocator } from '../results/draft-locator.js';
import { refuseUnreadable } from '../results/refusal.js';

/** Suggestions that collide need another build each time. cargo stops after as many. */
const MAX_ROUNDS = 4;

function needsNewEdition({ name }: Fix): boolean {
  return EDITION_RULES.some((rule) => rule.name === name && rule.isUpgradeOnly);
}

/** The rewrites that keep the behaviour of 2021, where a program could notice the difference. */
export function behaviourFixes(
  warnings: readonly Diagnostic[],
  selection: Selection,
  progress: UpgradeProgress,
  context: StepContext,
): { fixes: Fix[]; notes: ReviewNote[] } {
  const isExact = context.options.exact ?? false;
  const isCompiled = compiledCodeTester(progress, context);
  const { fixes, notes } = ifLetFixes(
    selection,
    warnings.filter(({ code }) => code === IF_LET_LINT),
    { isExact, isCompiled },
  );
  const all = [...exprFragmentFixes(selection, isExact), ...fixes];
  return { fixes: all.filter((fix) => !isTurnedOff(fix, selection, context.options)), notes };
}

/** @param withdrawn the keys of the fixes that have failed, to which this round adds its own */
async function fixOnce(
  progress: UpgradeProgress,
  context: StepContext,
  edition: Edition,
  selection: Selection,
  withdrawn: Set<string>,
): Promise<{ progress: UpgradeProgress; isDone: boolean }> {
  const { options } = context;
  const locator = new DraftLocator(context.locator, progress.draft);
  const rules = findEditionFixes(selection, options, edition);
  refuseUnreadable(rules.errors, progress, context);
  const warnings = lintWarnings(progress.build, edition, selection);
  const behaviour =
    edition === 2024 ? behaviourFixes(warnings, selection, progress, context) : { fixes: [], notes: [] };
  const suggested = lintFixes(warnings, rules.fixes, selection, options);
  // rustc may have got far enough to lint a crate that has errors.
  const unlinted = uncompiledCodeFixes(selection, edition, compiledCodeTester(progress, context)).filter(
    (fix) => !isTurnedOff(fix, selection, options) && !suggested.some((one) => touches(placeOf(one), placeOf(fix))),
  );
  const found = [...rules.fixes, ...behaviour.fixes, ...suggested, ...unlinted];

  const { fixes, deferred } = withoutConflicts(
    found.filter((fix) => isApplied(fix) && !withdrawn.has(keyOfFix(fix, progress))),
  );
  const checkable = fixes.filter((fix) => !needsNewEdition(fix));
  const working = new Set(
    context.isOptimistic
      ? checkable
      : await fixesThatWork(checkable, progress.build, lenientCompiler(progress, context), deferred),
  );
  for (const fix of checkable) if (!working.has(fix)) withdrawn.add(keyOfFix(fix, progress));
  const made = fixes.filter((fix) => working.has(fix) || needsNewEdition(fix));

  const left = unfixedWarnings(warnings, [...made, ...deferred], selection, options, locator);
  const reported = withResults(progress, {
    warnings: left.warnings,
    review: [...left.review, ...behaviour.notes.map((note) => reviewItemOf(note, locator))],
    skipped: rules.skips.map((skip) => skippedOf(skip, locator)),
  });
  const manual = found.filter((fix) => !isApplied(fix));
  return { progress: withFixes(reported, [...made, ...manual], context), isDone: deferred.length === 0 };
}

export function fixSources(edition: Edition): Step {
  return async (start, context) => {
    const withdrawn = new Set<string>();
    let current = start;
    for (let round = 1; ; round++) {
      const before = current;
      const { progress, isDone } = await context.reader.read(before.draft, 'fixes', ({ selection }) =>
        fixOnce(before, context, edition, selection, withdrawn),
      );
      if (isDone || round === MAX_ROUNDS) return progress;
      current = { ...progress, build: await lenientCompiler(progress, context)([], 'with the fixes so far') };
    }
  };
}
