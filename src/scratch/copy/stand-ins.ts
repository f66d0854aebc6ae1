import { isUtf8 } from 'node:buffer';
import fs from 'node:fs';
import path from 'node:path';
import { attempt, onFile } from '../../support/errors.js';
import { ancestors } from '../../support/paths.js';
import { bytesOf, isFile, isLink, realPath, statOf } from '../../workspace/files/disk.js';
import { entriesOf, isBuildOutput, removeTree, writeIfChanged } from './files.js';
import { copyGitDirectory } from './git-directory.js';
import type { CopyLayout } from './layout.js';

/** How much one call of `detach` may copy. What is left over stays linked. */
export interface CopyBudget {
  entries: number;
  bytes: number;
}

/** Gives the content that the copy of a user's file should have. */
export type Adapter = (file: string, bytes: Buffer) => Buffer;

const MAX_DETACHED_FILE_BYTES = 8 * 1024 * 1024;

/**
 * The entries of the copy that last for one run only. They stand in for what a build may read and we do not keep:
 * ignored files, build output, `.git`, and everything beside the workspace.
 *
 * Each starts as a symbolic link to the user's entry, which costs nothing. A write would go through that link, so
 * where one is possible the entry is *detached*: a folder becomes a real folder of links, and a file a real copy.
 */
export class StandIns {
  /** The user's paths for which the copy has a link at present. */
  private readonly linked = new Set<string>();
  /** The paths in the copy to remove, in the order in which they were made. */
  private readonly made = new Map<string | Buffer, 'file' | 'folder' | 'repository'>();

  /** @param ownFolder holds the copy itself, and so gets no stand-in */
  constructor(
    private readonly layout: CopyLayout,
    private readonly ownFolder: string,
    private readonly adapt: Adapter,
  ) {}

  /** Adds the stand-in for an entry of one of the user's directories, and returns the entry's path. */
  add(directory: string, rawName: Buffer): string {
    const name = rawName.toString();
    const original = path.join(directory, name);
    const copy = this.layout.pathOf(original);
    // Any jj command would commit our edits to the user's repository.
    if (original === this.ownFolder || name === '.jj') return original;
    if (!isUtf8(rawName)) {
      const inside = (parent: string): Buffer => Buffer.concat([Buffer.from(parent + path.sep), rawName]);
      const link = inside(path.dirname(copy));
      this.make(link, 'file', () => fs.symlinkSync(inside(directory), link));
    } else if (name === '.git') this.make(copy, 'repository', () => copyGitDirectory(original, copy));
    else this.link(original, copy);
    return original;
  }

  /** Whether the copy reaches a user's path only through a stand-in's link. */
  isBehindLink(file: string): boolean {
    return [...ancestors(file)].some((one) => this.linked.has(one));
  }

  /** Whether the copy of a user's file lasts for this run only. */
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

  /** Detaches some entries and all that is under them. It goes level by level, so only the deepest ones stay linked. */
  detach(originals: readonly string[], budget: CopyBudget): void {
    const left = { ...budget };
    const queue = [...originals];
    for (const original of queue) {
      // The user's own links stay links, as a write goes through them in the user's tree too.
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
        // The folders in a target directory are cargo's, and are huge.
        const isShallow = isBuildOutput(original) && !isFile(path.join(original, 'Cargo.toml'));
        for (const entry of entries)
          if (!isShallow || entry.isFile()) queue.push(path.join(original, entry.name.toString()));
      }
    }
  }

  /** Removes all stand-ins. False if some would not go, as when a build script has put files into one. */
  removeAll(): boolean {
    const failures = [...this.made].reverse().filter(([copy, kind]) => {
      const remove = (): true => {
        if (kind === 'folder') fs.rmdirSync(copy);
        else if (kind === 'file') fs.unlinkSync(copy);
        else removeTree(copy.toString());
        return true;
      };
      // A build script may have put a link in place of a folder, and nothing behind a link is ours to remove.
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
    // Windows lets anyone make a junction to a folder, but not a link to a file.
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

  /** A stand-in that cannot be made matters only if the build needs it, and then cargo says so. */
  private make(copy: string | Buffer, kind: 'file' | 'folder' | 'repository', create: () => void): boolean {
    const isMade = attempt(() => onFile(copy.toString(), () => [create()])) !== undefined;
    if (isMade || kind === 'repository') this.made.set(copy, kind);
    return isMade;
  }
}
