// The scratch copy is where edits are tried, so that the user's files are only ever read. The copy has two parts:
//
// - Sources are real copies, kept from run to run so that cargo rebuilds only what has changed (sync.ts).
// - Anything else that a build may read gets a *stand-in*, usually a symlink, that is removed after the run
//   (stand-ins.ts).
//
// Nothing is ever read back from the copy into a patch, as a build script may have written to the copy.
import fs from 'node:fs';
import path from 'node:path';
import { digestOf } from '../../support/digest.js';
import { attempt, FileError, onFile } from '../../support/errors.js';
import { ancestors, isInside } from '../../support/paths.js';
import { bytesOf, exists, isFile, namesIn, realPath } from '../../workspace/files/disk.js';
import { ignoredUnder } from '../../workspace/files/ignore/rules.js';
import { exposedToBuildCode } from './build-code.js';
import type { BuildFolder } from './build-folder.js';
import { removeTree, writeIfChanged } from './files.js';
import { CopyLayout } from './layout.js';
import type { LocalPackages } from './local-packages.js';
import { redirectManifest } from './redirects.js';
import { type ContentRewriter, type CopyBudget, StandIns } from './stand-ins.js';
import { type DirectoryEntry, syncCopy } from './sync.js';

const MEGABYTE = 1024 * 1024;
const PACKAGE_BUDGET: CopyBudget = { entries: 50_000, bytes: 512 * MEGABYTE };
const DATA_BUDGET: CopyBudget = { entries: 5000, bytes: 64 * MEGABYTE };

export class ScratchCopy {
  /** The name of the copy's folder: a hash of the build folder's id and the copied directories. */
  readonly id: string;
  readonly layout: CopyLayout;
  /** The user's paths of the files that have been written or created, and not restored. */
  readonly written = new Set<string>();
  /**
   * Maps each file that `create` added to the path to delete afterwards: the outermost new folder, or else the file
   * itself.
   */
  private readonly created = new Map<string, string>();
  private readonly standIns: StandIns;
  /** Whether the next run can reuse this copy. It becomes false when we edit a file that is a stand-in. */
  private isReusable = true;

  constructor(
    private readonly folder: BuildFolder,
    private readonly packages: LocalPackages,
  ) {
    this.id = digestOf([folder.id, ...packages.roots].join('\0'));
    this.layout = new CopyLayout(path.join(folder.copies, this.id), packages.roots);
    this.standIns = new StandIns(this.layout, folder.home, this.adapt);
  }

  /** Brings the copy of an earlier run up to date, or makes one. */
  open(): void {
    const { layout, standIns, packages } = this;
    const ignored = new Set(layout.roots.flatMap((root) => ignoredUnder(root)));
    const entries = this.sync(ignored).map(({ directory, name }) => standIns.add(directory, name));

    // A package is built from the copy even if git ignores it, or if it lies in `node_modules` or `target`.
    for (const { realDirectory, pkg } of packages.copied) {
      const manifest = path.join(realDirectory, 'Cargo.toml');
      if (!standIns.isBehindLink(manifest) && !ignored.has(manifest)) continue;
      standIns.detachPath(manifest);
      standIns.detach([realDirectory], PACKAGE_BUDGET);
      // The path by which cargo reaches the package may go through a symlink, whose own folder must be detached too.
      standIns.detachPath(path.dirname(pkg.manifest.directory));
    }
    const manifests = packages.copied.map(({ pkg }) => pkg.manifest);
    for (const group of exposedToBuildCode(layout, manifests, entries)) standIns.detach(group, DATA_BUDGET);
  }

  close(): void {
    for (const made of this.created.values()) removeTree(made);
    // Delete the whole copy if a stand-in was edited, or if a build script wrote into one. In the next run, cargo would
    // neither notice that the edit is gone nor run the script again. A fresh copy makes cargo do both.
    if (!this.standIns.removeAll() || !this.isReusable) removeTree(this.layout.tree);
  }

  /** The path of a user's file in the copy. A path in the copy stays as it is. */
  pathOf(file: string): string {
    return this.layout.pathOf(file);
  }

