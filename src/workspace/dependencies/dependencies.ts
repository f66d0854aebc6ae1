// Finds the source code of a package's dependencies without running cargo, and without downloading anything.
//
// `DependencyLocator` is the entry point. For each entry of a manifest, `resolution.ts` repeats cargo's choice from
// Cargo.lock, `[patch]`, `[replace]` and cargo's configuration, and `cargo-sources.ts` finds the chosen package in
// cargo's cache or in a vendor folder. Where cargo's choice cannot be known, the answer is "unknown", never a guess.
// `graph.ts` answers the opposite question: which packages depend on this one?
import { cached, groupBy, memoize, unique } from '../../support/collections.js';
import { attempt, type FileError } from '../../support/errors.js';
import { isInside } from '../../support/paths.js';
import {
  type DependencyEntry,
  declarationsOf,
  declarationsUnderName,
  type PackageDependency,
} from '../manifest/declarations.js';
import type { Manifest, ManifestCache, Package } from '../manifest/manifest.js';
import { libraryName } from '../manifest/targets.js';
import { CargoConfig } from './cargo-config.js';
import { DownloadedPackages } from './cargo-sources.js';
import { type DependencyLookup, type ResolvedPackage, DependencyResolver } from './resolution.js';

export class DependencyLocator {
  /** The lock files and configuration files that a lookup needed and could not read, by path. */
  readonly fileErrors = new Map<string, FileError>();
  private readonly recordError = (error: FileError): unknown => this.fileErrors.set(error.path, error);
  /**
   * For each dependency found so far, the workspace through which it was first reached. That workspace's Cargo.lock
   * decides the versions of the dependency's own dependencies.
   */
  private readonly origins = new Map<Package, { root: Manifest; resolved: ResolvedPackage }>();
  private readonly lookups = new Map<DependencyEntry, DependencyLookup>();
  private readonly stores: DownloadedPackages;

  /** `cwd` must be a real path. */
  constructor(
    private readonly manifests: ManifestCache,
    private readonly cwd: string,
  ) {
    this.stores = new DownloadedPackages(manifests);
  }

  /**
   * The packages that the crate name `name` may refer to in the code of `pkg`. There are several if the dependency
   * differs between platforms. An entry is undefined if that package is not on disk.
   */
  named(pkg: Package, name: string): (Package | undefined)[] {
    const declarations = this.declaredAs(pkg, name);
    if (declarations.length > 0) return unique(declarations.map((declaration) => this.locate(pkg, declaration)));
    return this.byLibraryName(pkg).get(name) ?? [];
  }

  declares(pkg: Package, name: string): boolean {
    return this.declaredAs(pkg, name).length > 0;
  }

  /** Whether `cargo fetch` would download the source of the extern crate `name`. */
  isUnfetched(pkg: Package, name: string): boolean {
    const lookups = this.declaredAs(pkg, name).map((declaration) => this.lookUp(pkg, declaration));
    return lookups.includes('unfetched') && !lookups.includes('unknown');
  }

  /** The package that one entry in the manifest of `pkg` stands for, if it is on disk. */
  locate(pkg: Package, declaration: DependencyEntry): Package | undefined {
    const lookup = this.lookUp(pkg, declaration);
    return typeof lookup === 'string' ? undefined : lookup.pkg;
  }

  /**
   * A package's dependencies by the name of their library, which can differ from the package's name (`md5` is in
   * `md-5`). Code uses the library's name unless the manifest renames the dependency.
   */
  private readonly byLibraryName = memoize((pkg: Package): Map<string, Package[]> => {
    const dependencies = declarationsOf(pkg)
      .filter((declaration) => this.isBuilt(pkg, declaration) && declaration.field('package') === undefined)
      .flatMap((declaration) => this.locate(pkg, declaration) ?? []);
    return groupBy(unique(dependencies), libraryName);
  });

  /** Cargo never builds the dev-dependencies of a package that comes from a registry or from git. */
  private isBuilt(pkg: Package, { isDevelopment }: PackageDependency): boolean {
    return !isDevelopment || this.origins.get(pkg)?.resolved.locked === undefined;
  }

  private declaredAs(pkg: Package, name: string): DependencyEntry[] {
    return declarationsUnderName(pkg, name).filter((declaration) => this.isBuilt(pkg, declaration));
  }

  private lookUp(pkg: Package, declaration: DependencyEntry): DependencyLookup {
    return cached(this.lookups, declaration, () => {
      const { root, resolved } = this.origins.get(pkg) ?? { root: pkg.root, resolved: { pkg } };
      const found = attempt(() => this.resolverOf(root)?.resolve(resolved, declaration), this.recordError) ?? 'unknown';
      if (typeof found !== 'string') cached(this.origins, found.pkg, () => ({ root, resolved: found }));
      return found;
    });
  }

  /**
   * Cargo reads its configuration from the directory that it is run in. If the user is outside this workspace, we
   * assume that they would run cargo in its root.
   */
  private readonly resolverOf = memoize((root: Manifest): DependencyResolver | undefined => {
    const start = isInside(root.directory, this.cwd) ? this.cwd : root.directory;
    const config = attempt(() => new CargoConfig(start), this.recordError);
    return config && new DependencyResolver(root, config, this.manifests, this.stores);
  });
}
