import os from 'node:os';
import path from 'node:path';
import { memoize } from '../support/collections.js';
import { attempt } from '../support/errors.js';
import { ancestors } from '../support/paths.js';
import { exists, isFile, listDirectory, namesIn } from './disk.js';
import type { LockedPackage } from './lockfile.js';
import type { Manifest } from './manifest.js';
import { readToml, stringAt, type Table, tableAt } from './toml.js';

export function cargoHome(): string {
  return path.resolve(process.env['CARGO_HOME'] || path.join(os.homedir(), '.cargo'));
}

/** Each cargo configuration that applies in a workspace, with the directory that its paths start from. */
export const configsOf = memoize((root: Manifest): { base: string; table: Table }[] =>
  [...ancestors(root.directory)].flatMap((base) => {
    const file = ['config', 'config.toml'].map((name) => path.join(base, '.cargo', name)).find(isFile);
    const table = file === undefined ? undefined : attempt(() => readToml(file));
    return table ? [{ base, table }] : [];
  }),
);

const vendorFolders = memoize((root: Manifest): string[] => {
  const configured = configsOf(root).flatMap(({ base, table }) =>
    Object.values(tableAt(table, 'source') ?? {}).flatMap((source) => {
      const directory = stringAt(tableAt(source), 'directory');
      return directory === undefined ? [] : [path.resolve(base, directory)];
    }),
  );
  return [...configured, path.join(root.directory, 'vendor')].filter(exists);
});

function* directoriesWithManifest(directory: string): Generator<string> {
  for (const entry of attempt(() => listDirectory(directory)) ?? []) {
    if (entry.name === 'Cargo.toml') yield directory;
    else if (entry.isDirectory() && entry.name !== '.git')
      yield* directoriesWithManifest(path.join(directory, entry.name));
  }
}

/** Cargo names a checkout after the start of its commit, which ends the lock file's `source`. */
function* gitCheckouts(source: string): Generator<string> {
  const commit = source.slice(source.lastIndexOf('#') + 1);
  const checkouts = path.join(cargoHome(), 'git', 'checkouts');
  for (const repository of namesIn(checkouts)) {
    for (const revision of namesIn(path.join(checkouts, repository))) {
      if (commit.startsWith(revision)) yield* directoriesWithManifest(path.join(checkouts, repository, revision));
    }
  }
}

/** Directories where cargo may have put the sources of a registry or git package. */
export function* sourceDirectories(root: Manifest, { name, version, source }: LockedPackage): Generator<string> {
  for (const vendor of vendorFolders(root)) {
    yield path.join(vendor, `${name}-${version}`);
    yield path.join(vendor, name);
  }
  if (source?.startsWith('git+')) {
    yield* gitCheckouts(source);
  } else {
    const registries = path.join(cargoHome(), 'registry', 'src');
    for (const registry of namesIn(registries)) yield path.join(registries, registry, `${name}-${version}`);
  }
}
