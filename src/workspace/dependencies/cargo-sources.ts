import path from 'node:path';
import { cached, groupBy } from '../../support/collections.js';
import { attempt } from '../../support/errors.js';
import { cargoHome } from '../manifest/cargo-home.js';
import type { CargoConfig } from './cargo-config.js';
import { registryNamed } from './declared-source.js';
import { bytesOf, exists, listDirectory, namesIn } from '../files/disk.js';
import { CHECKSUMS } from '../files/external.js';
import type { LockedPackage } from './lockfile.js';
import type { ManifestCache, Package } from '../manifest/manifest.js';
import {
  CRATES_IO,
  CRATES_IO_NAME,
  CRATES_IO_SPARSE_HOST,
  gitSource,
  hostOf,
  isSameSource,
  registrySource,
  type SourceId,
} from './source-id.js';

/** Where cargo really gets the packages of a source, after source replacement. */
export type EffectiveSource = SourceId | { kind: 'directory'; directory: string } | { kind: 'local-registry' };

function configuredSource(name: string, config: CargoConfig): EffectiveSource | undefined {
  const field = (key: string): string | undefined => config.string(['source', name], key);
  const [registry, git, directory] = [field('registry'), field('git'), config.path(['source', name], 'directory')];
  if (directory !== undefined) return { kind: 'directory', directory };
  if (field('local-registry') !== undefined) return { kind: 'local-registry' };
  if (registry !== undefined) return registrySource(registry);
  if (git !== undefined) return gitSource(git, field);
  return name === CRATES_IO_NAME ? CRATES_IO : undefined;
}

/**
 * Follows `replace-with` in cargo's configuration. Undefined if the chain is circular or ends at an undefined source.
 */
export function effectiveSourceOf(source: SourceId, config: CargoConfig): EffectiveSource | undefined {
  const names = config.keys('source');
  const isThis = (name: string): boolean => {
    if (name === CRATES_IO_NAME && isSameSource(source, CRATES_IO)) return true;
    const effective = configuredSource(name, config);
    return effective !== undefined && 'url' in effective && isSameSource(effective, source);
  };
  const first = names.find(isThis);
  if (first === undefined) return source;
  const chain = new Set([first]);
  for (const name of chain) {
    if (!names.includes(name)) return registryNamed(name, config);
    const next = config.string(['source', name], 'replace-with');
    if (next === undefined) return configuredSource(name, config);
    chain.add(next);
  }
  return undefined;
}

function* manifestDirectories(directory: string): Generator<string> {
  const entries = attempt(() => listDirectory(directory)) ?? [];
  const hasManifest = entries.some(({ name }) => name === 'Cargo.toml');
  if (hasManifest) yield directory;
  for (const entry of entries) {
    if (entry.isDirectory() && entry.name !== '.git' && !(hasManifest && entry.name === 'target'))
      yield* manifestDirectories(path.join(directory, entry.name));
  }
}

/**
 * Cargo names its cache folders `<label>-<hash>`. The hash differs between cargo releases, so only the label is
 * matched.
 */
function cacheFolders(parent: string, labels: readonly string[]): string[] {
  return namesIn(parent).filter((name) => labels.includes(name.replace(/-[\da-f]+(-shallow)?$/, '')));
}

function registryPath(...steps: string[]): string {
  return path.join(cargoHome(), 'registry', ...steps);
}

function releaseOf({ name, version }: LockedPackage): string {
  return `${name}-${version}`;
}

/**
 * Whether the cached `.crate` file has the checksum in Cargo.lock. Undefined if the file or the checksum is missing.
 */
function hasLockedArchive(folder: string, locked: LockedPackage): boolean | undefined {
  const archive = bytesOf(registryPath('cache', folder, `${releaseOf(locked)}.crate`));
  if (!archive || locked.checksum === undefined) return undefined;
  // `node:crypto` is slow to load and rarely needed, so it is not imported at the top.
  return process.getBuiltinModule('node:crypto').createHash('sha256').update(archive).digest('hex') === locked.checksum;
}

