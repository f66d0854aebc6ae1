import path from 'node:path';
import { memoize } from '../../support/collections.js';
import { exists, namesIn } from '../files/disk.js';
import type { Edition } from './edition.js';
import { editionIn, type Package } from './manifest.js';
import { isScript } from './script.js';
import { stringAt, type Table, tableAt, tablesAt } from './toml.js';

/** One crate of a package: its library, a binary, a test, an example, a benchmark or its build script. */
export interface Target {
  root: string;
  edition: Edition;
  isLibrary: boolean;
}

const CONVENTIONAL_FOLDERS = { bin: 'src/bin', test: 'tests', example: 'examples', bench: 'benches' };

function target(pkg: Package, file: string, table: Table | undefined, isLibrary = false): Target {
  const edition = table?.['edition'];
  return {
    root: path.resolve(pkg.manifest.directory, file),
    edition: edition === undefined ? pkg.edition : editionIn(pkg.manifest, edition),
    isLibrary,
  };
}

export const libraryOf = memoize((pkg: Package): Target | undefined => {
  if (isScript(pkg.manifest)) return undefined;
  const table = tableAt(pkg.manifest.table, 'lib');
  const library = target(pkg, stringAt(table, 'path') ?? 'src/lib.rs', table, true);
  return exists(library.root) ? library : undefined;
});

export function libraryName(pkg: Package): string {
  return (stringAt(tableAt(pkg.manifest.table, 'lib'), 'name') ?? pkg.name).replaceAll('-', '_');
}

/**
 * Every target whose root file exists, whether it is declared or found by cargo's conventions. The library comes first.
 */
export const targetsOf = memoize((pkg: Package): Target[] => {
  if (isScript(pkg.manifest)) return [target(pkg, pkg.manifest.path, undefined)];
  const { directory, table } = pkg.manifest;
  const library = libraryOf(pkg);
  const found = new Map(library ? [[library.root, library]] : []);
  const add = (files: string[], declared?: Table): void => {
    const existing = files
      .map((file) => target(pkg, file, declared))
      .find(({ root }) => found.has(root) || exists(root));
    if (existing && !found.has(existing.root)) found.set(existing.root, existing);
  };
  for (const [kind, folder] of Object.entries(CONVENTIONAL_FOLDERS)) {
    const main = kind === 'bin' ? ['src/main.rs'] : [];
    for (const declared of tablesAt(table, kind)) {
      const name = stringAt(declared, 'name') ?? '';
      const file = stringAt(declared, 'path');
      add(file === undefined ? [`${folder}/${name}.rs`, `${folder}/${name}/main.rs`, ...main] : [file], declared);
    }
    add(main);
    for (const name of namesIn(path.join(directory, folder))) {
      add([name.endsWith('.rs') ? `${folder}/${name}` : `${folder}/${name}/main.rs`]);
    }
  }
  add([stringAt(tableAt(table, 'package'), 'build') ?? 'build.rs']);
  return [...found.values()];
});
