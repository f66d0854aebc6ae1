import path from 'node:path';
import { lazy } from '../../support/collections.js';
import type { CargoConfig } from './cargo-config.js';
import { type Stores, supplyOf } from './cargo-sources.js';
import { type Declaration, sourceAskedBy } from '../manifest/declarations.js';
import { exists } from '../files/disk.js';
import { type LockedPackage, Lockfile, lockfileOf } from './lockfile.js';
import type { Manifest, Manifests, Package } from '../manifest/manifest.js';
import { type Patch, patchesOf, replacementOf } from './overrides.js';
import { isScript } from '../manifest/script.js';
import { isSameSource, type SourceId } from './source-id.js';
import { satisfies } from './versions.js';

/** A package in a build, with its entry in the lock file if that is not the one for its path. */
export interface Chosen {
  pkg: Package;
  locked?: LockedPackage;
}

/** `unfetched` if `cargo fetch` would make the source readable, `unknown` if we cannot follow cargo. */
export type Choice = Chosen | 'unfetched' | 'unknown';

/** The sources that cargo chooses for the dependencies in one workspace's build. */
export class Resolution {
  constructor(
    private readonly root: Manifest,
    private readonly config: CargoConfig,
    private readonly manifests: Manifests,
    private readonly stores: Stores,
  ) {}

  private readonly patches = lazy((): Patch[] => patchesOf(this.root, this.config));

  private readonly lockfile = lazy((): Lockfile => {
    const moved = this.config.path(['resolver'], 'lockfile-path');
    return moved !== undefined && exists(moved) ? new Lockfile(moved) : lockfileOf(this.root);
  });

  /** Throws a FileError if that takes the lock file and it is broken. */
  choose(dependent: Chosen, declared: Declaration): Choice {
    for (const directory of this.config.overridePaths()) {
      const [pkg, other] = this.stores.under(directory, declared.packageName);
      if (pkg) return other ? 'unknown' : { pkg };
    }
    // In a package from git, a path stands for another package of the same repository.
    const asked = declared.directory === undefined ? sourceAskedBy(declared, this.config) : dependent.locked?.source;
    if (!asked) return this.atPath(declared);
    const choice = this.fromSource(dependent, declared, asked);
    return choice === 'unfetched' && isScript(this.root) ? 'unknown' : choice;
  }

  private atPath({ directory, packageName }: Declaration): Chosen | 'unknown' {
    const pkg = directory === undefined ? undefined : this.manifests.packageAt(directory);
    return pkg?.name === packageName ? { pkg } : 'unknown';
  }

  private fromSource(dependent: Chosen, declared: Declaration, asked: SourceId): Choice {
    const { packageName, requirement } = declared;
    const lockfile = this.lockfile();
    if (lockfile.fault) throw lockfile.fault;
    const patches = this.patches().filter((patch) => patch.packageName === packageName && patch.url === asked.url);
    const listed = lockfile.dependenciesOf(dependent.locked ?? lockfile.entryOf(dependent.pkg), packageName);
    // For a published package, its registry's index has the last word on where its dependencies come from.
    const isAsked = ({ source }: LockedPackage): boolean =>
      isSameSource(source, asked) || (dependent.locked?.source?.kind === 'registry' && source?.kind === 'registry');
    // An entry that the manifest has outgrown is one that cargo would choose afresh.
    // For a dependency that is new to a package, it keeps to what is locked for the others.
    const isNew = listed.length === 0 && !dependent.locked && patches.length === 0;
    const [locked, other] = (isNew ? lockfile.named(packageName) : listed).filter(
      (one) =>
        satisfies(one.version, requirement) && (isAsked(one) || patches.some((patch) => this.provides(patch, one))),
    );
    if (other) return isNew ? 'unfetched' : 'unknown';
    if (locked) return this.afterPatches(locked, patches);
    // Such as an optional dependency that no feature turns on.
    if (dependent.locked && listed.length === 0) return 'unknown';
    if (!supplyOf(asked, this.config)) return 'unknown';
    // With nothing locked, cargo prefers a patch to any release.
    const choices = patches.map((patch) => this.atPath(patch));
    const [choice, rival] = choices.filter((one) => one === 'unknown' || satisfies(one.pkg.version, requirement));
    return choice && choice !== 'unknown' && !rival ? choice : 'unfetched';
  }

  /** Whether a locked package is the one that a patch or a replacement brings. */
  private provides(override: Declaration, locked: LockedPackage): boolean {
    const source = sourceAskedBy(override, this.config);
    if (source) return isSameSource(locked.source, source) && satisfies(locked.version, override.requirement);
    return !locked.source && override.directory !== undefined;
  }

  private afterPatches(locked: LockedPackage, patches: readonly Patch[]): Choice {
    for (const patch of patches) {
      const choice = this.atPath(patch);
      if (choice !== 'unknown' && choice.pkg.version === locked.version) return choice;
    }
    if (!locked.source) return 'unfetched';
    const known = [...this.lockfile().named(locked.name), ...this.lockfile().unusedPatches()];
    const isKnown = (patch: Patch): boolean =>
      known.some((one) => one.name === locked.name && this.provides(patch, one));
    // Only cargo can tell what comes of a patch that is newer than the lock file.
    return patches.every(isKnown) ? this.afterReplacement(locked, locked.source) : 'unfetched';
  }

  private afterReplacement(locked: LockedPackage, source: SourceId): Choice {
    const replacement = replacementOf(this.root, locked);
    if (!replacement) return this.stored(locked, source);
    if (replacement.directory !== undefined) return this.atPath(replacement);
    const stand = locked.replacement === undefined ? undefined : this.lockfile().referredTo(locked.replacement);
    return stand?.source && this.provides(replacement, stand) ? this.stored(stand, stand.source) : 'unfetched';
  }

  private stored(locked: LockedPackage, source: SourceId): Choice {
    const supply = supplyOf(source, this.config);
    if (!supply) return 'unknown';
    const found = this.stores.find(locked, supply);
    if (found) return found[0] && found.length === 1 ? { pkg: found[0], locked } : 'unknown';
    const [copy] = this.stores.copies(locked, path.join(this.root.directory, 'vendor'));
    return copy ? { pkg: copy, locked } : 'unfetched';
  }
}
