import path from 'node:path';
import { unique } from '../../support/collections.js';
import { ancestors } from '../../support/paths.js';
import { exists } from '../files/disk.js';
import { cargoHome } from '../manifest/cargo-home.js';
import { readToml, stringAt, stringsAt, type Table, tableAt } from '../manifest/toml.js';

/** One configuration file, with the directory that its relative paths start from. */
interface CargoConfigFile {
  table: Table;
  base: string;
}

/** A file and those that it includes, highest precedence first. A later `include` overrides an earlier one. */
function withIncludes(file: string, seen = new Set<string>()): CargoConfigFile[] {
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
  return [{ table, base: path.dirname(directory) }, ...included.reverse().flatMap((one) => withIncludes(one, seen))];
}

/**
 * Cargo's configuration for one directory: environment variables, the `.cargo` folders in and above that directory, and
 * cargo's home. See https://doc.rust-lang.org/cargo/reference/config.html#hierarchical-structure.
 */
export class CargoConfig {
  /** Highest precedence first. */
  private readonly files: CargoConfigFile[];

  /** Throws a FileError for a file that cargo could not read either. */
  constructor(private readonly cwd: string) {
    const folders = unique([...[...ancestors(cwd)].map((above) => path.join(above, '.cargo')), cargoHome()]);
    this.files = folders
      .flatMap((folder) => ['config', 'config.toml'].map((name) => path.join(folder, name)).find(exists) ?? [])
      .flatMap((file) => withIncludes(file));
  }

  /** The keys of a table, merged from all files. */
  keys(...table: string[]): string[] {
    return unique(this.files.flatMap((file) => Object.keys(tableAt(file.table, ...table) ?? {})));
  }

  string(table: readonly string[], key: string): string | undefined {
    return this.find(table, key)?.value;
  }

  /**
   * A setting that is an array or a space-separated string, such as `rustflags`. Cargo joins the arrays of all files.
   */
  words(table: readonly string[], key: string): string[] {
    const arrays = this.files.toReversed().flatMap((file) => stringsAt(tableAt(file.table, ...table), key));
    return [...arrays, ...(this.string(table, key)?.split(/\s+/).filter(Boolean) ?? [])];
  }

  path(table: readonly string[], key: string): string | undefined {
    const found = this.find(table, key);
    return found && path.resolve(found.base, found.value);
  }

  /** The directories of the `paths` overrides in the order that cargo tries them, which is lowest precedence first. */
  overridePaths(): string[] {
    return this.files
      .toReversed()
      .flatMap(({ table, base }) => stringsAt(table, 'paths').map((entry) => path.resolve(base, entry)));
  }

  private find(table: readonly string[], key: string): { value: string; base: string } | undefined {
    const variable = process.env[['CARGO', ...table, key].join('_').toUpperCase().replaceAll('-', '_')];
    // Cargo does not read `[patch]` from environment variables.
    if (variable !== undefined && table[0] !== 'patch') return { value: variable, base: this.cwd };
    for (const file of this.files) {
      const value = stringAt(tableAt(file.table, ...table), key);
      if (value !== undefined) return { value, base: file.base };
    }
    return undefined;
  }
}
