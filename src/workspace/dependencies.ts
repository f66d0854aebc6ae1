import { cached, unique } from '../support/collections.js';
import { attempt } from '../support/errors.js';
import { configsOf, sourceDirectories } from './cargo-sources.js';
import { type Declaration, declaration, declarationsOf } from './declarations.js';
import { realPath } from './disk.js';
import { lockedDependency, type LockedPackage, lockedPackages } from './lockfile.js';
import type { Manifest, Manifests, Package } from './manifest.js';
import { libraryName } from './targets.js';
import { stringAt, type Table, tableAt } from './toml.js';

function patchedDirectories(root: Manifest, name: string): string[] {
  const inTable = (base: string, table: Table): Declaration[] =>
    Object.values(tableAt(table, 'patch') ?? {})
      .flatMap((patches) => Object.entries(tableAt(patches) ?? {}))
      .map(([key, value]) => declaration(key, value, base));
  return [{ base: root.directory, table: root.table }, ...configsOf(root)]
    .flatMap(({ base, table }) => inTable(base, table))
    .flatMap(({ packageName, directory }) => (packageName === name && directory !== undefined ? [directory] : []));
}

/** Finds the sources of a package's dependencies, where they are on disk. */
export class Dependencies {
  /** For a dependency, the workspace whose lock file chose it, and its entry there. */
  private readonly origins = new Map<Package, { root: Manifest; locked: LockedPackage | undefined }>();
  private readonly located = new Map<Declaration, Package | undefined>();

  constructor(private readonly manifests: Manifests) {}

  /** The packages that `name` may stand for in `pkg`, as platforms can differ; undefined for one not on disk. */
  named(pkg: Package, name: string): (Package | undefined)[] {
    const declarations = declarationsOf(pkg);
    const byKey = declarations.filter(({ key }) => key.replaceAll('-', '_') === name);
    if (byKey.length > 0) return unique(byKey.map((declared) => this.locate(pkg, declared)));
    // A library may be named unlike its package, as md5 is in md-5.
    return this.all(pkg)
      .filter((dependency) => libraryName(dependency) === name)
      .slice(0, 1);
  }

  declares(pkg: Package, name: string): boolean {
    return declarationsOf(pkg).some(({ key }) => key.replaceAll('-', '_') === name);
  }

  /** Whether `cargo fetch` would bring the source of what `name` stands for in `pkg`. */
  isUnfetched(pkg: Package, name: string): boolean {
    return declarationsOf(pkg).some(
      (declared) =>
        declared.key.replaceAll('-', '_') === name && declared.directory === undefined && !this.locate(pkg, declared),
    );
  }

  /** Those of `candidates` that depend on `pkg` in any way, directly or through one another. */
  dependentsAmong(candidates: readonly Package[], pkg: Package): Package[] {
    const reached = new Set([pkg]);
    for (const used of reached) {
      const leadsThere = (user: Package, declared: Declaration): boolean =>
        declared.packageName === used.name && this.locate(user, declared) === used;
      for (const user of candidates)
        if (declarationsOf(user).some((declared) => leadsThere(user, declared))) reached.add(user);
    }
    return [...reached].slice(1);
  }

  private all(pkg: Package): Package[] {
    return declarationsOf(pkg).flatMap((declared) => this.locate(pkg, declared) ?? []);
  }

  private locate(pkg: Package, declared: Declaration): Package | undefined {
    return cached(this.located, declared, () => {
      const origin = this.origins.get(pkg);
      const root = origin?.root ?? pkg.root;
      if (declared.directory !== undefined) return this.open(declared.directory, root, undefined);
      const dependent = origin?.locked ?? lockedPackages(root, pkg.name).find(({ source }) => source === undefined);
      const locked = lockedDependency(root, dependent, declared.packageName, declared.requirement);
      const directories = locked?.source
        ? sourceDirectories(root, locked)
        : patchedDirectories(root, declared.packageName);
      for (const directory of directories) {
        const found = this.open(directory, root, locked);
        if (found) return found;
      }
      return undefined;
    });
  }

  private open(directory: string, root: Manifest, locked: LockedPackage | undefined): Package | undefined {
    const pkg = attempt(() => this.manifests.packageOf(this.manifests.in(realPath(directory))));
    if (!pkg) return undefined;
    const version = stringAt(tableAt(pkg.manifest.table, 'package'), 'version');
    if (locked && (pkg.name !== locked.name || (version ?? locked.version) !== locked.version)) return undefined;
    if (!this.origins.has(pkg)) this.origins.set(pkg, { root, locked });
    return pkg;
  }
}
