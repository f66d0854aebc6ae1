import path from 'node:path';
import { groupBy, lazy } from '../../support/collections.js';
import type { CargoConfig } from './cargo-config.js';
import { type DownloadedPackages, effectiveSourceOf } from './cargo-sources.js';
import type { DependencyEntry } from '../manifest/declarations.js';
import { declaredSourceOf } from './declared-source.js';
import { exists } from '../files/disk.js';
import { type LockedPackage, Lockfile, lockfileOf } from './lockfile.js';
import type { Manifest, ManifestCache, Package } from '../manifest/manifest.js';
import { type CargoPatchEntry, patchesOf, replacementOf } from './overrides.js';
import { isScript } from '../manifest/script.js';
import { isSameSource, type SourceId } from './source-id.js';
import { satisfies } from './versions.js';

/**
 * A package that was found on disk. `locked` is its entry in Cargo.lock, and is set only if it comes from a registry or
 * git.
 */
export interface ResolvedPackage {
  pkg: Package;
  locked?: LockedPackage;
}

/**
 * The result of looking for a dependency's source. `unfetched` means that `cargo fetch` would download it. `unknown`
 * means that we cannot tell which package cargo would use.
 */
export type DependencyLookup = ResolvedPackage | 'unfetched' | 'unknown';

/**
 * Repeats cargo's choice of a package for each dependency in the build of one workspace. See
 * https://doc.rust-lang.org/cargo/reference/overriding-dependencies.html.
 */
export class DependencyResolver {
  constructor(
    private readonly root: Manifest,
    private readonly config: CargoConfig,
    private readonly manifests: ManifestCache,
    private readonly stores: DownloadedPackages,
  ) {}

  private readonly patchesByName = lazy(() =>
    groupBy(patchesOf(this.root, this.config), ({ packageName }) => packageName),
  );

  private readonly lockfile = lazy((): Lockfile => {
    const moved = this.config.path(['resolver'], 'lockfile-path');
    return moved !== undefined && exists(moved) ? new Lockfile(moved) : lockfileOf(this.root);
  });

  /** Throws a FileError if the answer depends on the lock file and that is broken. */
  resolve(dependent: ResolvedPackage, declared: DependencyEntry): DependencyLookup {
    for (const directory of this.config.overridePaths()) {
      const [pkg, other] = this.stores.under(directory, declared.packageName);
      if (pkg) return other ? 'unknown' : { pkg };
    }
    // In a package from git, a path dependency means another package of the same repository.
    const requested =
      declared.directory === undefined ? declaredSourceOf(declared, this.config) : dependent.locked?.source;
    if (!requested) return this.atPath(declared);
    const choice = this.fromSource(dependent, declared, requested);
    return choice === 'unfetched' && isScript(this.root) ? 'unknown' : choice;
  }

  private atPath({ directory, packageName }: DependencyEntry): ResolvedPackage | 'unknown' {
    const pkg = directory === undefined ? undefined : this.manifests.packageAt(directory);
    return pkg?.name === packageName ? { pkg } : 'unknown';
  }

  private fromSource(dependent: ResolvedPackage, declared: DependencyEntry, requested: SourceId): DependencyLookup {
    const { packageName, requirement } = declared;
    const lockfile = this.lockfile();
    if (lockfile.error) throw lockfile.error;
    const patches = (this.patchesByName().get(packageName) ?? []).filter(({ url }) => url === requested.url);
    const listed = lockfile.dependenciesOf(dependent.locked ?? lockfile.entryOf(dependent.pkg), packageName);
    // For a published package, the registry's index decides which registry each dependency comes from, and the manifest
    // may disagree. So accept any registry.
    const isFromRequestedSource = ({ source }: LockedPackage): boolean =>
      isSameSource(source, requested) || (dependent.locked?.source?.kind === 'registry' && source?.kind === 'registry');
    // Cargo ignores a locked version that no longer meets the requirement. For a dependency that was just added, it
    // reuses the version that is locked for other packages.
    const isNew = listed.length === 0 && !dependent.locked && patches.length === 0;
    const [locked, other] = (isNew ? lockfile.named(packageName) : listed).filter(
      (one) =>
        satisfies(one.version, requirement) &&
        (isFromRequestedSource(one) || patches.some((patch) => this.provides(patch, one))),
    );
    if (other) return isNew ? 'unfetched' : 'unknown';
    if (locked) return this.afterPatches(locked, patches);
    // The lock file omits this dependency, for example because it is optional and no feature enables it.
    if (dependent.locked && listed.length === 0) return 'unknown';
    if (!effectiveSourceOf(requested, this.config)) return 'unknown';
    // If no version is locked, cargo prefers a patch to any published release.
    const choices = patches.map((patch) => this.atPath(patch));
    const [choice, otherChoice] = choices.filter((one) => one === 'unknown' || satisfies(one.pkg.version, requirement));
    return choice && choice !== 'unknown' && !otherChoice ? choice : 'unfetched';
  }

  /** Whether a locked package comes from this `[patch]` or `[replace]` entry. */
  private provides(override: DependencyEntry, locked: LockedPackage): boolean {
    const source = declaredSourceOf(override, this.config);
    if (source) return isSameSource(locked.source, source) && satisfies(locked.version, override.requirement);
    return !locked.source && override.directory !== undefined;
  }

  private afterPatches(locked: LockedPackage, patches: readonly CargoPatchEntry[]): DependencyLookup {
    for (const patch of patches) {
      const choice = this.atPath(patch);
      if (choice !== 'unknown' && choice.pkg.version === locked.version) return choice;
    }
    if (!locked.source) return 'unfetched';
    const known = [...this.lockfile().named(locked.name), ...this.lockfile().unusedPatches()];
    const isKnown = (patch: CargoPatchEntry): boolean =>
      known.some((one) => one.name === locked.name && this.provides(patch, one));
    // A `[patch]` entry that Cargo.lock does not mention was added after it was written, so cargo must resolve again.
    return patches.every(isKnown) ? this.afterReplacement(locked, locked.source) : 'unfetched';
  }

  private afterReplacement(locked: LockedPackage, source: SourceId): DependencyLookup {
    const replacement = replacementOf(this.root, locked);
    if (!replacement) return this.onDisk(locked, source);
    if (replacement.directory !== undefined) return this.atPath(replacement);
    const substitute = locked.replacement === undefined ? undefined : this.lockfile().referredTo(locked.replacement);
    return substitute?.source && this.provides(replacement, substitute)
      ? this.onDisk(substitute, substitute.source)
      : 'unfetched';
  }

  private onDisk(locked: LockedPackage, source: SourceId): DependencyLookup {
    const effective = effectiveSourceOf(source, this.config);
    if (!effective) return 'unknown';
    const found = this.stores.find(locked, effective);
    if (found) return found[0] && found.length === 1 ? { pkg: found[0], locked } : 'unknown';
    const [copy] = this.stores.copies(locked, path.join(this.root.directory, 'vendor'));
    return copy ? { pkg: copy, locked } : 'unfetched';
  }
}
