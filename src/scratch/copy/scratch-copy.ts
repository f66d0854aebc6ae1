import fs from 'node:fs';
import path from 'node:path';
import { applyEdits, replacement } from '../../rewrite/edits.js';
import { TomlText } from '../../rewrite/toml-text.js';
import { unique } from '../../support/collections.js';
import { digestOf } from '../../support/digest.js';
import { attempt } from '../../support/errors.js';
import { isInside } from '../../support/paths.js';
import { bytesOf, namesIn, realPath } from '../../workspace/files/disk.js';
import { type BuildFolder, removeTree } from './build-folder.js';
import { CopySync, writeIfChanged } from './sync.js';

/** The keys of a manifest that name a package or a source file. */
const PATH_KEYS = new Set<unknown>(['path', 'build', 'workspace', 'members', 'default-members', 'exclude']);
const ABSOLUTE_PATH = /["'](\/|[a-z]:[\\/])/i;

/**
 * A private copy of some directories, in which patches are tried. It repeats their absolute paths, with links to
 * everything beside them, so that relative paths that lead out (`../dep`, `include_str!`) still arrive.
 */
export class ScratchCopy {
  /** Cargo may know a package by its path from the workspace root alone, so each set of roots gets another name. */
  readonly name: string;
  /** The user's files whose copies have been written to. */
  readonly written = new Set<string>();
  private readonly roots: string[];
  private readonly tree: string;
  private readonly mirror: CopySync;

  constructor(
    private readonly folder: BuildFolder,
    directories: readonly string[],
  ) {
    this.roots = unique(directories)
      .filter((directory) => !directories.some((other) => other !== directory && isInside(other, directory)))
      .sort();
    this.name = digestOf(this.roots.join('\0'));
    this.tree = path.join(folder.copies, this.name);
    this.mirror = new CopySync({
      roots: this.roots,
      home: folder.home,
      pathOf: (file) => this.pathOf(file),
      adapt: (file, bytes) => this.adapt(file, bytes),
    });
  }

  /** Brings the copy of an earlier run up to date, or makes one. */
  open(): void {
    const { copies } = this.folder;
    for (const name of namesIn(copies)) if (name !== this.name) removeTree(path.join(copies, name));
    this.mirror.update();
    if (!this.mirror.hasLeftovers) return;
    // A build script may have made them, and would not run again to make them anew.
    this.mirror.unlink();
    removeTree(this.tree);
    this.mirror.update();
  }

  close(): void {
    this.mirror.unlink();
  }

  /** The path of a user's file in the copy. A Windows drive becomes a folder, and a path in the copy stays as it is. */
  pathOf(file: string): string {
    if (isInside(this.tree, file)) return file;
    const { root } = path.parse(file);
    return path.join(this.tree, root.replace(/\W/g, ''), file.slice(root.length));
  }

  /** The reverse of `pathOf`. */
  userPathOf(copy: string): string {
    if (!isInside(this.tree, copy)) return copy;
    const relative = path.relative(this.tree, copy);
    return process.platform === 'win32' ? relative.replace(/^\w/, '$&:') : path.sep + relative;
  }

  /** A message of cargo's, with the user's paths for those of the copy. */
  inUserPaths(message: string): string {
    return this.roots
      .reduce((text, root) => text.replaceAll(this.pathOf(root), root), message)
      .replaceAll(this.tree, '');
  }

  /** Whether the file has a copy of its own, rather than a link back into the user's tree. */
  holds(file: string): boolean {
    const copy = this.pathOf(file);
    return attempt(() => realPath(copy)) === copy;
  }

  /** The file that a path in the copy stands for, in the tree that `sibling` is in: the user's, or the copy itself. */
  originalOf(copy: string, sibling: string): string | undefined {
    const real = attempt(() => realPath(copy));
    return real === undefined || isInside(this.tree, sibling) ? real : this.userPathOf(real);
  }

  write(file: string, text: string): void {
    if (!this.holds(file)) throw new Error(`${file} has no copy`);
    this.written.add(this.userPathOf(file));
    writeIfChanged(this.pathOf(file), this.adapt(file, Buffer.from(text)));
  }

  /** Adds a file that the user's tree lacks. */
  create(file: string, text: string): void {
    fs.mkdirSync(path.dirname(this.pathOf(file)), { recursive: true });
    this.written.add(file);
    writeIfChanged(this.pathOf(file), Buffer.from(text));
  }

  /** Undoes a `write` or a `create`. */
  restore(file: string): void {
    if (!this.written.delete(file)) return;
    const bytes = bytesOf(file);
    if (bytes) writeIfChanged(this.pathOf(file), this.adapt(file, bytes));
    else removeTree(this.pathOf(file));
  }

  /** Where an absolute path must lead for cargo to stay in the copy; undefined if it leads to nothing that is copied. */
  redirected(file: string): string | undefined {
    const real = attempt(() => realPath(file)) ?? path.normalize(file);
    return this.roots.some((root) => isInside(root, real)) ? this.pathOf(real) : undefined;
  }

  private adapt(file: string, bytes: Buffer): Buffer {
    const text = path.basename(file) === 'Cargo.toml' ? bytes.toString() : '';
    const strings = ABSOLUTE_PATH.test(text) ? (attempt(() => new TomlText(file, text))?.strings ?? []) : [];
    const edits = strings.flatMap((string) => {
      const key = string.path.findLast((step) => typeof step === 'string');
      const copy = PATH_KEYS.has(key) && path.isAbsolute(string.value) ? this.redirected(string.value) : undefined;
      return copy === undefined ? [] : [replacement(string, JSON.stringify(copy))];
    });
    return edits.length > 0 ? Buffer.from(applyEdits(text, edits)) : bytes;
  }
}
