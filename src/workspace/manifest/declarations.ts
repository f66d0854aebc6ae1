import path from 'node:path';
import { groupBy, memoize } from '../../support/collections.js';
import type { Package } from './manifest.js';
import { stringAt, tableAt } from './toml.js';

/** One entry of a table of dependencies, patches or replacements. */
export interface DependencyEntry {
  key: string;
  packageName: string;
  requirement: string | undefined;
  directory: string | undefined;
  /** Reads one of the entry's string fields, such as `git` or `registry`. */
  field: (name: string) => string | undefined;
}

export interface PackageDependency extends DependencyEntry {
  isDevelopment: boolean;
}

const SECTIONS = ['dependencies', 'dev-dependencies', 'build-dependencies', 'dev_dependencies', 'build_dependencies'];

export function declaration(
  key: string,
  field: DependencyEntry['field'],
  directory: string | undefined,
): DependencyEntry {
  return { key, packageName: field('package') ?? key, requirement: field('version'), directory, field };
}

/** Reads an entry of the manifest in the directory `base`. */
export function declarationIn(base: string, key: string, value: unknown): DependencyEntry {
  const table = typeof value === 'string' ? { version: value } : tableAt(value);
  // A path with a `base` key (the nightly feature `path-bases`) is not followed.
  const relative = table?.['base'] === undefined ? stringAt(table, 'path') : undefined;
  const directory = relative === undefined ? undefined : path.resolve(base, relative);
  return declaration(key, (name) => stringAt(table, name), directory);
}

/** A package's dependencies of every kind and platform. */
export const declarationsOf = memoize(({ manifest, root }: Package): PackageDependency[] => {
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

const declarationsByName = memoize((pkg: Package) =>
  groupBy(declarationsOf(pkg), ({ key }) => key.replaceAll('-', '_')),
);

/** The dependencies that code refers to as the crate `name`, judging by their keys in the manifest. */
export function declarationsUnderName(pkg: Package, name: string): PackageDependency[] {
  return declarationsByName(pkg).get(name) ?? [];
}
