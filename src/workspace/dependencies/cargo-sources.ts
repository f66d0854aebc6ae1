import path from 'node:path';
import { cached, groupBy } from '../../support/collections.js';
import { attempt } from '../../support/errors.js';
import { type CargoConfig, cargoHome } from './cargo-config.js';
import { registryNamed } from '../manifest/declarations.js';
import { bytesOf, exists, listDirectory, namesIn } from '../files/disk.js';
import { CHECKSUMS } from '../files/external.js';
import type { LockedPackage } from './lockfile.js';
import type { Manifests, Package } from '../manifest/manifest.js';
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

/** Where cargo takes the packages of a source from. */
export type Supply = SourceId | { kind: 'directory'; directory: string } | { kind: 'local-registry' };

function configuredSupply(name: string, config: CargoConfig): Supply | undefined {
  const field = (key: string): string | undefined => config.string(['source', name], key);
  const [registry, git, directory] = [field('registry'), field('git'), config.path(['source', name], 'directory')];
  if (directory !== undefined) return { kind: 'directory', directory };
  if (field('local-registry') !== undefined) return { kind: 'local-registry' };
  if (registry !== undefined) return registrySource(registry);
  if (git !== undefined) return gitSource(git, field);
  return name === CRATES_IO_NAME ? CRATES_IO : undefined;
}

/** Follows the chain of `replace-with`; undefined if it leads nowhere. */
export function supplyOf(source: SourceId, config: CargoConfig): Supply | undefined {
  const names = config.keys('source');
  const isThis = (name: string): boolean => {
    if (name === CRATES_IO_NAME && isSameSource(source, CRATES_IO)) return true;
    const supply = configuredSupply(name, config);
    return supply !== undefined && 'url' in supply && isSameSource(supply, source);
  };
  const first = names.find(isThis);
  if (first === undefined) return source;
  const chain = new Set([first]);
  for (const name of chain) {
    if (!names.includes(name)) return registryNamed(name, config);
    const next = config.string(['source', name], 'replace-with');
    if (next === undefined) return configuredSupply(name, config);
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

/** A folder of cargo's caches is named `<label>-<hash>`, with a hash that differs between its releases. */
function cacheFolders(parent: string, labels: readonly string[]): string[] {
  return namesIn(parent).filter((name) => labels.includes(name.replace(/-[\da-f]+(-shallow)?$/, '')));
}

function registryPath(...steps: string[]): string {
  return path.join(cargoHome(), 'registry', ...steps);
}

function releaseOf({ name, version }: LockedPackage): string {
  return `${name}-${version}`;
}

/** Whether the archive that a registry's folder has is the locked one; undefined if nothing tells. */
function hasLockedArchive(folder: string, locked: LockedPackage): boolean | undefined {
  const archive = bytesOf(registryPath('cache', folder, `${releaseOf(locked)}.crate`));
  if (!archive || locked.checksum === undefined) return undefined;
  // Few runs come here, and the module is slow to load.
  return process.getBuiltinModule('node:crypto').createHash('sha256').update(archive).digest('hex') === locked.checksum;
}

/** The folders in which cargo may have unpacked a package. Registries on one host are told apart by its checksum. */
function registryFolders(locked: LockedPackage, registry: SourceId | { kind: 'local-registry' }): string[] {
  const onHost = (host: string): string[] =>
    cacheFolders(registryPath('src'), [host]).filter((folder) =>
      exists(registryPath('src', folder, releaseOf(locked))),
    );
  const isRemote = registry.kind !== 'local-registry';
  const [ofCratesIo] = isRemote && isSameSource(registry, CRATES_IO) ? onHost(CRATES_IO_SPARSE_HOST) : [];
  if (ofCratesIo !== undefined) return [ofCratesIo];
  const byVerdict = groupBy(onHost(isRemote ? hostOf(registry) : ''), (folder) => hasLockedArchive(folder, locked));
  return byVerdict.get(true)?.slice(0, 1) ?? byVerdict.get(undefined) ?? [];
}

/** Finds packages in cargo's caches and in vendor folders. Where it gives several, cargo's choice is unknown. */
export class Stores {
  private readonly trees = new Map<string, Map<string, Package[]>>();

  constructor(private readonly manifests: Manifests) {}

  /** Undefined if it has not been downloaded; none if it should be there and cannot be read. */
  find(locked: LockedPackage, supply: Supply): Package[] | undefined {
    if (supply.kind === 'directory') return this.vendored(locked, supply.directory);
    if (supply.kind === 'git') return this.checkedOut(locked, supply);
    const folders = registryFolders(locked, supply);
    if (folders.length === 0) return undefined;
    return folders.flatMap((folder) => this.among(locked, registryPath('src', folder), [releaseOf(locked)]));
  }

  /** The packages of a name at any depth under a directory. */
  under(directory: string, name: string): Package[] {
    const byName = cached(this.trees, directory, () =>
      groupBy(
        [...manifestDirectories(directory)].flatMap((one) => this.manifests.packageAt(one) ?? []),
        (pkg) => pkg.name,
      ),
    );
    return byName.get(name) ?? [];
  }

  /** Copies of the very archive that is locked, in a vendor folder that cargo is not told of. */
  copies(locked: LockedPackage, directory: string): Package[] {
    const isCopy = ({ manifest }: Package): boolean =>
      bytesOf(path.join(manifest.directory, CHECKSUMS))?.includes(`"package":"${locked.checksum}"`) ?? false;
    return this.among(locked, directory, [releaseOf(locked), locked.name]).filter(isCopy);
  }

  private among({ name, version }: LockedPackage, parent: string, folders: readonly string[]): Package[] {
    return folders
      .flatMap((folder) => this.manifests.packageAt(path.join(parent, folder)) ?? [])
      .filter((pkg) => pkg.name === name && pkg.version === version);
  }

  private vendored(locked: LockedPackage, directory: string): Package[] {
    const usual = this.among(locked, directory, [releaseOf(locked), locked.name]);
    if (usual.length > 0) return usual;
    // Cargo goes by the manifests, whatever the folders are called.
    const visible = namesIn(directory).filter((name) => !name.startsWith('.'));
    return this.among(locked, directory, visible);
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
