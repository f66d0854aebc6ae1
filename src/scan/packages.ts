import path from 'node:path';
import { unique } from '../support/collections.js';
import { attempt, FileError, UsageError } from '../support/errors.js';
import { isInside } from '../support/paths.js';
import { unknownName } from '../support/suggestions.js';
import { realPath, statOf } from '../workspace/files/disk.js';
import { type Manifest, Manifests, type Package, packageTable } from '../workspace/manifest/manifest.js';
import { workspaceMembers } from '../workspace/manifest/members.js';
import { stringAt, tableAt } from '../workspace/manifest/toml.js';
import { walk } from '../workspace/files/walk.js';
import type { PathOptions } from './options.js';
import { type Selection, selectPaths } from './selection.js';

/** Whole packages, chosen among the members of some workspaces. */
export interface PackageSelection {
  /** It edits the chosen packages only, and has all members in sight. */
  selection: Selection;
  /** The directories of the packages under the given paths that are no members. */
  outsiders: string[];
  /** Those of the chosen members that `--exclude` takes out again. */
  excluded: string[];
}

function directoryOf(given: string): string {
  const real = realPath(path.basename(given) === 'Cargo.toml' && statOf(given) ? path.dirname(given) : given);
  return statOf(real)?.isDirectory() ? real : path.dirname(real);
}

/** The workspace around a directory, or else the outermost ones under it. */
function rootsAt(manifests: Manifests, directory: string): Manifest[] {
  const around = manifests.nearest(directory);
  const below = around ? [] : walk([directory]).packageDirectories;
  const outermost = below.filter((one) => !below.some((other) => other !== one && isInside(other, one)));
  const found = around ? [around] : outermost.flatMap((one) => manifests.in(one) ?? []);
  if (found.length === 0) throw new FileError(directory, 'no Cargo.toml was found in, above or under this directory');
  return found.map((manifest) => manifests.packageOf(manifest)?.root ?? manifest);
}

function versionOf({ manifest, root }: Package): string {
  const stated = packageTable(manifest)?.['version'];
  return typeof stated === 'string' ? stated : (stringAt(tableAt(root.table, 'workspace', 'package'), 'version') ?? '');
}

/** As for cargo's `-p`: a name, a glob of names, or `name@version` with as much of the version as one likes. */
function membersNamed(members: readonly Package[], spec: string): Package[] {
  const [name = '', version] = spec.split(/[@:]/);
  const source = name.replace(/\[!?[\w-]+\]|\W/g, (part) =>
    part === '*' ? '.*' : part === '?' ? '.' : part.length > 1 ? part.replace('!', '^') : `\\${part}`,
  );
  const found = members.filter(
    (pkg) =>
      new RegExp(`^${source}$`).test(pkg.name) &&
      (version === undefined || `${versionOf(pkg)}.`.startsWith(`${version}.`)),
  );
  if (found.length > 0) return found;
  const names = members.map((pkg) => (version === undefined ? pkg.name : `${pkg.name}@${versionOf(pkg)}`));
  const hint = names.length > 0 ? unknownName('package', spec, names) : `unknown package '${spec}'`;
  throw new UsageError(hint.replace('see --help', 'it is no member of this workspace'));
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

/** What is left of a selection if only some of its files may be edited. */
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

/** The members that `names` choose from the workspaces at `paths`; without names, those under the paths. */
export function selectPackages(
  paths: readonly string[],
  cwd: string,
  names: readonly string[],
  options: PathOptions,
): PackageSelection {
  const manifests = new Manifests();
  const given = paths.map((one) => path.resolve(cwd, one));
  const directories = given.map(directoryOf);
  const roots = unique(directories.flatMap((directory) => rootsAt(manifests, directory)));
  const members = roots.flatMap((root) =>
    workspaceMembers(manifests, root, (error) => {
      throw error;
    }),
  );
  const chosen =
    names.length > 0
      ? names.flatMap((name) => membersNamed(members, name))
      : given.flatMap((one) => membersUnder(members, one));
  const chosenFiles = new Set(chosen.map(({ manifest }) => manifest.path));
  const known = unique([...roots, ...members.map(({ manifest }) => manifest)]).map(({ directory }) => directory);
  const whole = selectPaths(unique([...directories, ...known]), cwd, options);
  const isChosen = (file: string): boolean => {
    const nearest = attempt(() => manifests.nearest(path.dirname(file)));
    // A file outside every package belongs to the one that has it as a module.
    const isLoose = nearest !== undefined && !packageTable(nearest) && file !== nearest.path;
    const owner = isLoose ? whole.scannedSourceOf(file)?.scope.crate.pkg?.manifest : nearest;
    return chosenFiles.has(owner?.path ?? '') || roots.some((root) => root.path === file && !packageTable(root));
  };
  const outsiders = whole.packages
    .map(({ manifest }) => manifest.directory)
    .filter((one) => names.length === 0 && !known.includes(one) && directories.some((outer) => isInside(outer, one)));
  const chosenDirectories = unique(chosen.map(({ manifest }) => manifest.directory));
  const packages = chosenDirectories.flatMap((directory) => whole.packageAt(directory) ?? []);
  const excluded = chosenDirectories.filter((directory) => !whole.packageAt(directory));
  return { selection: { ...narrowed(whole, isChosen), packages }, outsiders, excluded };
}
