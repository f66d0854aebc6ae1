// Tells what a build of the draft has broken, compared with the builds before the upgrade.
import { type Build, errorsIn, type Unit, withSpansMoved } from '../../scratch/build.js';
import type { Diagnostic } from '../../scratch/diagnostic.js';
import { unique } from '../../support/collections.js';
import { isLintName } from '../../toolchain/lints.js';
import { Baseline } from '../../verify/loop/baseline.js';
import type { Compile } from '../../verify/loop/loop.js';
import type { StepContext, UpgradeContext } from '../context.js';
import type { UpgradeProgress } from '../progress.js';
import type { Regressions } from '../results/refusal.js';
import { lenientCompiler, strictCompiler } from './build-draft.js';

export interface CheckResult extends Regressions {
  /** Repeats the build with more edits. */
  compile: Compile;
  /** Errors of denied lints that were errors before the upgrade too. */
  excused: Diagnostic[];
}

const DEVELOPMENT_KINDS = ['test', 'bench', 'example', 'custom-build'];

export function isLibraryOrProgram({ target }: Unit): boolean {
  return !target.kind.some((kind) => DEVELOPMENT_KINDS.includes(kind));
}

/** The libraries and programs of each chosen package in which no library or program compiles, in any configuration. */
export function unitsOfFailingPackages(build: Build, { workspace }: UpgradeContext): Unit[] {
  const units = [...build.units.values()];
  return workspace.members.flatMap(({ directory }) => {
    const own = units.filter((unit) => unit.packageDirectory === directory);
    const passes = own.some((unit) => isLibraryOrProgram(unit) && unit.passedAs.includes('itself'));
    return passes
      ? []
      : own.filter((unit) => unit.hasErrors && (isLibraryOrProgram(unit) || unit.target.kind.includes('custom-build')));
  });
}

export function inUserOffsets(build: Build, { draft }: Pick<UpgradeProgress, 'draft'>): Build {
  return withSpansMoved(build, (span) => draft.toOriginal(span));
}

/** Whether a diagnostic of the draft is in a baseline of the user's own files. */
export function isKnown(baseline: Baseline, diagnostic: Diagnostic, { draft }: UpgradeProgress): boolean {
  return baseline.has({ ...diagnostic, spans: diagnostic.spans.map((span) => draft.toOriginal(span)) });
}

/** Errors in a unit that failed before do not count, as it cannot be made worse. */
export function regressionsIn(build: Build, progress: UpgradeProgress, context: StepContext): Regressions {
  const { baseline } = context;
  // Under --no-cargo-fix, the code may have been changed by hand so that it compiles only on 2024.
  const neverPassed = context.moving.size > 0 ? unitsOfFailingPackages(build, context) : [];
  const broken = unique([...baseline.unitsBrokenIn(build), ...neverPassed]);
  const ids = new Set(broken.map(({ id }) => id));
  const errors = errorsIn(build).filter(({ unit }) => ids.has(unit));
  // A library shares its messages with its unit tests, which may have had errors of their own.
  const oldErrors = errorsOf(baseline.build);
  const fresh = errors.filter((error) => !isKnown(oldErrors, error, progress));
  return { build, broken, errors: fresh.length > 0 ? fresh : errors };
}

function errorsOf(build: Build): Baseline {
  return Baseline.of({ ...build, diagnostics: errorsIn(build) });
}

export async function checkLeniently(progress: UpgradeProgress, context: StepContext): Promise<CheckResult> {
  const compile = lenientCompiler(progress, context);
  const build = await compile([], `on edition ${progress.edition}`);
  return { compile, ...regressionsIn(build, progress, context), excused: [] };
}

/**
 * Builds as the user's own `cargo check` would. A newer Rust often turns a warning into an error under
 * `#![deny(warnings)]`, so each such error is looked up in a build of the code as it was.
 */
export async function checkStrictly(progress: UpgradeProgress, stepContext: StepContext): Promise<CheckResult> {
  const context = {
    ...stepContext,
    configurations: [...stepContext.configurations, ...stepContext.plainConfigurations],
  };
  for (let excused: Diagnostic[] = []; ;) {
    const lints = unique(excused.map(({ code }) => code));
    const compile = strictCompiler(progress, context, lints);
    const build = await compile([], 'the result');
    const found = regressionsIn(build, progress, context);
    const denied = found.errors.filter(({ code }) => isLintName(code));
    if (denied.length === 0) return { compile, ...found, excused };

    const before = await strictCompiler(context.start, context, lints)([], 'to see which lints were errors before');
    const old = errorsOf(inUserOffsets(before, context.start));
    const hadErrors = ({ unit }: Diagnostic): boolean => before.units.get(unit)?.hasErrors ?? false;
    const errors = found.errors.filter((error) => !(hadErrors(error) && isKnown(old, error, progress)));
    const isRepeated = denied.every(({ code }) => lints.includes(code));
    if (errors.length > 0 || isRepeated) return { build, compile, broken: found.broken, errors, excused };
    // These errors keep the crates that depend on theirs from being built, so there may be more to see.
    excused = [...excused, ...denied];
  }
}
