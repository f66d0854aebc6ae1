// Finds the source code of a package's dependencies without running cargo, and without downloading anything.
//
// `Dependencies` is the entry point. For each entry of a manifest, `resolution.ts` repeats cargo's choice from
// Cargo.lock, `[patch]`, `[replace]` and cargo's configuration, and `cargo-sources.ts` finds the chosen package in
// cargo's cache or in a vendor folder. Where cargo's choice cannot be known, the answer is "unknown", never a guess.
// `graph.ts` answers the opposite question: which packages depend on this one?
import { cached, groupBy, memoize, unique } from '../../support/collections.js';
import { attempt, type FileError } from '../../support/errors.js';
import { isInside } from '../../support/paths.js';
import { type Declaration, declarationsOf, declarationsUnderName, type Dependency } from '../manifest/declarations.js';
import type { Manifest, Manifests, Package } from '../manifest/manifest.js';
import { libraryName } from '../manifest/targets.js';
import { CargoConfig } from './cargo-config.js';
import { PackageStores } from './cargo-sources.js';
import { type DependencyLookup, type ResolvedPackage, WorkspaceResolver } from './resolution.js';

export class Dependencies {
  /** The lock files and configuration files that a lookup needed and could not read, by path. */
  readonly fileErrors = new Map<string, FileError>();
  private readonly recordError = (error: FileError): unknown => this.fileErrors.set(error.path, error);
  /** For each dependency found so far, the workspace that first led to it. That one's lock file decides its dependencies. */
  private readonly origins = new Map<Package, { root: Manifest; resolved: ResolvedPackage }>();
  private readonly lookups = new Map<Declaration, DependencyLookup>();
  private readonly stores: PackageStores;

  /** `cwd` must be a real path. */
  constructor(
    private readonly manifests: Manifests,
    private readonly cwd: string,
  ) {
    this.stores = new PackageStores(manifests);
  }

  /**
   * The packages that the extern crate `name` may be in the code of `pkg`. There are several if platforms differ.
   * An entry is undefined if that package is not on disk.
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
  locate(pkg: Package, declaration: Declaration): Package | undefined {
    const lookup = this.lookUp(pkg, declaration);
    return typeof lookup === 'string' ? undefined : lookup.pkg;
  }

  /** A library's name can differ from its package's (`md5` is in `md-5`). Code uses it unless the dependency is renamed. */
  private readonly byLibraryName = memoize((pkg: Package): Map<string, Package[]> => {
    const dependencies = declarationsOf(pkg)
      .filter((declaration) => this.isBuilt(pkg, declaration) && declaration.field('package') === undefined)
      .flatMap((declaration) => this.locate(pkg, declaration) ?? []);
    return groupBy(unique(dependencies), libraryName);
  });

  /** Cargo never builds the dev-dependencies of a package that comes from a registry or from git. */
  private isBuilt(pkg: Package, { isDevelopment }: Dependency): boolean {
    return !isDevelopment || this.origins.get(pkg)?.resolved.locked === undefined;
  }

  private declaredAs(pkg: Package, name: string): Declaration[] {
    return declarationsUnderName(pkg, name).filter((declaration) => this.isBuilt(pkg, declaration));
  }

  private lookUp(pkg: Package, declaration: Declaration): DependencyLookup {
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
  private readonly resolverOf = memoize((root: Manifest): WorkspaceResolver | undefined => {
    const start = isInside(root.directory, this.cwd) ? this.cwd : root.directory;
    const config = attempt(() => new CargoConfig(start), this.recordError);
    return config && new WorkspaceResolver(root, config, this.manifests, this.stores);
  });
}
