// Reads Cargo.toml files as cargo does, without running it.
//
// A `Manifest` is one parsed file. A `Package` adds what it inherits from its workspace root, such as the edition.
// `ManifestCache` is the cache of both. The other files of this folder each read one part of a manifest: its targets,
// its dependencies, its members, its lints, its MSRV and our own settings.
import path from 'node:path';
import { cached, memoize } from '../../support/collections.js';
import { attempt, FileError } from '../../support/errors.js';
import { ancestors, entryIn } from '../../support/paths.js';
import { exists, realPath } from '../files/disk.js';
import { cargoHome } from './cargo-home.js';
import { type Edition, EDITIONS, parseEdition } from './edition.js';
import { readToml, stringAt, stringsAt, type Table, tableAt } from './toml.js';

export interface Manifest {
  path: string;
  directory: string;
  table: Table;
}

export interface Package {
  manifest: Manifest;
  /** The manifest of its workspace root, which may be its own. */
  root: Manifest;
  name: string;
  version: string;
  edition: Edition;
  rustVersion: string | undefined;
}

export const UNVERSIONED = '0.0.0';

export function editionIn(manifest: Manifest, value: unknown): Edition {
  const edition = parseEdition(value);
  if (edition) return edition;
  const given = typeof value === 'string' ? `"${value}"` : 'not a string';
  throw new FileError(
    manifest.path,
    `edition is ${given}; expected one of ${EDITIONS.map((year) => `"${year}"`).join(', ')}`,
  );
}

export function packageTable(manifest: Manifest): Table | undefined {
  return tableAt(manifest.table, 'package') ?? tableAt(manifest.table, 'project');
}

export function isRoot(manifest: Manifest): boolean {
  return tableAt(manifest.table, 'workspace') !== undefined;
}

/** The directories in which cargo looks for a workspace root. It stops at its own home and at `target/package`. */
function* rootCandidates(start: string): Generator<string> {
  for (const directory of ancestors(start)) {
    if (directory.endsWith(path.join(path.sep, 'target', 'package'))) return;
    yield directory;
    if (directory === cargoHome()) return;
  }
}

const listedPathsOf = memoize((root: Manifest): Record<'exclude' | 'members', Set<string>> => {
  const pathsAt = (key: string): Set<string> =>
    new Set(stringsAt(tableAt(root.table, 'workspace'), key).map((entry) => path.resolve(root.directory, entry)));
  return { exclude: pathsAt('exclude'), members: pathsAt('members') };
});

/**
 * Whether `workspace.exclude` covers a directory. A `workspace.members` entry without a glob overrides the exclusion.
 */
export function excludes(root: Manifest, directory: string): boolean {
  const { exclude, members } = listedPathsOf(root);
  const covers = (paths: Set<string>): boolean => [...ancestors(directory)].some((above) => paths.has(above));
  return exclude.size > 0 && covers(exclude) && !covers(members);
}

/** Reads each Cargo.toml once, when first asked. A broken one throws the same FileError each time. */
export class ManifestCache {
  private readonly manifests = new Map<string, Manifest | FileError | undefined>();
  private readonly packages = new Map<Manifest, Package | undefined>();
  private readonly packagesByDirectory = new Map<string, Package | undefined>();
  private readonly nearestByDirectory = new Map<string, Manifest | undefined>();
  private readonly linkingRoots = new Map<string, Manifest>();

  in(directory: string): Manifest | undefined {
    const result = cached(this.manifests, directory, () => {
      const file = entryIn(directory, 'Cargo.toml');
      if (!exists(file)) return undefined;
      let failure: FileError | undefined;
      const table = attempt(
        () => readToml(file),
        (error) => (failure = error),
      );
      return table ? { path: file, directory, table } : failure;
    });
    if (result instanceof FileError) throw result;
    return result;
  }

  nearest(directory: string): Manifest | undefined {
    return cached(this.nearestByDirectory, directory, () => {
      const parent = path.dirname(directory);
      return this.in(directory) ?? (parent === directory ? undefined : this.nearest(parent));
    });
  }

  /**
   * Records that the package in `directory` is a member of the workspace `root` through a symbolic link. Searching
   * upwards from its real path would not find that workspace.
   */
  noteLinkedMember(directory: string, root: Manifest): void {
    this.linkingRoots.set(directory, root);
  }

  /** Undefined for a virtual manifest, which has a `[workspace]` but no `[package]`. */
  packageOf(manifest: Manifest | undefined): Package | undefined {
    return manifest && cached(this.packages, manifest, () => this.readPackage(manifest));
  }

  /** The package in a directory, if there is one that can be read. */
  packageAt(directory: string): Package | undefined {
    return cached(this.packagesByDirectory, directory, () =>
      exists(directory) ? attempt(() => this.packageOf(this.in(realPath(directory)))) : undefined,
    );
  }

  /** Whether the nearest manifest at or above a directory is broken, or inherits from a workspace root that is. */
  isBrokenAt(directory: string): boolean {
    return attempt(() => [this.packageOf(this.nearest(directory))]) === undefined;
  }

  private readPackage(manifest: Manifest): Package | undefined {
    const table = packageTable(manifest);
    if (!table) {
      if (isRoot(manifest)) return undefined;
      throw new FileError(manifest.path, 'has neither a [package] nor a [workspace] table');
    }
    const isInherited = (key: string): boolean => tableAt(table, key)?.['workspace'] === true;
    const root = this.rootOf(manifest, isInherited('edition'));
    const field = (key: string): unknown =>
      (isInherited(key) ? tableAt(root.table, 'workspace', 'package') : table)?.[key];
    if (isInherited('edition') && field('edition') === undefined) {
      throw new FileError(manifest.path, 'inherits its edition, but no workspace root sets workspace.package.edition');
    }
    const [version, rustVersion] = [field('version'), field('rust-version')];
    return {
      manifest,
      root,
      name: stringAt(table, 'name') ?? path.basename(manifest.directory),
      version: typeof version === 'string' ? version : UNVERSIONED,
      edition: editionIn(manifest, field('edition') ?? '2015'),
      rustVersion: typeof rustVersion === 'string' ? rustVersion : undefined,
    };
  }

  /**
   * Finds a package's workspace root. `isNeeded` says that the package inherits its edition, and only then is a broken
   * manifest on the way an error.
   */
  private rootOf(manifest: Manifest, isNeeded: boolean): Manifest {
    if (isRoot(manifest)) return manifest;
    const read = (directory: string): Manifest | undefined =>
      isNeeded ? this.in(directory) : attempt(() => this.in(directory));
    for (const directory of rootCandidates(manifest.directory)) {
      const above = read(directory);
      if (!above) continue;
      if (isRoot(above) && !excludes(above, manifest.directory)) return above;
      // A package can name its root with `package.workspace`. Cargo applies that to the packages in its subfolders too.
      const pointer = stringAt(packageTable(above), 'workspace');
      if (pointer === undefined) continue;
      const target = attempt(() => realPath(path.resolve(directory, pointer)));
      const root = target === undefined ? undefined : read(target);
      return root && isRoot(root) ? root : manifest;
    }
    return this.linkingRoots.get(manifest.directory) ?? manifest;
  }
}