  /** The reverse of `pathOf`. */
  userPathOf(copy: string): string {
    return this.layout.userPathOf(copy);
  }

  /** Replaces the copy's paths in a text with the user's. */
  inUserPaths(text: string): string {
    return this.layout.inUserPaths(text);
  }

  /** Whether `write` can change what the build reads for this file. */
  holds(file: string): boolean {
    const original = this.userPathOf(file);
    if (!this.layout.isInRoots(original)) return false;
    if (existsWithoutSymlinks(this.pathOf(file))) return true;
    const isBuildOutput = isInside(this.folder.usersTargetDirectory, original);
    return (
      !isBuildOutput && this.standIns.isBehindLink(original) && existsWithoutSymlinks(original) && isFile(original)
    );
  }

  /**
   * The user's file that a path in the copy corresponds to, with symlinks resolved. If `sibling` is itself a path in
   * the copy, the result is left as a path in the copy too.
   */
  originalOf(copy: string, sibling = ''): string | undefined {
    const real = attempt(() => realPath(copy));
    return real === undefined || isInside(this.layout.tree, sibling) ? real : this.userPathOf(real);
  }

  /** Replaces the text of a file in the copy. `file` is the user's path. */
  write(file: string, text: string): void {
    if (!this.holds(file)) throw new FileError(file, 'cannot be checked, as it is not in the workspace');
    this.put(this.userPathOf(file), Buffer.from(text));
  }

  /** Adds a file to the copy that the user's tree does not have, and creates its parent folders. */
  create(file: string, text: string): void {
    this.standIns.detachPath(file);
    const outermostNew = [...ancestors(this.pathOf(file))].findLast((one) => !exists(one));
    if (outermostNew !== undefined) this.created.set(file, outermostNew);
    this.put(file, Buffer.from(text));
  }

  /** Undoes a `write` or a `create`. */
  restore(file: string): void {
    if (!this.written.has(file)) return;
    const bytes = this.created.has(file) ? undefined : bytesOf(file);
    if (bytes) this.put(file, bytes);
    else removeTree(this.pathOf(file));
    this.written.delete(file);
  }

  private put(file: string, bytes: Buffer): void {
    this.standIns.detachPath(file);
    const copy = this.pathOf(file);
    const nearest = [...ancestors(copy)].find(exists) ?? copy;
    if (!isInside(this.layout.tree, realPath(nearest)))
      throw new FileError(file, 'cannot be checked, as a symbolic link leads from it out of the workspace');
    onFile(file, () => fs.mkdirSync(path.dirname(copy), { recursive: true }));
    writeIfChanged(copy, this.adapt(file, bytes));
    this.written.add(file);
    if (this.standIns.has(file)) this.isReusable = false;
  }

  private sync(ignored: ReadonlySet<string>): DirectoryEntry[] {
    const { copies, home, usersTargetDirectory } = this.folder;
    for (const name of namesIn(copies)) if (name !== this.id) removeTree(path.join(copies, name));
    const packageDirectories = new Set(this.packages.copied.map(({ realDirectory }) => realDirectory));
    const notKept = new Set([...ignored, home, usersTargetDirectory]);
    const rules = { notKept, packageDirectories, adapt: this.adapt };
    const leftOut = syncCopy(this.layout, rules);
    if (leftOut) return leftOut;
    // The copy has files that the user's tree lacks, so start afresh. If a build script made those files, removing only
    // them would not make the script run again.
    removeTree(this.layout.tree);
    const anew = syncCopy(this.layout, rules);
    if (!anew) throw new FileError(this.layout.tree, 'another program is writing to this temporary folder');
    return anew;
  }

  private readonly adapt: ContentRewriter = (file, bytes) => {
    if (path.basename(file) !== 'Cargo.toml') return bytes;
    const text = bytes.toString();
    const redirected = redirectManifest(this.layout, this.packages, file, text);
    return redirected === text ? bytes : Buffer.from(redirected);
  };
}

/** Whether a path exists and none of its components is a symlink. */
function existsWithoutSymlinks(file: string): boolean {
  return attempt(() => realPath(file)) === file;
}
