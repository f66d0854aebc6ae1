import { isUtf8 } from 'node:buffer';
import fs from 'node:fs';
import path from 'node:path';
import { attempt, onFile } from '../../support/errors.js';
import { ancestors } from '../../support/paths.js';
import { bytesOf, isFile, isLink, realPath, statOf } from '../../workspace/files/disk.js';
import { entriesOf, isBuildOutput, removeTree, writeIfChanged } from './files.js';
import { copyGitDirectory } from './git-directory.js';
import type { CopyLayout } from './layout.js';

/** The most that one call of `detach` may copy. Entries beyond the budget remain symlinks. */
export interface CopyBudget {
  entries: number;
  bytes: number;
}

/**
 * Turns the contents of a user's file into the contents for its copy, for example by rewriting the paths in a manifest.
 */
export type ContentRewriter = (file: string, bytes: Buffer) => Buffer;

const MAX_DETACHED_FILE_BYTES = 8 * 1024 * 1024;

/**
 * The entries of the scratch copy that last for one run only. They stand in for files that a build may read but that we
 * do not want to keep copies of: ignored files, build output, `.git`, and everything outside the workspace.
 *
 * Each stand-in starts as a symlink to the user's entry, which costs nothing. A write would go through the symlink to
 * the user's file, so wherever a write is possible the stand-in is *detached*: a folder becomes a real folder of
 * symlinks, and a file becomes a real copy.
 */
export class StandIns {
  /** The user's paths for which the copy has a link at present. */
  private readonly linked = new Set<string>();
  /** Every stand-in that must be removed after the run, by its path in the copy, in order of creation. */
  private readonly made = new Map<string | Buffer, 'file' | 'folder' | 'repository'>();

  /** @param ownFolder the folder that contains the scratch copy itself, which therefore gets no stand-in */
  constructor(
    private readonly layout: CopyLayout,
    private readonly ownFolder: string,
    private readonly adapt: ContentRewriter,
  ) {}

  /** Adds the stand-in for an entry of one of the user's directories, and returns the entry's path. */
  add(directory: string, rawName: Buffer): string {
    const name = rawName.toString();
    const original = path.join(directory, name);
    const copy = this.layout.pathOf(original);
    // `.jj` gets no stand-in: if a build script ran any jj command, jj would commit our edits to the user's repository.
    if (original === this.ownFolder || name === '.jj') return original;
    if (!isUtf8(rawName)) {
      const inside = (parent: string): Buffer => Buffer.concat([Buffer.from(parent + path.sep), rawName]);
      const link = inside(path.dirname(copy));
      this.make(link, 'file', () => fs.symlinkSync(inside(directory), link));
    } else if (name === '.git') this.make(copy, 'repository', () => copyGitDirectory(original, copy));
    else this.link(original, copy);
    return original;
  }

  /** Whether, in the copy, a user's path or one of its ancestors is still a symlink to the user's tree. */
  isBehindLink(file: string): boolean {
    return [...ancestors(file)].some((one) => this.linked.has(one));
  }

  /** Whether the copy of a user's file is a stand-in, and so is removed after this run. */
  has(file: string): boolean {
    return this.made.has(this.layout.pathOf(file));
  }

  /** Detaches a path and the folders above it, so that a write there stays in the copy. */
  detachPath(file: string): void {
    for (const one of [...ancestors(file)].reverse().filter((step) => this.layout.isInRoots(step))) {
      if (!this.linked.has(one) || isLink(one)) continue;
      if (isFile(one)) this.detachFile(one);
      else this.detachFolder(one, entriesOf(one) ?? []);
    }
  }

  /**
   * Detaches some entries and everything under them, breadth first. If the budget runs out, the deepest entries remain
   * symlinks.
   */
  detach(originals: readonly string[], budget: CopyBudget): void {
    const left = { ...budget };
    const queue = [...originals];
    for (const original of queue) {
      // A symlink that the user made stays a symlink, as a plain `cargo check` would write through it too.
      const stats = isLink(original) ? undefined : statOf(original);
      if (stats?.isFile() && this.linked.has(original)) {
        if (stats.size > Math.min(MAX_DETACHED_FILE_BYTES, left.bytes)) continue;
        left.bytes -= stats.size;
        this.detachFile(original);
      } else if (stats?.isDirectory() && path.basename(original) !== '.git' && original !== this.ownFolder) {
        const entries = entriesOf(original);
        if (!entries || entries.length > left.entries || this.isBehindLink(path.dirname(original))) continue;
        left.entries -= entries.length;
        if (this.linked.has(original)) this.detachFolder(original, entries);
        // In a target directory, copy only the top-level files. Its subfolders belong to cargo and are huge.
        const isShallow = isBuildOutput(original) && !isFile(path.join(original, 'Cargo.toml'));
        for (const entry of entries)
          if (!isShallow || entry.isFile()) queue.push(path.join(original, entry.name.toString()));
      }
    }
  }

  /**
   * Removes all stand-ins. Returns false if any could not be removed, for example a folder that a build script has put
   * files into.
   */
  removeAll(): boolean {
    const failures = [...this.made].reverse().filter(([copy, kind]) => {
      const remove = (): true => {
        if (kind === 'folder') fs.rmdirSync(copy);
        else if (kind === 'file') fs.unlinkSync(copy);
        else removeTree(copy.toString());
        return true;
      };
      // A build script may have replaced a parent folder with a symlink, and we must never delete through a symlink.
      const parent = path.dirname(copy.toString());
      return attempt(() => realPath(parent) === parent && onFile(copy.toString(), remove)) !== true;
    });
    this.made.clear();
    this.linked.clear();
    return failures.length === 0;
  }

  private link(original: string, copy: string): void {
    const { layout } = this;
    const real = attempt(() => realPath(original));
    if (real === undefined) return;
    // On Windows a symlink to a file needs special rights, so files are copied. Anyone can make a junction to a folder.
    if (process.platform === 'win32' && isFile(real)) {
      this.make(copy, 'file', () => fs.copyFileSync(real, copy));
      return;
    }
    const leadsIntoCopy = real !== original && (layout.parents.includes(real) || layout.isInRoots(real));
    const target = leadsIntoCopy ? layout.pathOf(real) : real;
    if (this.make(copy, 'file', () => fs.symlinkSync(target, copy, 'junction'))) this.linked.add(original);
  }

  private detachFile(original: string): void {
    const bytes = bytesOf(original);
    if (bytes) writeIfChanged(this.removeLink(original), this.adapt(original, bytes), statOf(original)?.mode);
  }

  private detachFolder(original: string, entries: readonly fs.Dirent<Buffer>[]): void {
    const copy = this.removeLink(original);
    this.make(copy, 'folder', () => fs.mkdirSync(copy));
    for (const { name } of entries) this.add(original, name);
  }

  private removeLink(original: string): string {
    const copy = this.layout.pathOf(original);
    onFile(copy, () => fs.unlinkSync(copy));
    this.linked.delete(original);
    return copy;
  }

  /**
   * Creates a stand-in and returns whether that worked. A failure matters only if the build needs the entry, and then
   * cargo reports it.
   */
  private make(copy: string | Buffer, kind: 'file' | 'folder' | 'repository', create: () => void): boolean {
    const isMade = attempt(() => onFile(copy.toString(), () => [create()])) !== undefined;
    if (isMade || kind === 'repository') this.made.set(copy, kind);
    return isMade;
  }
}
