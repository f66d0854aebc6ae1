// Runs a migration from start to finish: select the files, scan them, plan the patches, check them with the compiler if
// asked, and assemble the report. Nothing here writes to the user's files; apply.ts does that.
//
import path from 'node:path';
import { notesOnFixes } from './findings/fixes.js';
import { Locator } from './findings/locator.js';
import type { Report } from './findings/model.js';
import { assemble } from './findings/report.js';
import type { PlanContext } from './plan/context.js';
import { editedFiles } from './plan/file-edits.js';
import { planPatches } from './plan/plan.js';
import { attempt, UsageError } from './support/errors.js';
import { findNamedEditionFixes } from './scan/edition-fixes.js';
import type { PathOptions } from './scan/options.js';
import { type Selection, selectPaths, selectText } from './scan/selection.js';
import { scanSources } from './scan/scan.js';
import type { UpgradeOptions } from './upgrade/options.js';
import type { CargoRunOptions } from './toolchain/cargo.js';
import { realPath } from './workspace/files/disk.js';
import { EDITIONS } from './workspace/manifest/edition.js';
import { minorOf } from './workspace/manifest/rust-version.js';

/** The options of `planMigration`. Most match the command-line flag of the same name. */
export interface PlanOptions extends PathOptions, CargoRunOptions, UpgradeOptions {
  /** The directory that given and reported paths are relative to. Default: the process's working directory. */
  cwd?: string | undefined;
  /** Work on these members of the workspace only. Each is a name, a glob or `name@version`, as for cargo's `-p`. */
  packages?: readonly string[] | undefined;
  /** Take the packages to edition 2024 as one patch, with cargo. This runs their build scripts and macros. */
  upgrade?: boolean | undefined;
  /** Try the patches with `cargo check`. This runs the crate's build scripts and macros. */
  verify?: boolean | undefined;
  /** On edition 2024, narrow what each `impl Trait` captures as far as the code still compiles. Implies `verify`. */
  tighten?: boolean | undefined;
  /** A git revision. Report each `impl Trait` that captures more now than it did at that revision. */
  since?: string | undefined;
}

function checkOptions({
  edition,
  upgrade,
  tighten,
  minimal,
  noCargoFix,
  singleBuild,
  since,
  rustVersion,
}: PlanOptions): void {
  const faults = [
    edition !== undefined &&
      !EDITIONS.includes(edition) &&
      `unknown edition ${String(edition)}; expected one of ${EDITIONS.join(', ')}`,
    rustVersion !== undefined &&
      minorOf(rustVersion) === undefined &&
      `"${rustVersion}" is not a Rust version; expected one such as 1.82 or 1.82.0`,
    upgrade && edition && '--upgrade always goes from the editions in the manifests to 2024; leave out --edition',
    upgrade && tighten && '--upgrade and --tighten cannot be used together; run --tighten after the upgrade',
    minimal &&
      tighten &&
      '--minimal and --tighten cannot be used together: one removes `use<..>` bounds, the other adds them',
    since !== undefined && upgrade && '--since and --upgrade cannot be used together; compare after the upgrade',
    since !== undefined &&
      edition &&
      '--since reads each revision by the editions in its manifests; leave out --edition',
    since !== undefined &&
      minimal &&
      '--since and --minimal cannot be used together: one restores `use<..>` bounds, the other removes them',
    singleBuild && !upgrade && '--single-build has an effect only with --upgrade',
    noCargoFix && !upgrade && '--no-cargo-fix has an effect only with --upgrade',
  ];
  const fault = faults.find(Boolean);
  if (fault) throw new UsageError(fault);
}

function workingDirectory({ cwd = '.' }: PlanOptions): string {
  const given = path.resolve(cwd);
  return attempt(() => realPath(given)) ?? given;
}

/**
 * Every step of a run without `--upgrade`. Modules that start other programs are imported only if an option needs them.
 */
async function report(
  selection: Selection,
  paths: readonly string[],
  cwd: string,
  options: PlanOptions,
): Promise<Report> {
  const locator = new Locator(cwd);
  const firstScan = await scanSources(selection, options);
  const comparison =
    options.since === undefined
      ? undefined
      : await (
          await import('./since/since.js')
        ).compareWith(
          options.since,
          paths.map((one) => path.resolve(cwd, one)),
          selection,
          firstScan,
          options,
        );
  const errors = [...(comparison?.errors ?? [])];
  const context: PlanContext = {
    selection,
    unreadable: firstScan.unreadable,
    optedOut: firstScan.skips,
    earlier: comparison?.earlier,
    options,
    show: locator.show,
    report: (error) => errors.push(error),
  };
  const mode = (['minimal', 'tighten', 'verify'] as const).find((name) => options[name]);
  const verification = mode && (await (await import('./verify/verify.js')).verify(firstScan, context, mode, options));
  const { scan = firstScan, compilerFacts, suggested = [] } = verification ?? {};
  const patches = planPatches(scan.functions, { ...context, unreadable: scan.unreadable }, compilerFacts);
  const { fixes, ...named } = findNamedEditionFixes(selection, options);
  errors.push(...named.errors);
  const patched = editedFiles(patches, suggested, fixes);
  const formatted = options.rustfmt
    ? await (await import('./formatting/rustfmt.js')).keepFormatted(patched, selection, options.signal)
    : { changes: patched, skips: [] };
  const notes = [
    ...(comparison?.notes ?? []),
    ...(verification?.notes ?? []),
    ...notesOnFixes(fixes, selection, options.rustVersion, locator),
  ];
  const skips = [...(comparison?.skips ?? []), ...named.skips, ...formatted.skips];
  const { changes } = formatted;
  const widenings = comparison?.widenings;
  return assemble(
    { selection, scan, patches, suggested, widenings, fixes, changes, compilerFacts, notes, skips, errors },
    locator,
  );
}

export async function reportOnPaths(paths: readonly string[], options: PlanOptions): Promise<Report> {
  checkOptions(options);
  const cwd = workingDirectory(options);
  const { packages = [], upgrade } = options;
  if (!upgrade && packages.length === 0) return report(selectPaths(paths, cwd, options), paths, cwd, options);
  const chosen = (await import('./scan/packages.js')).selectPackages(paths, cwd, packages, options);
  if (!upgrade) return report(chosen.selection, paths, cwd, options);
  return (await import('./upgrade/upgrade.js')).upgrade(chosen, new Locator(cwd), options);
}

export async function reportOnText(name: string, text: string, options: PlanOptions): Promise<Report> {
  checkOptions(options);
  const cwd = workingDirectory(options);
  return report(selectText(path.join(cwd, name), text, options), [], cwd, options);
}
