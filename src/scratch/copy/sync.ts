import { isUtf8 } from 'node:buffer';
import fs from 'node:fs';
import path from 'node:path';
import { attempt, onFile } from '../../support/errors.js';
import { bytesOf, isFile, listDirectory, statOf } from '../../workspace/files/disk.js';
import { CHECKSUMS } from '../../workspace/files/external.js';
import { entriesOf, isBuildOutput, writeIfChanged } from './files.js';
import type { CopyLayout } from './layout.js';
import type { ContentRewriter } from './stand-ins.js';

/** A file larger than this is taken to be data, not source code, and gets a stand-in instead of a lasting copy. */
const MAX_KEPT_BYTES = 16 * 1024 * 1024;
const NEVER_KEPT = new Set(['.git', '.hg', '.jj', 'node_modules']);
/** Cargo writes the lock file and we edit manifests, so these are real files even if ignored or linked. */
const ALWAYS_KEPT = new Set(['Cargo.toml', 'Cargo.lock']);

/** Which of the user's files `syncCopy` copies, and how it rewrites them. */
export interface SyncRules {
  /** The paths that get no lasting copy: whatever git ignores, and the target directory. */
  notKept: ReadonlySet<string>;
  /** Packages that cargo builds from the copy. Their folders are kept even if they look vendored or generated. */
  packageDirectories: ReadonlySet<string>;
  adapt: ContentRewriter;
}

/** An entry of one of the user's directories. */
export interface DirectoryEntry {
  directory: string;
  name: Buffer;
}

/**
 * Updates the lasting part of the scratch copy to match the user's files, and returns the entries that were not copied.
 * Returns undefined if the copy has an entry that the user's tree lacks, such as a build script's output.
 */
export function syncCopy(layout: CopyLayout, rules: SyncRules): DirectoryEntry[] | undefined {
  const leftOut: DirectoryEntry[] = [];
  const structure = new Set([...layout.roots, ...layout.parents]);

  function isKeptFolder(directory: string): boolean {
    if (rules.notKept.has(directory)) return false;
    if (rules.packageDirectories.has(directory)) return true;
    const isVendored = isFile(path.join(directory, CHECKSUMS));
    return !NEVER_KEPT.has(path.basename(directory)) && !isVendored && !isBuildOutput(directory);
  }

  function isKeptFile(file: string, entry: fs.Dirent<Buffer>): boolean {
    const name = path.basename(file);
    if (ALWAYS_KEPT.has(name)) return true;
    if (!entry.isFile() || NEVER_KEPT.has(name) || rules.notKept.has(file)) return false;
    return (statOf(file)?.size ?? 0) <= MAX_KEPT_BYTES;
  }

  function syncFolder(directory: string, entries: readonly fs.Dirent<Buffer>[]): boolean {
    const copy = layout.pathOf(directory);
    onFile(copy, () => fs.mkdirSync(copy, { recursive: true }));
    const existing = new Map(listDirectory(copy).map((entry) => [entry.name, entry]));
    const isCopied = layout.isInRoots(directory);
    for (const entry of entries) {
      const name = entry.name.toString();
      const original = path.join(directory, name);
      const old = existing.get(name);
      if (structure.has(original)) continue;
      const mayBeKept = isCopied && isUtf8(entry.name);
      const below = mayBeKept && entry.isDirectory() && isKeptFolder(original) ? entriesOf(original) : undefined;
      const bytes = mayBeKept && isKeptFile(original, entry) ? bytesOf(original) : undefined;
      if (below) {
        if (old?.isDirectory() === false || !syncFolder(original, below)) return false;
      } else if (bytes) {
        if (old?.isFile() === false) return false;
        writeIfChanged(path.join(copy, name), rules.adapt(original, bytes), statOf(original)?.mode);
      } else {
        leftOut.push({ directory, name: entry.name });
        continue;
      }
      existing.delete(name);
    }
    // The user has no `Cargo.lock` here, so this file is left over from an earlier build of the copy.
    if (existing.delete('Cargo.lock')) attempt(() => onFile(copy, () => fs.unlinkSync(path.join(copy, 'Cargo.lock'))));
    return [...existing.values()].every((old) => old.isDirectory() && structure.has(path.join(directory, old.name)));
  }

  const outermostFirst = [...structure].sort((a, b) => a.length - b.length);
  return outermostFirst.every((directory) => syncFolder(directory, entriesOf(directory) ?? [])) ? leftOut : undefined;
}
