import type { Report } from '../findings/model.js';
import { assemble } from '../findings/report.js';
import { groupBy, unique } from '../support/collections.js';
import { someOf } from '../support/counting.js';
import { FileError } from '../support/errors.js';
import type { PackageSelection } from '../scan/packages.js';
import { scanSources } from '../scan/scan.js';
import type { VerifyOptions } from '../toolchain/cargo.js';
import { keepFormatted } from '../formatting/rustfmt.js';
import { type WorkspaceRequest, withScratchWorkspace } from '../scratch/workspace.js';
import { inOrder } from './net-findings.js';
import { distinct } from './places.js';
import { type Outcome, Steps, type Surroundings, type UpgradeOptions } from './steps.js';
import { checkToolchains } from './toolchain.js';

/** Takes the selected packages to edition 2024. The report holds one patch, or errors and no patch. */
export async function upgrade(
  surroundings: Surroundings,
  { outsiders, excluded }: Omit<PackageSelection, 'selection'>,
  options: VerifyOptions & UpgradeOptions,
): Promise<Report> {
  const { selection, locator } = surroundings;
  const jobs = [...groupBy(selection.packages, (pkg) => pkg.root)].map(([root, packages]): WorkspaceRequest => ({
    root,
    packages,
    neededBy: '--upgrade',
    buildsDependents: true,
    options,
  }));
  const outcomes: Outcome[] = [];
  const faults: FileError[] = [];
  try {
    await checkToolchains(jobs, surroundings.options.rustVersion);
    for (const job of selection.errors.length > 0 ? [] : jobs)
      outcomes.push(await withScratchWorkspace(job, (bench) => new Steps(job, bench, surroundings).run()));
  } catch (error) {
    if (!(error instanceof FileError)) throw error;
    faults.push(error);
  }
  const refused = outcomes.filter(({ errors }) => errors.length > 0);
  const isRefused = refused.length + faults.length + selection.errors.length > 0;
  const done = isRefused ? [] : outcomes;
  const patched = done.flatMap(({ changes }) => changes);
  const { changes, skips } = options.rustfmt
    ? await keepFormatted(patched, selection, options.signal)
    : { changes: patched, skips: [] };
  const noteOn = (directories: readonly string[], why: (names: string) => string): string[] =>
    directories.length > 0 ? [why(someOf(directories.map((directory) => locator.path(directory))))] : [];
  const notes = [
    ...outcomes.flatMap((outcome) => outcome.notes),
    ...noteOn(
      outsiders,
      (names) => `left alone, as no member of the workspace: ${names}; name such a package to move it`,
    ),
    ...noteOn(excluded, (names) => `left alone, as --exclude matches the manifest: ${names}`),
  ];
  const scan = await scanSources({ ...selection, sources: [] }, surroundings.options);
  const report = assemble(
    { selection, scan, patches: [], changes, compilerFacts: undefined, notes, skips, errors: faults },
    locator,
  );
  const findings = outcomes.flatMap((outcome) => outcome.findings);
  return {
    ...report,
    findings: inOrder(isRefused ? findings.filter((one) => !one.patched && one.failsCheck) : findings),
    assumed: inOrder(done.flatMap(({ assumed }) => assumed)),
    skipped: inOrder([...report.skipped, ...outcomes.flatMap(({ skipped }) => skipped)]),
    errors: [...report.errors, ...refused.flatMap(({ errors }) => errors)],
    excerpts: new Map(outcomes.flatMap(({ excerpts }) => [...excerpts])),
    siteCount: outcomes.reduce((total, { siteCount }) => total + siteCount, 0),
    upgrade: {
      moved: done.flatMap(({ moved }) => moved),
      settings: [],
      builds: [],
      review: [],
      warnings: inOrder(distinct(done.flatMap(({ warnings }) => warnings))),
      leftOut: inOrder(done.flatMap(({ leftOut }) => leftOut)),
      advice: unique((isRefused ? refused : done).flatMap(({ advice }) => advice)),
    },
  };
}
