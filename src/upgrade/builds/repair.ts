// Repairs a package that was moved to edition 2024 too soon, so that some of its builds no longer compile.
import { skippedOf } from '../../findings/skipped.js';
import { scannedSourceFor } from '../../scan/all-code.js';
import { findEditionFixes } from '../../scan/edition-fixes.js';
import { type Build, errorsIn } from '../../scratch/build.js';
import type { Diagnostic } from '../../scratch/diagnostic.js';
import { isUncapturedLifetime } from '../../toolchain/capture-errors.js';
import { lintBehindError } from '../../toolchain/edition-errors.js';
import type { UpgradeContext } from '../context.js';
import { withFixes } from '../fixes/apply-fixes.js';
import { type Progress, withResults } from '../progress.js';
import { DraftLocator } from '../results/draft-locator.js';
import { refuseUnreadable } from '../results/refusal.js';

/** Runs the edition rules on the code that is on 2024 already. */
export async function repairFromText(progress: Progress, context: UpgradeContext): Promise<Progress> {
  const { options, workspace, reader } = context;
  if (options.noCargoFix || !workspace.members.some(({ edition }) => edition === '2024')) return progress;
  return reader.read(progress.draft, 'fixes', ({ selection }) => {
    const { fixes, skips, errors } = findEditionFixes(selection, options, 2024);
    refuseUnreadable(errors, progress, context);
    const locator = new DraftLocator(context.locator, progress.draft);
    const repairs = fixes.filter(({ source }) => scannedSourceFor(selection, source)?.edition === 2024);
    const skipped = skips.map((skip) => skippedOf(skip, locator));
    return withFixes(withResults(progress, { skipped }), repairs, context);
  });
}

/**
 * The errors that come from an unfinished upgrade, and so are ours to fix. A missing capture is one of them on any
 * edition, as a run that was killed before it wrote the manifests leaves code that is cleaned up for 2024.
 */
export function errorsToRepair(build: Build): Diagnostic[] {
  return errorsIn(build).filter((error) =>
    build.units.get(error.unit)?.target.edition === '2024'
      ? lintBehindError(error) !== undefined
      : isUncapturedLifetime(error),
  );
}
