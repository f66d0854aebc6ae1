// What a user can do about a refused upgrade. Each suggestion has a test that follows it.
import type { Finding } from '../../findings/model.js';
import { skippedOf } from '../../findings/skipped.js';
import type { Build } from '../../scratch/build.js';
import type { Diagnostic } from '../../scratch/diagnostic.js';
import { unique } from '../../support/collections.js';
import { counted } from '../../support/counting.js';
import { lintBehindError } from '../../toolchain/edition-errors.js';
import { isLintName, OVERCAPTURE_LINT } from '../../toolchain/lints.js';
import type { UpgradeContext } from '../context.js';
import type { UpgradeProgress } from '../progress.js';
import { netCaptureFindings, withoutRepeats } from './net-findings.js';
import { buildOutputAt, buildScriptOf } from './problems.js';

const STATIC_MUT =
  'Edition 2024 denies references to a `static mut`. Use an atomic, a `Mutex` or a `OnceLock` instead, or take a raw pointer with `&raw const` or `&raw mut`. ' +
  'To keep the code as it is, put `#[allow(static_mut_refs)]` on the function. See https://doc.rust-lang.org/edition-guide/rust-2024/static-mut-references.html';

const FAILING_SCRIPT =
  'The build script works on your sources but not on the upgraded ones. If it runs a generator that reads Rust code, such as cbindgen, update that to a version which knows edition 2024, and run again.';

const FROM_MACRO =
  'A macro writes code that is not valid on edition 2024. Change the macro, or update the crate that it comes from, and run again.';

/** The advice for an error whose place or lint shows what to do. */
function forError(error: Diagnostic, build: Build, context: UpgradeContext): string | undefined {
  const { code, spans, isFromMacro } = error;
  const { selection, locator, reader, workspace } = context;
  const file = spans[0]?.file ?? '';
  const output = buildOutputAt(file, build, context);
  if (output) {
    const script = locator.path(buildScriptOf(output.member));
    return `${script} writes ${output.shownPath}, which is not valid on edition 2024. Change that build script, or update the generator that it runs (bindgen needs 0.71 or later), and run again.`;
  }
  if (code === 'static_mut_refs') return STATIC_MUT;
  const shown = locator.path(file);
  const reason = workspace.copy.holds(file) ? selection.whySkipped(file) : undefined;
  if (reader.generated.includes(file) || reason === 'generated')
    return `${shown} is generated. Change or update its generator so that it writes code for edition 2024, generate the file again, and run again.`;
  if (reason === 'excluded')
    return `${shown} is excluded, so it was not fixed. Remove the pattern that excludes it, or fix it by hand, and run again.`;
  if (reason !== undefined)
    return `${shown} is vendored, built or ignored by git, so it was not fixed. Fix it or its generator by hand, and run again.`;
  if (isFromMacro && ![undefined, OVERCAPTURE_LINT].includes(lintBehindError(error))) return FROM_MACRO;
  return isLintName(code)
    ? `The lint \`${code}\` is denied and fires on edition 2024. Fix these places, or put \`#[allow(${code})]\` on them, and run again.`
    : undefined;
}

/** The advice for the work that the upgrade had to leave undone, which may be the cause of the other errors. */
function forUndoneWork(progress: UpgradeProgress, { selection, locator, options }: UpgradeContext): string[] {
  const findings = [
    ...netCaptureFindings(progress.captureFindings),
    ...withoutRepeats(progress.fixFindings, ({ rule }) => rule),
  ];
  const countOf = (kind: Finding['kind']): number =>
    findings.filter((one) => one.kind === kind && !one.patched && one.failsCheck).length;
  const [breaking, manual] = [countOf('breaking'), countOf('manual')];
  const skipped = [...progress.skipped, ...selection.skips.map((skip) => skippedOf(skip, locator))];
  return [
    ...(breaking > 0
      ? [`Add --allow-breaking to make ${counted(breaking, 'more change')}, which could break callers in other crates.`]
      : []),
    ...(manual > 0
      ? [`Change ${counted(manual, 'place')} by hand, as the manual findings above say, and run again.`]
      : []),
    ...skipped
      .filter(({ changesMeaning }) => changesMeaning)
      .map(({ message, cure }) => `Skipped ${message}. ${cure}.`),
    ...(options.noCargoFix ? ['Leave out --no-cargo-fix to get the changes that are not about captures.'] : []),
  ];
}

export function waysOut(
  errors: readonly Diagnostic[],
  hasFailingScript: boolean,
  build: Build,
  progress: UpgradeProgress,
  context: UpgradeContext,
): string[] {
  const specific = errors.map((error) => forError(error, build, context));
  const undone = specific.includes(undefined) ? forUndoneWork(progress, context) : [];
  const isUnexplained =
    undone.length === 0 && (specific.includes(undefined) || (errors.length === 0 && !hasFailingScript));
  return unique([
    ...specific.filter((advice) => advice !== undefined),
    ...(hasFailingScript ? [FAILING_SCRIPT] : []),
    ...undone,
    ...(isUnexplained ? ['Change these places by hand, in a way that compiles on both editions, and run again.'] : []),
  ]);
}