/** The folders in which cargo may have unpacked a package. If one host has several registries, the checksum decides. */
function registryFolders(locked: LockedPackage, registry: SourceId | { kind: 'local-registry' }): string[] {
  const onHost = (host: string): string[] =>
    cacheFolders(registryPath('src'), [host]).filter((folder) =>
      exists(registryPath('src', folder, releaseOf(locked))),
    );
  const isRemote = registry.kind !== 'local-registry';
  const [ofCratesIo] = isRemote && isSameSource(registry, CRATES_IO) ? onHost(CRATES_IO_SPARSE_HOST) : [];
  if (ofCratesIo !== undefined) return [ofCratesIo];
  const byChecksumMatch = groupBy(onHost(isRemote ? hostOf(registry) : ''), (folder) =>
    hasLockedArchive(folder, locked),
  );
  return byChecksumMatch.get(true)?.slice(0, 1) ?? byChecksumMatch.get(undefined) ?? [];
}

/**
 * Finds packages in cargo's caches and in vendor folders. If a method returns several packages, we cannot tell which of
 * them cargo uses.
 */
export class DownloadedPackages {
  private readonly vendorFolders = new Map<string, Map<string, Package[]>>();
  private readonly trees = new Map<string, Map<string, Package[]>>();

  constructor(private readonly manifests: ManifestCache) {}

  /** Undefined if the package has not been downloaded. Empty if it should be on disk but cannot be read. */
  find(locked: LockedPackage, effective: EffectiveSource): Package[] | undefined {
    if (effective.kind === 'directory') return this.vendored(locked, effective.directory);
    if (effective.kind === 'git') return this.checkedOut(locked, effective);
    const folders = registryFolders(locked, effective);
    if (folders.length === 0) return undefined;
    return folders.flatMap((folder) => this.matchingIn(locked, registryPath('src', folder), [releaseOf(locked)]));
  }

  /** The packages called `name` at any depth under a directory. */
  under(directory: string, name: string): Package[] {
    const byName = cached(this.trees, directory, () =>
      groupBy(
        [...manifestDirectories(directory)].flatMap((one) => this.manifests.packageAt(one) ?? []),
        (pkg) => pkg.name,
      ),
    );
    return byName.get(name) ?? [];
  }

  /** Exact copies of a locked package, by checksum, in a vendor folder that cargo's configuration does not mention. */
  copies(locked: LockedPackage, directory: string): Package[] {
    const isCopy = ({ manifest }: Package): boolean =>
      bytesOf(path.join(manifest.directory, CHECKSUMS))?.includes(`"package":"${locked.checksum}"`) ?? false;
    return this.matchingIn(locked, directory, [releaseOf(locked), locked.name]).filter(isCopy);
  }

  private matchingIn({ name, version }: LockedPackage, parent: string, folders: readonly string[]): Package[] {
    return folders
      .flatMap((folder) => this.manifests.packageAt(path.join(parent, folder)) ?? [])
      .filter((pkg) => pkg.name === name && pkg.version === version);
  }

  private vendored(locked: LockedPackage, directory: string): Package[] {
    const usual = this.matchingIn(locked, directory, [releaseOf(locked), locked.name]);
    if (usual.length > 0) return usual;
    // Cargo identifies a vendored package by its manifest, so its folder may have any name.
    const byName = cached(this.vendorFolders, directory, () => {
      const folders = namesIn(directory).filter((name) => !name.startsWith('.'));
      const packages = folders.flatMap((folder) => this.manifests.packageAt(path.join(directory, folder)) ?? []);
      return groupBy(packages, ({ name }) => name);
    });
    return (byName.get(locked.name) ?? []).filter(({ version }) => version === locked.version);
  }

  private checkedOut({ name, version, commit }: LockedPackage, { url }: SourceId): Package[] | undefined {
    const checkouts = path.join(cargoHome(), 'git', 'checkouts');
    const checkout = cacheFolders(checkouts, [url.slice(url.lastIndexOf('/') + 1), '_empty'])
      .flatMap((repository) => namesIn(path.join(checkouts, repository)).map((one) => path.join(repository, one)))
      .find((folder) => commit?.startsWith(path.basename(folder)));
    if (checkout === undefined) return undefined;
    return this.under(path.join(checkouts, checkout), name).filter((pkg) => pkg.version === version);
  }
}
