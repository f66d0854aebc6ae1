import path from 'node:path';
import { editionIn, type Manifest, type Package, UNVERSIONED } from './manifest.js';
import { parseToml, stringAt, tableAt } from './toml.js';

/** A cargo script that names no edition gets the newest one, unlike a package with a Cargo.toml. */
const SCRIPT_EDITION = '2024';

/** Whether a `#!` line runs the file with cargo. Such a file is a cargo script even without frontmatter. */
export function isRunByCargo(text: string): boolean {
  return /^\uFEFF?#!.*[\s/]cargo([ \t]+[+-]\S*|[ \t]+script)*[ \t]*\r?$/.test(/^[^\n]*/.exec(text)?.[0] ?? '');
}

export function isScript(manifest: Manifest): boolean {
  return path.basename(manifest.path) !== 'Cargo.toml';
}

/** The package of a cargo script, whose manifest is the file itself. It belongs to no workspace. */
export function scriptPackage(file: string, frontmatter: string): Package {
  const manifest = { path: file, directory: path.dirname(file), table: parseToml(file, frontmatter) };
  const table = tableAt(manifest.table, 'package');
  return {
    manifest,
    root: manifest,
    name: stringAt(table, 'name') ?? path.parse(file).name,
    version: stringAt(table, 'version') ?? UNVERSIONED,
    edition: editionIn(manifest, table?.['edition'] ?? SCRIPT_EDITION),
    rustVersion: stringAt(table, 'rust-version'),
  };
}
