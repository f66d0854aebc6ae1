// Repairs a package that was moved to edition 2024 too soon, so that some of its builds no longer compile.
import { skippedOf } from '../../findings/skipped.js';
import { scannedSourceFor } from '../../scan/all-code.js';
import { findEditionFixes } from '../../scan/edition-fixes.js';
import { type Build, errorsIn } from '../../scratch/build.js';
import type { Diagnostic } from '../../scratch/diagnostic.js';
import { functionAround, type Item } from '../../syntax/items/outline.js';
import { isUncapturedLifetime } from '../../toolchain/capture-errors.js';
import { isTypeError, lintBehindError } from '../../toolchain/edition-errors.js';
import type { BuildContext, UpgradeContext } from '../context.js';
import { withFixes } from '../fixes/apply-fixes.js';
import { ManifestEditor } from '../manifests/editor.js';
import { type UpgradeProgress, withResults } from '../progress.js';
import { DraftLocator } from '../results/draft-locator.js';
import { refuseUnreadable } from '../results/refusal.js';
import { lenientCompiler } from './build-draft.js';

/** Runs the edition rules on the code that is on 2024 already. */
export async function repairFromText(progress: UpgradeProgress, context: UpgradeContext): Promise<UpgradeProgress> {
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

/**
 * If the warnings of these lints were ignored, edition 2024 gives ordinary type errors, for which rustc suggests
 * nothing.
 */
const LINTS_WITHOUT_OWN_ERROR = [
  'boxed_slice_into_iter',
  'dependency_on_unit_never_type_fallback',
  'rust_2024_prelude_collisions',
];

/**
 * Builds the code once more on 2021, and returns the warnings of the migration lints in the functions that fail on 2024.
 * A function that compiles on 2024 may be meant as it is.
 */
export async function warningsBehindErrors(
  progress: UpgradeProgress,
  build: Build,
  context: BuildContext,
): Promise<Diagnostic[]> {
  const errors = errorsIn(build).filter((error) => {
    const unit = build.units.get(error.unit);
    return unit?.target.edition === '2024' && !unit.isDoctest && isTypeError(error);
  });
  if (errors.length === 0 || context.options.noCargoFix) return [];
  const manifests = new ManifestEditor(progress.draft, context);
  manifests.lowerEdition();
  const compile = lenientCompiler({ draft: manifests.draft, edition: 2021 }, context);
  const { diagnostics } = await compile([], 'on edition 2021, to see what has changed');
  return context.reader.read(progress.draft, 'fixes', ({ selection }) => {
    const functionsOf = ({ spans }: Diagnostic): Item[] =>
      spans.flatMap(({ file, start }) => {
        const tokens = selection.scannedSourceOf(file)?.scope.source.tokens;
        return (tokens && functionAround(tokens, tokens.at(start))) ?? [];
      });
    const failing = new Set(errors.flatMap(functionsOf));
    return diagnostics.filter(
      (one) => LINTS_WITHOUT_OWN_ERROR.includes(one.code) && functionsOf(one).some((item) => failing.has(item)),
    );
  });
}
