// Selects whole packages, for `--upgrade` and `-p`. Cargo decides what is a member, so a member is selected even if our
// directory walk would skip its folder: ignored by git, named `vendor` or `target`, or behind a symlink.
import path from 'node:path';
import { unique } from '../support/collections.js';
import { attempt, FileError, UsageError } from '../support/errors.js';
import { isInside } from '../support/paths.js';
import { unknownName } from '../support/suggestions.js';
import { realPath, statOf } from '../workspace/files/disk.js';
import { type Manifest, ManifestCache, type Package, packageTable } from '../workspace/manifest/manifest.js';
import { workspaceMembers } from '../workspace/manifest/members.js';
import { targetsOf } from '../workspace/manifest/targets.js';
import { walk } from '../workspace/files/walk.js';
import type { PathOptions } from './options.js';
import { type Selection, selectPaths } from './selection.js';

/** The workspace members that a run works on, and the packages that it leaves out. */
export interface PackageSelection {
  /** Only the chosen packages are editable, but names are resolved and uses are found in all members. */
  selection: Selection;
  /**
   * The directories of packages that are skipped because they are not members, or are symlinks to another workspace's
   * members.
   */
  outsiders: string[];
  /** The directories of the chosen members whose manifest `--exclude` matches. */
  excluded: string[];
}

function directoryOf(given: string): string {
  const real = realPath(path.basename(given) === 'Cargo.toml' && statOf(given) ? path.dirname(given) : given);
  return statOf(real)?.isDirectory() ? real : path.dirname(real);
}

/**
 * The root manifest of the workspace that contains a directory. If there is none, the roots of the outermost workspaces
 * under the directory.
 */
function rootsAt(manifests: ManifestCache, directory: string): Manifest[] {
  const around = manifests.nearest(directory);
  const below = around ? [] : walk([directory]).packageDirectories;
  const outermost = below.filter((one) => !below.some((other) => other !== one && isInside(other, one)));
  const found = around ? [around] : outermost.flatMap((one) => manifests.in(one) ?? []);
  if (found.length === 0) throw new FileError(directory, 'no Cargo.toml was found in, above or under this directory');
  return found.map((manifest) => manifests.packageOf(manifest)?.root ?? manifest);
}

/** A glob with `*`, `?` and `[..]` as a regular expression. */
function globPattern(glob: string): RegExp {
  const source = glob.replace(/\[!?[\w-]+\]|\W/g, (part) =>
    part === '*' ? '.*' : part === '?' ? '.' : part.length > 1 ? part.replace('!', '^') : `\\${part}`,
  );
  return new RegExp(`^${source}$`);
}

/**
 * The members that a `-p` argument selects. As in cargo, `spec` is a name, a glob, or `name@version` with a full or
 * partial version.
 */
function membersNamed(members: readonly Package[], spec: string): Package[] {
  const [name = '', version] = spec.split(/[@:]/);
  const pattern = globPattern(name);
  const found = members.filter(
    (pkg) => pattern.test(pkg.name) && (version === undefined || `${pkg.version}.`.startsWith(`${version}.`)),
  );
  if (found.length > 0) return found;
  const names = members.map((pkg) => (version === undefined ? pkg.name : `${pkg.name}@${pkg.version}`));
  const hint = names.length > 0 ? unknownName('package', spec, names) : `unknown package '${spec}'`;
  throw new UsageError(hint.replace('see --help', 'it is not a member of this workspace'));
}

function membersUnder(members: readonly Package[], given: string): Package[] {
  const directory = directoryOf(given);
  const isWhole = !given.endsWith('.rs') || directory === realPath(given);
  const found = members.filter(
    ({ manifest, root }) => root.directory === directory || isInside(directory, manifest.directory),
  );
  if (found.length > 0 && isWhole) return found;
  throw new FileError(
    given,
    'a package changes its edition as a whole; name the directory of a member, or use -p NAME',
  );
}

