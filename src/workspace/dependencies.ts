import path from 'node:path';
import { cached, memoize, unique } from '../support/collections.js';
import { attempt } from '../support/errors.js';
import { configsOf, sourceDirectories } from './cargo-sources.js';
import { realPath } from './disk.js';
import { lockedDependency, type LockedPackage, lockedPackages } from './lockfile.js';
import type { Manifest, Manifests, Package } from './manifest.js';
import { libraryName } from './targets.js';
import { stringAt, type Table, tableAt } from './toml.js';

interface Declaration {
  key: string;
  packageName: string;
  requirement: string;
  directory: string | undefined;
}

const SECTIONS = ['dependencies', 'dev-dependencies', 'build-dependencies', 'dev_dependencies', 'build_dependencies'];

function declaration(key: string, value: unknown, base: string): Declaration {
  const table = tableAt(value);
  const relative = stringAt(table, 'path');
  return {
    key,
    packageName: stringAt(table, 'package') ?? key,
    requirement: typeof value === 'string' ? value : (stringAt(table, 'version') ?? ''),
    directory: relative === undefined ? undefined : path.resolve(base, relative),
  };
}

const declarationsOf = memoize(({ manifest, root }: Package): Declaration[] => {
  const platforms = [manifest.table, ...Object.values(tableAt(manifest.table, 'target') ?? {})];
  return platforms
    .flatMap((platform) => SECTIONS.flatMap((section) => Object.entries(tableAt(platform, section) ?? {})))
    .map(([key, value]) =>
      tableAt(value)?.['workspace'] === true
        ? declaration(key, tableAt(root.table, 'workspace', 'dependencies')?.[key], root.directory)
        : declaration(key, value, manifest.directory),
    );
});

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
