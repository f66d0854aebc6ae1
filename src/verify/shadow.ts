import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { attempt, onFile } from '../support/errors.js';
import { ancestors, isInside } from '../support/paths.js';
import { isFile, listDirectory, namesIn, realPath, statOf } from '../workspace/disk.js';

/**
 * A private copy of some directories, in which patches are tried. It repeats their absolute paths, with links to
 * everything beside them, so that relative paths that lead out (`../dep`, `include_str!`) still arrive.
 */
export class Shadow {
  readonly directory = realPath(fs.mkdtempSync(path.join(os.tmpdir(), 'rpit-migrate-')));
  private readonly tree = path.join(this.directory, 'tree');

  /** The path of a user's file in the copy. A Windows drive becomes a folder. */
  pathOf(file: string): string {
    const { root } = path.parse(file);
    return path.join(this.tree, root.replace(/\W/g, ''), file.slice(root.length));
  }

  /** Whether the file has a copy of its own, rather than a link back into the user's tree. */
  holds(file: string): boolean {
    const copy = this.pathOf(file);
    return attempt(() => realPath(copy)) === copy;
  }

  /** The user's file that a path in the copy stands for. */
  originalOf(copy: string, sibling: string): string | undefined {
    const real = attempt(() => realPath(copy));
    const { root } = path.parse(sibling);
    return real !== undefined && isInside(this.tree, real)
      ? path.join(root, path.relative(this.pathOf(root), real))
      : real;
  }

  copy(directories: readonly string[]): void {
    const roots = directories.filter(
      (directory) => !directories.some((other) => other !== directory && isInside(other, directory)),
    );
    for (const root of roots) this.copyDirectory(root, roots);
    for (const above of new Set(roots.flatMap((root) => [...ancestors(root)].slice(1)))) {
      for (const name of namesIn(above).filter((one) => one !== '.git')) {
        const original = path.join(above, name);
        if (original !== this.directory && !statOf(this.pathOf(original))) this.link(original, this.pathOf(original));
      }
    }
  }

  write(file: string, text: string): void {
    const copy = this.pathOf(file);
    onFile(copy, () => {
      // The copy may be read-only, as its original is.
      fs.rmSync(copy);
      fs.writeFileSync(copy, text);
    });
  }

  remove(): void {
    fs.rmSync(this.directory, { recursive: true, force: true, maxRetries: 5 });
  }

  private link(target: string, copy: string): void {
    // Windows lets anyone make a junction, but not a link to a file.
    const isCopied = process.platform === 'win32' && isFile(target);
    attempt(() =>
      onFile(copy, () => (isCopied ? fs.copyFileSync(target, copy) : fs.symlinkSync(target, copy, 'junction'))),
    );
  }

  private copyDirectory(directory: string, roots: readonly string[]): void {
    onFile(directory, () => fs.mkdirSync(this.pathOf(directory), { recursive: true }));
    const entries = attempt(() => listDirectory(directory)) ?? [];
    for (const entry of entries) {
      const original = path.join(directory, entry.name);
      const copy = this.pathOf(original);
      const marks = (name: string): boolean => entry.isDirectory() && isFile(path.join(original, name));
      if (entry.name === '.git' || original === this.directory || marks('CACHEDIR.TAG') || marks('.rustc_info.json'))
        continue;
      if (entry.isSymbolicLink()) {
        const target = attempt(() => realPath(original));
        if (target !== undefined)
          this.link(roots.some((root) => isInside(root, target)) ? this.pathOf(target) : target, copy);
      } else if (entry.name === 'node_modules' || marks('.cargo-checksum.json')) this.link(original, copy);
      else if (entry.isDirectory()) this.copyDirectory(original, roots);
      else if (entry.isFile()) onFile(original, () => fs.copyFileSync(original, copy, fs.constants.COPYFILE_FICLONE));
    }
  }
}
