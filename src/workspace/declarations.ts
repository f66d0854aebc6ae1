import path from 'node:path';
import { memoize } from '../support/collections.js';
import type { Package } from './manifest.js';
import { stringAt, tableAt } from './toml.js';

/** One entry of a table of dependencies or patches. */
export interface Declaration {
  key: string;
  packageName: string;
  requirement: string;
  directory: string | undefined;
}

const SECTIONS = ['dependencies', 'dev-dependencies', 'build-dependencies', 'dev_dependencies', 'build_dependencies'];

export function declaration(key: string, value: unknown, base: string): Declaration {
  const table = tableAt(value);
  const relative = stringAt(table, 'path');
  return {
    key,
    packageName: stringAt(table, 'package') ?? key,
    requirement: typeof value === 'string' ? value : (stringAt(table, 'version') ?? ''),
    directory: relative === undefined ? undefined : path.resolve(base, relative),
  };
}

/** A package's dependencies of every kind and platform. */
export const declarationsOf = memoize(({ manifest, root }: Package): Declaration[] => {
  const platforms = [manifest.table, ...Object.values(tableAt(manifest.table, 'target') ?? {})];
  return platforms
    .flatMap((platform) => SECTIONS.flatMap((section) => Object.entries(tableAt(platform, section) ?? {})))
    .map(([key, value]) =>
      tableAt(value)?.['workspace'] === true
        ? declaration(key, tableAt(root.table, 'workspace', 'dependencies')?.[key], root.directory)
        : declaration(key, value, manifest.directory),
    );
});
