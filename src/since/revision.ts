import path from 'node:path';
import { append, unique } from '../support/collections.js';
import { ancestors, isInside, portablePath } from '../support/paths.js';
import { exists } from '../workspace/files/disk.js';
import type { Mount, MountedEntry } from '../workspace/files/mounts.js';
import type { Git, TreeEntry } from './git.js';

/** As many links as a path may lead through on Linux. */
const MAX_LINKS = 40;

let opened = 0;

/** The files of one commit, read from git as they are asked for. They stand beside the working tree, so `..` leads the same way. */
export class Revision implements Mount {
  readonly root: string;
  private readonly entries = new Map<string, TreeEntry>();
  private readonly directories = new Map<string, string[]>([['', []]]);
  private readonly blobs = new Map<string, Buffer>();

  constructor(
    readonly git: Git,
    readonly commit: string,
  ) {
    // Runs in one process may overlap, so each has a root of its own.
    this.root = `${git.top}@${commit}.${opened++}`;
    for (const entry of git.entriesOf(commit)) {
      this.entries.set(entry.path, entry);
      this.list(entry.path);
    }
  }

  /** Where a path of the working tree stands in this revision. */
  pathOf(file: string): string {
    return path.join(this.root, path.relative(this.git.top, file));
  }

  /** Where a path of this revision would stand in the working tree. */
  originalOf(file: string): string {
    return isInside(this.root, file) ? path.join(this.git.top, path.relative(this.root, file)) : file;
  }

  /** The directories that hold a Cargo.toml. */
  manifestDirectories(): string[] {
    return [...this.directories].flatMap(([directory, names]) =>
      names.includes('Cargo.toml') ? [path.join(this.root, directory)] : [],
    );
  }

  /** The submodule that holds a path of the working tree, with the commit that it was at. */
  submoduleAround(file: string): { top: string; commit: string } | undefined {
    const top = [...ancestors(file)].find(
      (directory) => this.entries.get(portablePath(this.git.top, directory))?.kind === 'submodule',
    );
    const entry = top === undefined ? undefined : this.entries.get(portablePath(this.git.top, top));
    return top !== undefined && entry ? { top, commit: entry.object } : undefined;
  }

  /** Reads the Rust files and manifests below some directories in one go, which saves a process for each. */
  preload(directories: readonly string[]): void {
    const prefixes = directories.map((directory) =>
      directory === this.root ? '' : `${portablePath(this.root, directory)}/`,
    );
    this.load(
      [...this.entries.values()].filter(
        (entry) => /\.rs$|Cargo\.toml$/.test(entry.path) && prefixes.some((prefix) => entry.path.startsWith(prefix)),
      ),
    );
  }

  find(file: string, links = 0): MountedEntry | undefined {
    if (!isInside(this.root, file)) return { kind: 'disk', path: file };
    // Today's lockfile names the dependencies that are fetched, and lets both sides see the same types.
    if (path.basename(file) === 'Cargo.lock' && exists(this.originalOf(file)))
      return { kind: 'disk', path: this.originalOf(file) };
    const relative = portablePath(this.root, file);
    const names = this.directories.get(relative);
    if (names) return { kind: 'directory', path: file, names };
    const steps = relative.split('/');
    const entry = steps.map((_, index) => this.entries.get(steps.slice(0, index + 1).join('/'))).find(Boolean);
    if (entry?.kind === 'submodule') return { kind: 'disk', path: this.originalOf(file) };
    if (entry?.kind === 'link' && links < MAX_LINKS) {
      const target = path.resolve(this.root, path.dirname(entry.path), this.read(entry).toString());
      return this.find(path.resolve(target + relative.slice(entry.path.length)), links + 1);
    }
    return entry?.kind === 'file' && entry.path === relative
      ? { kind: 'file', path: file, read: () => this.read(entry) }
      : undefined;
  }

  private list(file: string): void {
    const slash = file.lastIndexOf('/');
    const directory = file.slice(0, Math.max(0, slash));
    if (!this.directories.has(directory)) this.list(directory);
    append(this.directories, directory, file.slice(slash + 1));
  }

  private read(entry: TreeEntry): Buffer {
    this.load([entry]);
    return this.blobs.get(entry.object) as Buffer;
  }

  private load(entries: readonly TreeEntry[]): void {
    const missing = unique(entries.map(({ object }) => object)).filter((object) => !this.blobs.has(object));
    if (missing.length > 0) for (const [object, blob] of this.git.blobs(missing)) this.blobs.set(object, blob);
  }
}
