// Detects source files that change between planning an upgrade and writing it. A new edition applies to every file of a
// package, including those that the patch does not touch, so an upgrade is valid only for the exact sources that it
// checked.
import path from 'node:path';
import { unique } from '../support/collections.js';
import { digestOf } from '../support/digest.js';
import { attempt } from '../support/errors.js';
import { bytesOf, listDirectory, realPath, statOf } from '../workspace/files/disk.js';

/** The sources of some packages at one moment. It is plain data, so a plan survives `JSON.stringify`. */
export interface SourceSnapshot {
  packageDirectories: string[];
  /** A hash of each file's content by its absolute path. Empty for a file that could not be read. */
  digests: Record<string, string>;
}

export interface ChangedSourceFile {
  file: string;
  kind: 'changed' | 'added' | 'removed';
}

const SKIPPED_FOLDERS = new Set(['.git', '.hg', '.jj', 'node_modules']);
/** A folder with one of these files is another package, or holds build output. */
const BOUNDARY_FILES = new Set(['Cargo.toml', 'CACHEDIR.TAG', '.rustc_info.json']);

/** The manifest and the Rust files of a package, those that git ignores included. */
function sourcesIn(packageDirectory: string): string[] {
  const files = [path.join(packageDirectory, 'Cargo.toml')];
  // A set is iterated as it grows, and visits a folder once even if links form a loop.
  const directories = new Set([packageDirectory]);
  for (const directory of directories) {
    const entries = attempt(() => listDirectory(directory)) ?? [];
    if (directory !== packageDirectory && entries.some(({ name }) => BOUNDARY_FILES.has(name))) continue;
    for (const entry of entries.filter(({ name }) => !SKIPPED_FOLDERS.has(name))) {
      const file = path.join(directory, entry.name);
      if (entry.isDirectory()) directories.add(file);
      // An editor's lock file, such as `.#lib.rs`, is no module.
      else if (/^[^.].*\.rs$/.test(entry.name)) files.push(file);
      else if (entry.isSymbolicLink() && holdsRustFile(file)) directories.add(realPath(file));
    }
  }
  return files;
}

/**
 * Whether a symbolic link leads to a folder with a Rust file directly in it. Any other linked folder is assumed to hold
 * data, and may be too large to walk.
 */
function holdsRustFile(link: string): boolean {
  const entries = statOf(link)?.isDirectory() ? attempt(() => listDirectory(link)) : undefined;
  return entries?.some(({ name }) => name.endsWith('.rs')) ?? false;
}

/**
 * Hashes the sources of some packages.
 *
 * @param otherFiles sources that may lie elsewhere: the workspace's manifest, `#[path]` modules, included Markdown
 */
export function snapshotSources(packageDirectories: readonly string[], otherFiles: Iterable<string>): SourceSnapshot {
  const digestOfFile = (file: string): string => {
    const bytes = bytesOf(file);
    return bytes ? digestOf(bytes) : '';
  };
  const files = unique([...packageDirectories.flatMap(sourcesIn), ...otherFiles]).sort();
  return {
    packageDirectories: [...packageDirectories],
    digests: Object.fromEntries(files.map((file) => [file, digestOfFile(file)])),
  };
}

export function changesSince({ packageDirectories, digests: before }: SourceSnapshot): ChangedSourceFile[] {
  const { digests: now } = snapshotSources(packageDirectories, Object.keys(before));
  return Object.entries(now)
    .filter(([file, digest]) => digest !== (before[file] ?? ''))
    .map(([file, digest]) => ({ file, kind: digest === '' ? 'removed' : before[file] ? 'changed' : 'added' }));
}
