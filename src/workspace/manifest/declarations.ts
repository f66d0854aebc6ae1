import path from 'node:path';
import { memoize } from '../../support/collections.js';
import type { CargoConfig } from '../dependencies/cargo-config.js';
import type { Package } from './manifest.js';
import { CRATES_IO, CRATES_IO_NAME, gitSource, registrySource, type SourceId } from '../dependencies/source-id.js';
import { stringAt, tableAt } from './toml.js';

/** One entry of a table of dependencies, patches or replacements. */
export interface Declaration {
  key: string;
  packageName: string;
  requirement: string | undefined;
  directory: string | undefined;
  /** Any of its strings, such as `git` or `registry`. */
  field: (name: string) => string | undefined;
}

export interface Dependency extends Declaration {
  isDevelopment: boolean;
}

const SECTIONS = ['dependencies', 'dev-dependencies', 'build-dependencies', 'dev_dependencies', 'build_dependencies'];

export function declaration(key: string, field: Declaration['field'], directory: string | undefined): Declaration {
  return { key, packageName: field('package') ?? key, requirement: field('version'), directory, field };
}

/** An entry of a manifest in the directory `base`. */
export function declarationIn(base: string, key: string, value: unknown): Declaration {
  const table = typeof value === 'string' ? { version: value } : tableAt(value);
  // A path from a named `base`, which only a nightly cargo reads, is not followed.
  const relative = table?.['base'] === undefined ? stringAt(table, 'path') : undefined;
  const directory = relative === undefined ? undefined : path.resolve(base, relative);
  return declaration(key, (name) => stringAt(table, name), directory);
}

/** A package's dependencies of every kind and platform. */
export const declarationsOf = memoize(({ manifest, root }: Package): Dependency[] => {
  const platforms = [manifest.table, ...Object.values(tableAt(manifest.table, 'target') ?? {})];
  const inherited = tableAt(root.table, 'workspace', 'dependencies');
  return platforms.flatMap((platform) =>
    SECTIONS.flatMap((section) =>
      Object.entries(tableAt(platform, section) ?? {}).map(([key, value]) => ({
        ...(tableAt(value)?.['workspace'] === true
          ? declarationIn(root.directory, key, inherited?.[key])
          : declarationIn(manifest.directory, key, value)),
        isDevelopment: section.startsWith('dev'),
      })),
    ),
  );
});

export function registryNamed(name: string, config: CargoConfig): SourceId | undefined {
  if (name === CRATES_IO_NAME) return CRATES_IO;
  const index = config.string(['registries', name], 'index');
  return index === undefined ? undefined : registrySource(index);
}

/** The registry or repository that an entry asks for; undefined for a path, and for a registry that nothing defines. */
export function sourceAskedBy({ field }: Declaration, config: CargoConfig): SourceId | undefined {
  const [git, index] = [field('git'), field('registry-index')];
  if (git !== undefined) return gitSource(git, field);
  if (field('path') !== undefined) return undefined;
  return index === undefined ? registryNamed(field('registry') ?? CRATES_IO_NAME, config) : registrySource(index);
}