/** Restricts a selection to the files that `isKept` accepts. */
export function narrowed(selection: Selection, isKept: (file: string) => boolean): Selection {
  return {
    ...selection,
    sources: selection.sources.filter(({ scope }) => isKept(scope.source.path)),
    editable: new Set([...selection.editable].filter(isKept)),
    packages: selection.packages.filter(({ manifest }) => isKept(manifest.path)),
    skippedFiles: selection.skippedFiles.filter(isKept),
    outwardLinks: selection.outwardLinks.filter(isKept),
    skips: selection.skips.filter(({ file }) => isKept(file)),
    errors: selection.errors.filter((error) => isKept(error.path)),
  };
}

/**
 * The source folders of a member whose files the directory walk missed, for example because its own `.gitignore` says
 * `*`.
 */
function hiddenSourceFolders(pkg: Package, { editable }: Selection): string[] {
  const { directory } = pkg.manifest;
  const roots = attempt(() => targetsOf(pkg).map(({ root }) => root)) ?? [];
  if (roots.some((root) => editable.has(root))) return [];
  return roots
    .map((root) => path.dirname(root))
    .filter((folder) => folder !== directory && isInside(directory, folder))
    .filter((folder) => attempt(() => realPath(folder)) === folder);
}

/**
 * Selects the members that `names` match in the workspaces at `paths`. If `names` is empty, selects every member under
 * `paths`.
 */
export function selectPackages(
  paths: readonly string[],
  cwd: string,
  names: readonly string[],
  options: PathOptions,
): PackageSelection {
  const manifests = new ManifestCache();
  const given = paths.map((one) => path.resolve(cwd, one));
  const directories = given.map(directoryOf);
  const roots = unique(directories.flatMap((directory) => rootsAt(manifests, directory)));
  const members = roots.flatMap((root) =>
    workspaceMembers(manifests, root, (error) => {
      throw error;
    }),
  );
  const chosen = unique(
    names.length > 0
      ? names.flatMap((name) => membersNamed(members, name))
      : given.flatMap((one) => membersUnder(members, one)),
  );
  const known = unique([...roots, ...members.map(({ manifest }) => manifest)]).map(({ directory }) => directory);
  const select = (more: readonly string[]): Selection =>
    selectPaths(unique([...directories, ...known, ...more]), cwd, options, manifests);
  const walked = select([]);
  const hidden = chosen.flatMap((pkg) => hiddenSourceFolders(pkg, walked));
  const whole = hidden.length > 0 ? select(hidden) : walked;

  const chosenManifests = new Set(chosen.map(({ manifest }) => manifest.path));
  const isChosen = (file: string): boolean => {
    const nearest = attempt(() => manifests.nearest(path.dirname(file)));
    // A file outside every package belongs to the package that has it as a module.
    const isOutsidePackages = nearest !== undefined && !packageTable(nearest) && file !== nearest.path;
    const owner = isOutsidePackages ? whole.scannedSourceOf(file)?.scope.crate.pkg?.manifest : nearest;
    return chosenManifests.has(owner?.path ?? '') || roots.some((root) => root.path === file && !packageTable(root));
  };
  const nonMembers = whole.packages
    .map(({ manifest }) => manifest.directory)
    .filter((one) => !known.includes(one) && directories.some((outer) => isInside(outer, one)));
  const ofOtherWorkspaces = members.filter((pkg) => !roots.includes(pkg.root) && !chosen.includes(pkg));
  const outsiders =
    names.length > 0 ? [] : [...nonMembers, ...ofOtherWorkspaces.map(({ manifest }) => manifest.directory)];
  const chosenDirectories = chosen.map(({ manifest }) => manifest.directory);
  const packages = chosenDirectories.flatMap((directory) => whole.packageAt(directory) ?? []);
  const excluded = chosenDirectories.filter((directory) => !whole.packageAt(directory));
  const selection = narrowed(whole, isChosen);
  const outwardLinks = selection.outwardLinks.filter((link) => !known.some((one) => isInside(realPath(link), one)));
  return { selection: { ...selection, packages, outwardLinks }, outsiders, excluded };
}
