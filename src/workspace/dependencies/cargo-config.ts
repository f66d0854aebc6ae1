import os from 'node:os';
import path from 'node:path';
import { unique } from '../../support/collections.js';
import { ancestors } from '../../support/paths.js';
import { exists } from '../files/disk.js';
import { readToml, stringAt, stringsAt, type Table, tableAt } from '../manifest/toml.js';

export function cargoHome(): string {
  return path.resolve(process.env['CARGO_HOME'] || path.join(os.homedir(), '.cargo'));
}

/** One configuration file, with the directory that its relative paths start from. */
interface Layer {
  table: Table;
  base: string;
}

/** A file, then those that it includes, of which a later one wins. */
function layersOf(file: string, seen = new Set<string>()): Layer[] {
  if (seen.has(file)) return [];
  seen.add(file);
  const table = readToml(file);
  const directory = path.dirname(file);
  const included = [table['include']].flat().flatMap((entry) => {
    const relative = typeof entry === 'string' ? entry : stringAt(tableAt(entry), 'path');
    if (relative === undefined) return [];
    const target = path.resolve(directory, relative);
    return tableAt(entry)?.['optional'] === true && !exists(target) ? [] : [target];
  });
  return [{ table, base: path.dirname(directory) }, ...included.reverse().flatMap((one) => layersOf(one, seen))];
}

/** What cargo is told when run in a directory: by the environment, the `.cargo` folders above, and its home. */
export class CargoConfig {
  /** The strongest first. */
  private readonly layers: Layer[];

  /** Throws a FileError for a file that cargo could not read either. */
  constructor(private readonly cwd: string) {
    const folders = unique([...[...ancestors(cwd)].map((above) => path.join(above, '.cargo')), cargoHome()]);
    this.layers = folders
      .flatMap((folder) => ['config', 'config.toml'].map((name) => path.join(folder, name)).find(exists) ?? [])
      .flatMap((file) => layersOf(file));
  }

  /** The keys that any file has in a table. */
  keys(...table: string[]): string[] {
    return unique(this.layers.flatMap((layer) => Object.keys(tableAt(layer.table, ...table) ?? {})));
  }

  string(table: readonly string[], key: string): string | undefined {
    return this.find(table, key)?.value;
  }

  /** A setting that is an array or a string of words, as `rustflags` is. Cargo joins the arrays of all files. */
  words(table: readonly string[], key: string): string[] {
    const arrays = this.layers.toReversed().flatMap((layer) => stringsAt(tableAt(layer.table, ...table), key));
    return [...arrays, ...(this.string(table, key)?.split(/\s+/).filter(Boolean) ?? [])];
  }

  path(table: readonly string[], key: string): string | undefined {
    const found = this.find(table, key);
    return found && path.resolve(found.base, found.value);
  }

  /** The directories of the `paths` overrides, in the order that cargo tries them: the weakest file's first. */
  overridePaths(): string[] {
    return this.layers
      .toReversed()
      .flatMap(({ table, base }) => stringsAt(table, 'paths').map((entry) => path.resolve(base, entry)));
  }

  private find(table: readonly string[], key: string): { value: string; base: string } | undefined {
    const variable = process.env[['CARGO', ...table, key].join('_').toUpperCase().replaceAll('-', '_')];
    // No variable reaches into a patch.
    if (variable !== undefined && table[0] !== 'patch') return { value: variable, base: this.cwd };
    for (const layer of this.layers) {
      const value = stringAt(tableAt(layer.table, ...table), key);
      if (value !== undefined) return { value, base: layer.base };
    }
    return undefined;
  }
}
