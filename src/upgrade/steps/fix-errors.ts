// Builds the draft on its new edition, fixes what rustc knows how to fix, and refuses the upgrade if a build stays broken.
import type { Diagnostic } from '../../scratch/diagnostic.js';
import { isMigrationLint } from '../../toolchain/lints.js';
import { checkLeniently, type CheckResult, checkStrictly, isKnown } from '../builds/regressions.js';
import type { Step, StepContext } from '../context.js';
import { ErrorFixer, FIXED_WARNINGS } from '../fixes/error-fixes.js';
import type { UpgradeProgress } from '../progress.js';
import { refuseRegressions } from '../results/refusal.js';

/** Fixing one error often uncovers the next, as rustc stops after each phase that has errors. */
const MAX_ROUNDS = 8;

function fixable(
  { build, errors, excused }: CheckResult,
  progress: UpgradeProgress,
  { baseline }: StepContext,
): Diagnostic[] {
  const warnings = build.diagnostics.filter(
    (one) => FIXED_WARNINGS.includes(one.code) && !isKnown(baseline, one, progress),
  );
  return [...errors, ...excused.filter(({ code }) => isMigrationLint(code)), ...warnings];
}

async function fixUntilClean(
  start: UpgradeProgress,
  context: StepContext,
  check: typeof checkLeniently,
): Promise<[UpgradeProgress, CheckResult]> {
  const fixer = new ErrorFixer(context);
  let progress = start;
  for (let round = 1; ; round++) {
    const result = await check(progress, context);
    // In an optimistic run the error may be that of a bad fix, which is to be withdrawn rather than built upon.
    const mayFix = !context.isOptimistic && round < MAX_ROUNDS;
    const fixed =
      mayFix && (await fixer.fix(progress, fixable(result, progress, context), result.build, result.compile));
    if (fixed) {
      progress = fixed;
      continue;
    }
    refuseRegressions(result, progress, context);
    return [progress, result];
  }
}

/**
 * Builds the draft on its new edition and fixes its errors. That build also gives the suggestions for the next edition,
 * so an optimistic run skips it on reaching 2024.
 */
export const fixErrors: Step = async (start, context) => {
  if (context.isOptimistic && start.edition === 2024) return start;
  const [progress, { build }] = await fixUntilClean(start, context, checkLeniently);
  return { ...progress, build };
};

/** Fixes the lints that are errors, because the crate denies them or the new edition does. */
export const fixDeniedLints: Step = async (start, context) =>
  context.isOptimistic ? start : (await fixUntilClean(start, context, checkStrictly))[0];
