import path from 'node:path';
import { attempt, FileError } from '../support/errors.js';
import { entryIn, isInside } from '../support/paths.js';
import { isFile, listDirectory, realPath, statOf } from './disk.js';
import { type IgnoreRules, isIgnored, rulesAbove, withRulesOf } from './gitignore.js';

export interface FoundFile {
  /** With links resolved: the file's identity, and where a patch is written. */
  path: string;
  /** The directory it was found in, which decides its package. */
  directory: string;
  isNamed: boolean;
}

export interface Walk {
  files: FoundFile[];
  /** Directories that hold a Cargo.toml. */
  packageDirectories: string[];
  /** Links to Rust sources outside the given paths, which are not followed. */
  outwardLinks: string[];
  errors: FileError[];
}

/** Files by which cargo marks its build output, its caches and the sources it has vendored. */
const FOREIGN_MARKERS = ['CACHEDIR.TAG', '.cargo-checksum.json', '.rustc_info.json'];
const FOREIGN_ANYWHERE = new Set(['.git', '.hg', '.jj', 'node_modules']);
const FOREIGN_BESIDE_MANIFEST = new Set(['target', 'vendor']);

function isRustFile(name: string): boolean {
  return /\.rs$/i.test(name);
}

export function isGenerated(text: string): boolean {
  // rustfmt looks at the first five lines too.
  const head = text.slice(0, 4096);
  return (
    head.includes('@generated') &&
    head.split('\n', 5).some((line) => /^\uFEFF?\s*(\/\/|\/\*|\*).*@generated/.test(line))
  );
}

/** The Rust files under the given absolute paths, each once. */
export function walk(paths: readonly string[]): Walk {
  const files = new Map<string, FoundFile>();
  const visited = new Set<string>();
  const links: string[] = [];
  const packageDirectories: string[] = [];
  const errors: FileError[] = [];
  const report = (error: FileError): number => errors.push(error);

  function visit(directory: string, outerRules: IgnoreRules, isNamed: boolean): void {
    if (visited.has(directory)) return;
    const entries = attempt(() => listDirectory(directory), report) ?? [];
    const names = new Set(entries.map(({ name }) => name));
    const has = (name: string): boolean => names.has(name);
    if (!isNamed && FOREIGN_MARKERS.some(has)) return;
    visited.add(directory);
    const hasManifest = has('Cargo.toml');
    if (hasManifest) packageDirectories.push(directory);
    const rules = has('.gitignore') ? withRulesOf(directory, outerRules) : outerRules;
    for (const entry of entries) {
      const { name } = entry;
      if (entry.isFile() && !isRustFile(name)) continue;
      const file = entryIn(directory, name);
      if (FOREIGN_ANYWHERE.has(name) || isIgnored(rules, file, entry.isDirectory())) continue;
      if (hasManifest && FOREIGN_BESIDE_MANIFEST.has(name) && !isFile(path.join(file, 'Cargo.toml'))) continue;
      if (entry.isDirectory()) visit(file, rules, false);
      else if (entry.isSymbolicLink()) links.push(file);
      else if (entry.isFile() && !files.has(file)) files.set(file, { path: file, directory, isNamed: false });
    }
  }

  function visitNamed(given: string): void {
    const real = realPath(given);
    const isDirectory = statOf(real)?.isDirectory();
    if (isDirectory || path.basename(given) === 'Cargo.toml') {
      const directory = isDirectory ? real : realPath(path.dirname(given));
      visit(directory, rulesAbove(directory), true);
    } else if (isRustFile(given)) {
      files.set(real, { path: real, directory: realPath(path.dirname(given)), isNamed: true });
    } else {
      throw new FileError(given, 'not a directory, a .rs file or a Cargo.toml');
    }
  }

  for (const given of paths) attempt(() => visitNamed(given), report);
  // What a link leads to inside the given paths is reached under its real name.
  const leadsOutward = (link: string): boolean => {
    const real = attempt(() => realPath(link));
    if (real === undefined || files.has(real) || visited.has(real) || isInside(real, link)) return false;
    return isRustFile(link) || (statOf(real)?.isDirectory() ?? false);
  };
  return { files: [...files.values()], packageDirectories, outwardLinks: links.filter(leadsOutward).sort(), errors };
}
