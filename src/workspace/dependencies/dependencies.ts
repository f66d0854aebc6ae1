import { cached, memoize, unique } from '../../support/collections.js';
import { attempt, type FileError } from '../../support/errors.js';
import { isInside } from '../../support/paths.js';
import { CargoConfig } from './cargo-config.js';
import { Stores } from './cargo-sources.js';
import { type Declaration, declarationsOf } from '../manifest/declarations.js';
import type { Manifest, Manifests, Package } from '../manifest/manifest.js';
import { type Choice, type Chosen, Resolution } from './resolution.js';
import { libraryName } from '../manifest/targets.js';

/** Finds the sources of a package's dependencies, where they are on disk. */
export class Dependencies {
  /** By path, the lock and configuration files that a look-up needed and could not read. */
  readonly faults = new Map<string, FileError>();
  private readonly noteFault = (fault: FileError): unknown => this.faults.set(fault.path, fault);
  /** For a dependency, the workspace whose build chose it. */
  private readonly origins = new Map<Package, { root: Manifest; chosen: Chosen }>();
  private readonly choices = new Map<Declaration, Choice>();
  private readonly stores: Stores;

  /** `cwd` is a real path. */
  constructor(
    private readonly manifests: Manifests,
    private readonly cwd: string,
  ) {
    this.stores = new Stores(manifests);
  }

  /** The packages that `name` may stand for in `pkg`, as platforms can differ; undefined for one not on disk. */
  named(pkg: Package, name: string): (Package | undefined)[] {
    const byKey = this.withKey(pkg, name);
    if (byKey.length > 0) return unique(byKey.map((declared) => this.locate(pkg, declared)));
    // A library may be named unlike its package, as md5 is in md-5, unless the dependency is renamed.
    return unique(
      this.inForce(pkg)
        .filter((declared) => declared.field('package') === undefined)
        .flatMap((declared) => this.locate(pkg, declared) ?? [])
        .filter((dependency) => libraryName(dependency) === name),
    );
  }

  declares(pkg: Package, name: string): boolean {
    return this.withKey(pkg, name).length > 0;
  }

  /** Whether `cargo fetch` would bring the source of what `name` stands for in `pkg`. */
  isUnfetched(pkg: Package, name: string): boolean {
    const choices = this.withKey(pkg, name).map((declared) => this.choose(pkg, declared));
    return choices.includes('unfetched') && !choices.includes('unknown');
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

  /** Nobody builds the tests of a package from a registry or from git. */
  private inForce(pkg: Package): Declaration[] {
    const isForeign = this.origins.get(pkg)?.chosen.locked !== undefined;
    return declarationsOf(pkg).filter(({ isDevelopment }) => !(isForeign && isDevelopment));
  }

  private withKey(pkg: Package, name: string): Declaration[] {
    return this.inForce(pkg).filter(({ key }) => key.replaceAll('-', '_') === name);
  }

  private locate(pkg: Package, declared: Declaration): Package | undefined {
    const choice = this.choose(pkg, declared);
    return typeof choice === 'string' ? undefined : choice.pkg;
  }

  private choose(pkg: Package, declared: Declaration): Choice {
    return cached(this.choices, declared, () => {
      const { root, chosen } = this.origins.get(pkg) ?? { root: pkg.root, chosen: { pkg } };
      const choice = attempt(() => this.resolutionOf(root)?.choose(chosen, declared), this.noteFault) ?? 'unknown';
      if (typeof choice !== 'string') cached(this.origins, choice.pkg, () => ({ root, chosen: choice }));
      return choice;
    });
  }

  /** Cargo reads its configuration from where it is run, which for a workspace elsewhere we take to be the root. */
  private readonly resolutionOf = memoize((root: Manifest): Resolution | undefined => {
    const start = isInside(root.directory, this.cwd) ? this.cwd : root.directory;
    const config = attempt(() => new CargoConfig(start), this.noteFault);
    return config && new Resolution(root, config, this.manifests, this.stores);
  });
}
