// Builds exactly what will be written, in every configuration that worked, with the user's own lint levels.
import type { MigrationWarning } from '../../findings/upgrade.js';
import { isClean } from '../../scratch/build.js';
import type { Diagnostic } from '../../scratch/diagnostic.js';
import { unique } from '../../support/collections.js';
import { someOf } from '../../support/counting.js';
import { isMigrationLint } from '../../toolchain/lints.js';
import { type CheckResult, checkStrictly, isKnown } from '../builds/regressions.js';
import type { Step, StepContext } from '../context.js';
import { touches } from '../fixes/conflicts.js';
import { type UpgradeProgress, withResults } from '../progress.js';
import { DraftLocator } from '../results/draft-locator.js';
import { OptimisticRunFailed, refuseRegressions } from '../results/refusal.js';

/** The baseline had the migration lints forced on, so it does not show whether they warned by themselves. */
function newWarnings(
  { build }: CheckResult,
  progress: UpgradeProgress,
  { baseline, moving }: StepContext,
): Diagnostic[] {
  const isNew = (warning: Diagnostic): boolean =>
    (moving.size > 0 && isMigrationLint(warning.code)) || !isKnown(baseline, warning, progress);
  return build.diagnostics.filter(
    (one) => !one.isError && one.code !== '' && isClean(baseline.build, one.unit) && isNew(one),
  );
}

/**
 * Whether a new warning may come from our edits. One that the edition brings does not, unless a fix was meant to
 * silence it.
 */
function mayBeOurFault({ code, spans: [span] }: Diagnostic, { draft, appliedFixes }: UpgradeProgress): boolean {
  if (!isMigrationLint(code)) return true;
  return span !== undefined && appliedFixes.some((fix) => fix.name === code && touches(fix, draft.toOriginal(span)));
}

export const lastCheck: Step = async (progress, context) => {
  const result = await checkStrictly(progress, context);
  refuseRegressions(result, progress, context);
  const fresh = newWarnings(result, progress, context).filter(
    ({ code }) => !result.excused.some((one) => one.code === code),
  );
  if (context.isOptimistic && fresh.some((warning) => mayBeOurFault(warning, progress)))
    throw new OptimisticRunFailed();

  const locator = new DraftLocator(context.locator, progress.draft);
  const warnings = fresh.flatMap(({ code, message, spans }): MigrationWarning[] => {
    const span = spans.find(({ file }) => context.builder.canEdit(file));
    return span ? [{ ...locator.locate(span), lint: code, message, matters: true }] : [];
  });
  const lints = unique(result.excused.map(({ code }) => code));
  const advice =
    lints.length > 0 ? [`\`cargo check --all-targets\` fails on these lints, as it did before: ${someOf(lints)}.`] : [];
  return withResults(progress, { warnings, advice });
};
