// `--upgrade` takes whole packages to edition 2024, as one patch that is written whole or not at all.
//
// 1. builds/ finds the configurations that compile today, with the help of configurations/. These must keep compiling.
// 2. steps/ edits a draft of the workspace, one step after another. steps/steps.ts has the list.
//    fixes/ holds the handling of rustc's suggestions, behaviour/ decides which rewrites matter, and manifests/ edits TOML.
// 3. results/ turns the last draft into a report, or explains why the upgrade is refused.
import type { Locator } from '../findings/locator.js';
import type { Report } from '../findings/model.js';
import { snapshotSources } from '../rewrite/snapshot.js';
import { narrowed, type PackageSelection } from '../scan/packages.js';
import type { Selection } from '../scan/selection.js';
import { withScratchWorkspace, type WorkspaceRequest } from '../scratch/workspace.js';
import { groupBy } from '../support/collections.js';
import { someOf } from '../support/counting.js';
import { FileError } from '../support/errors.js';
import { isInside } from '../support/paths.js';
import type { CargoRunOptions } from '../toolchain/cargo.js';
import type { UpgradeOptions } from './options.js';
import { reportOf } from './results/report.js';
import { checkToolchains } from './toolchain-version.js';
import { upgradeWorkspace, type WorkspaceUpgrade } from './workspace-upgrade.js';

function notesOnUnmoved({ outsiders, excluded }: PackageSelection, locator: Locator): string[] {
  const shown = (directories: readonly string[]): string =>
    someOf(directories.map((directory) => locator.path(directory)));
  return [
    ...(outsiders.length > 0
      ? [
          `left alone, because they are not members of the workspace: ${shown(outsiders)}; name such a package to move it`,
        ]
      : []),
    ...(excluded.length > 0 ? [`left alone, because --exclude matches the manifest: ${shown(excluded)}`] : []),
  ];
}

/** The part of a selection that is in one of several workspaces. A file belongs to the innermost package around it. */
function partOf(selection: Selection, { packages }: WorkspaceRequest): Selection {
  if (packages.length === selection.packages.length) return selection;
  const innermostFirst = selection.packages.toSorted(
    (a, b) => b.manifest.directory.length - a.manifest.directory.length,
  );
  return narrowed(selection, (file) => {
    const owner =
      innermostFirst.find(({ manifest }) => isInside(manifest.directory, file)) ??
      selection.scannedSourceOf(file)?.scope.crate.pkg;
    return packages.some((pkg) => pkg === owner);
  });
}

/** Takes the chosen packages to edition 2024. The report holds one patch, or errors and no patch. */
export async function upgrade(
  chosen: PackageSelection,
  locator: Locator,
  options: CargoRunOptions & UpgradeOptions,
): Promise<Report> {
  const { selection } = chosen;
  const requests = [...groupBy(selection.packages, (pkg) => pkg.root)].map(([root, packages]): WorkspaceRequest => ({
    root,
    packages,
    neededBy: '--upgrade',
    buildsDependents: true,
    options,
  }));
  const snapshot = snapshotSources(
    selection.packages.map(({ manifest }) => manifest.directory),
    [...requests.map(({ root }) => root.path), ...selection.editable],
  );
  const results: WorkspaceUpgrade[] = [];
  const errors: FileError[] = [];
  try {
    await checkToolchains(requests, options.rustVersion);
    for (const request of selection.errors.length > 0 ? [] : requests) {
      const part = partOf(selection, request);
      results.push(
        await withScratchWorkspace(request, (workspace) =>
          upgradeWorkspace(request, workspace, part, locator, options),
        ),
      );
    }
  } catch (error) {
    if (!(error instanceof FileError)) throw error;
    errors.push(error);
  }
  return { ...reportOf(results, { selection, errors, notes: notesOnUnmoved(chosen, locator) }, locator), snapshot };
}
