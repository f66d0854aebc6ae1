import path from 'node:path';
import { append, unique } from '../support/collections.js';
import { ancestors, isInside, portablePath } from '../support/paths.js';
import { exists } from '../workspace/files/disk.js';
import type { MountedTree, MountedEntry } from '../workspace/files/mounts.js';
import type { GitHistory, GitTreeEntry } from './git.js';

/** Linux follows at most this many symbolic links in one path. */
const MAX_LINKS = 40;

/** The files that reading a crate can need: code, manifests, cargo's configuration and included documentation. */
const SOURCE_FILE = /\.(rs|toml|md)$/;

let openedCount = 0;

/**
 * The files of one commit, read from git when they are asked for. They appear in a virtual directory beside the working
 * tree, so a path dependency such as `../other` leads to the same place from both.
 */
export class RevisionFiles implements MountedTree {
  readonly root: string;
  private readonly entries = new Map<string, GitTreeEntry>();
  private readonly directories = new Map<string, string[]>([['', []]]);
  private readonly blobs = new Map<string, Buffer>();

  constructor(
    readonly git: GitHistory,
    readonly commit: string,
  ) {
    // Runs in one process may overlap, so each has a root of its own.
    this.root = `${git.top}@${commit}.${openedCount++}`;
    for (const entry of git.entriesOf(commit)) {
      this.entries.set(entry.path, entry);
      this.addToDirectories(entry.path);
    }
    const sources = [...this.entries.values()].filter((entry) => entry.kind === 'link' || SOURCE_FILE.test(entry.path));
    git.fetchMissing(commit, unique(sources.map(({ object }) => object)));
    this.load(sources.filter((entry) => entry.kind === 'file' && path.basename(entry.path) === 'Cargo.toml'));
  }

  /** The path in this revision that corresponds to one of the working tree. */
  pathOf(file: string): string {
    return path.join(this.root, path.relative(this.git.top, file));
  }

  /** The path in the working tree that corresponds to one of this revision. */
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

  /** Reads the Rust files below some directories with one git process, rather than one for each file. */
  preload(directories: readonly string[]): void {
    const wanted = new Set(directories);
    const isWanted = (file: string): boolean =>
      [...ancestors(path.join(this.root, file))].some((one) => wanted.has(one));
    this.load(
      [...this.entries.values()].filter(
        (entry) => entry.kind === 'file' && entry.path.endsWith('.rs') && isWanted(entry.path),
      ),
    );
  }

  find(file: string, links = 0): MountedEntry | undefined {
    if (!isInside(this.root, file)) return { kind: 'disk', path: file };
    // Only the dependencies in the current Cargo.lock have been downloaded, so both revisions are read with that file.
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

  private addToDirectories(file: string): void {
    const slash = file.lastIndexOf('/');
    const directory = file.slice(0, Math.max(0, slash));
    if (!this.directories.has(directory)) this.addToDirectories(directory);
    append(this.directories, directory, file.slice(slash + 1));
  }

  private read(entry: GitTreeEntry): Buffer {
    this.load([entry]);
    return this.blobs.get(entry.object) as Buffer;
  }

  private load(entries: readonly GitTreeEntry[]): void {
    const missing = unique(entries.map(({ object }) => object)).filter((object) => !this.blobs.has(object));
    if (missing.length > 0) for (const [object, blob] of this.git.blobs(missing)) this.blobs.set(object, blob);
  }
}
