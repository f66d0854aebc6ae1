import path from 'node:path';
import { cached } from '../../support/collections.js';
import { attempt, FileError } from '../../support/errors.js';
import { ancestors, entryIn, isInside } from '../../support/paths.js';
import { cargoHome } from '../dependencies/cargo-config.js';
import { exists, realPath } from '../files/disk.js';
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

/** Cargo looks for a root neither above its own home nor from the copy that `cargo package` builds. */
function* rootCandidates(start: string): Generator<string> {
  for (const directory of ancestors(start)) {
    if (directory.endsWith(path.join(path.sep, 'target', 'package'))) return;
    yield directory;
    if (directory === cargoHome()) return;
  }
}

export function excludes(root: Manifest, directory: string): boolean {
  const workspace = tableAt(root.table, 'workspace');
  const covers = (key: string): boolean =>
    stringsAt(workspace, key).some((entry) => isInside(path.resolve(root.directory, entry), directory));
  return covers('exclude') && !covers('members');
}

/** Reads each Cargo.toml once, when first asked. A broken one throws the same FileError each time. */
export class Manifests {
  private readonly manifests = new Map<string, Manifest | FileError | undefined>();
  private readonly packages = new Map<Manifest, Package | undefined>();
  private readonly nearestByDirectory = new Map<string, Manifest | undefined>();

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

  /** Undefined for a workspace root that is no package itself. */
  packageOf(manifest: Manifest | undefined): Package | undefined {
    return manifest && cached(this.packages, manifest, () => this.readPackage(manifest));
  }

  /** The package in a directory, if there is one that can be read. */
  packageAt(directory: string): Package | undefined {
    return exists(directory) ? attempt(() => this.packageOf(this.in(realPath(directory)))) : undefined;
  }

  /** Whether the manifest that covers a directory cannot be read, or the one that it inherits from. */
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

  /** A broken manifest further up is an error only where the edition depends on it. */
  private rootOf(manifest: Manifest, isNeeded: boolean): Manifest {
    if (isRoot(manifest)) return manifest;
    const read = (directory: string): Manifest | undefined =>
      isNeeded ? this.in(directory) : attempt(() => this.in(directory));
    for (const directory of rootCandidates(manifest.directory)) {
      const above = read(directory);
      if (!above) continue;
      if (isRoot(above) && !excludes(above, manifest.directory)) return above;
      // The pointer of a package holds for those in its subfolders too.
      const pointer = stringAt(packageTable(above), 'workspace');
      if (pointer === undefined) continue;
      const target = attempt(() => realPath(path.resolve(directory, pointer)));
      const root = target === undefined ? undefined : read(target);
      return root && isRoot(root) ? root : manifest;
    }
    return manifest;
  }
}
