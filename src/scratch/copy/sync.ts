import { isUtf8 } from 'node:buffer';
import fs from 'node:fs';
import path from 'node:path';
import { attempt, onFile } from '../../support/errors.js';
import { ancestors, isInside } from '../../support/paths.js';
import { isFile, namesIn, realPath, statOf } from '../../workspace/files/disk.js';
import { removeTree } from './build-folder.js';

/** Larger files are data, and are linked. */
const MAX_COPIED_BYTES = 64 * 1024 * 1024;
const LINKED_NAMES = new Set(['.git', '.hg', '.jj', 'node_modules']);
const LINKED_MARKERS = ['CACHEDIR.TAG', '.rustc_info.json', '.cargo-checksum.json'];
/** Cargo writes to these, so it must never reach the user's through a link. */
const ALWAYS_COPIED = new Set(['Cargo.toml', 'Cargo.lock']);
const OWNER_MAY_WRITE = 0o200;

export interface Layout {
  /** The directories to copy; none is inside another. */
  roots: readonly string[];
  /** Our own folder, which is left out. */
  home: string;
  pathOf: (file: string) => string;
  /** What the copy of a file is to hold. */
  adapt: (file: string, bytes: Buffer) => Buffer;
}

/** Leaves a file that holds these bytes already as it is, so that cargo keeps what it built from it. */
export function writeIfChanged(file: string, bytes: Buffer, mode?: number): void {
  onFile(file, () => {
    const stats = statOf(file);
    if (stats?.size !== bytes.length || !fs.readFileSync(file).equals(bytes)) fs.writeFileSync(file, bytes);
    if (mode !== undefined && mode !== stats?.mode) fs.chmodSync(file, mode);
  });
}

function entriesOf(directory: string): fs.Dirent<Buffer>[] | undefined {
  return attempt(() => onFile(directory, () => fs.readdirSync(directory, { withFileTypes: true, encoding: 'buffer' })));
}

/** Makes a copy agree with the user's files. What cargo may need but we cannot or need not copy is linked. */
export class CopySync {
  /** The copy holds something that the user's tree does not. */
  hasLeftovers = false;
  private readonly links: (string | Buffer)[] = [];
  private readonly above: Set<string>;

  constructor(private readonly layout: Layout) {
    this.above = new Set(layout.roots.flatMap((root) => [...ancestors(root)].slice(1)));
  }

  update(): void {
    for (const root of this.layout.roots) this.copyDirectory(root, entriesOf(root) ?? []);
    for (const directory of this.above) this.linkEntries(directory);
  }

  /** A kept copy should hold no way into the rest of the disk, for the sake of tools that follow links. */
  unlink(): void {
    for (const link of this.links.splice(0)) fs.rmSync(link, { force: true });
  }

  private copyDirectory(directory: string, entries: readonly fs.Dirent<Buffer>[]): void {
    const copy = this.layout.pathOf(directory);
    const leftovers = new Set(namesIn(copy));
    this.makeDirectory(copy);
    for (const entry of entries) {
      const name = entry.name.toString();
      if (!isUtf8(entry.name)) this.linkOddName(directory, entry.name);
      else if (this.copyEntry(path.join(directory, name), entry)) leftovers.delete(name);
    }
    if (leftovers.delete('Cargo.lock')) removeTree(path.join(copy, 'Cargo.lock'));
    this.hasLeftovers ||= leftovers.size > 0;
  }

  /** False if it is linked or left out instead. */
  private copyEntry(original: string, entry: fs.Dirent<Buffer>): boolean {
    const { home } = this.layout;
    const name = path.basename(original);
    if (original === home) return false;
    if (entry.isDirectory()) {
      const isForeign = LINKED_NAMES.has(name) || LINKED_MARKERS.some((marker) => isFile(path.join(original, marker)));
      if (original === path.dirname(home)) {
        this.linkEntries(original);
        return true;
      }
      const entries = isForeign ? undefined : entriesOf(original);
      if (entries) {
        this.copyDirectory(original, entries);
        return true;
      }
    } else if ((entry.isFile() || ALWAYS_COPIED.has(name)) && this.copyFile(original)) return true;
    this.link(original);
    return false;
  }

  private copyFile(original: string): boolean {
    const stats = statOf(original);
    if (!stats?.isFile() || stats.size > MAX_COPIED_BYTES) return false;
    const bytes = attempt(() => onFile(original, () => fs.readFileSync(original)));
    if (!bytes) return false;
    const copy = this.layout.pathOf(original);
    if (statOf(copy)?.isDirectory()) this.hasLeftovers = true;
    else writeIfChanged(copy, this.layout.adapt(original, bytes), stats.mode | OWNER_MAY_WRITE);
    return true;
  }

  private makeDirectory(copy: string): void {
    if (isFile(copy)) {
      this.hasLeftovers = true;
      removeTree(copy);
    }
    onFile(copy, () => fs.mkdirSync(copy, { recursive: true }));
  }

  private linkEntries(directory: string): void {
    this.makeDirectory(this.layout.pathOf(directory));
    for (const original of namesIn(directory).map((name) => path.join(directory, name)))
      if (original !== this.layout.home && !statOf(this.layout.pathOf(original))) this.link(original);
  }

  private link(original: string): void {
    const { roots, pathOf } = this.layout;
    const real = attempt(() => realPath(original));
    if (real === undefined) return;
    const leadsToCopy = real !== original && (this.above.has(real) || roots.some((root) => isInside(root, real)));
    const [target, link] = [leadsToCopy ? pathOf(real) : real, pathOf(original)];
    // Windows lets anyone make a junction, but not a link to a file.
    const isCopied = process.platform === 'win32' && isFile(real);
    this.addLink(link, () => (isCopied ? fs.copyFileSync(real, link) : fs.symlinkSync(target, link, 'junction')));
  }

  private linkOddName(directory: string, name: Buffer): void {
    const inside = (parent: string): Buffer => Buffer.concat([Buffer.from(parent + path.sep), name]);
    const link = inside(this.layout.pathOf(directory));
    this.addLink(link, () => fs.symlinkSync(inside(directory), link));
  }

  /** A link that cannot be made matters only if cargo needs it, and then cargo says so. */
  private addLink(link: string | Buffer, make: () => void): void {
    attempt(() =>
      onFile(link.toString(), () => {
        make();
        this.links.push(link);
      }),
    );
  }
}
