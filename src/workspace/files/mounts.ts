import { AsyncLocalStorage } from 'node:async_hooks';
import { isInside } from '../../support/paths.js';

/** The thing found at a path: a file or a directory of a mounted tree, or a path on the real disk. */
export type MountedEntry = { path: string } & (
  { kind: 'file'; read: () => Buffer } | { kind: 'directory'; names: readonly string[] } | { kind: 'disk' }
);

/**
 * A file tree that is not on disk, such as a git revision. `disk.ts` reads it as if it were in the directory `root`.
 */
export interface MountedTree {
  root: string;
  /** What a path below the root leads to, with its links followed. */
  find(file: string): MountedEntry | undefined;
}

/**
 * The active mounts, newest first. Each asynchronous call chain has its own, so that two runs in one process do not see
 * each other's.
 */
const mounts = new AsyncLocalStorage<readonly MountedTree[]>();

/** Makes a tree readable while `work` runs. */
export function whileMounted<T>(mount: MountedTree, work: () => Promise<T>): Promise<T> {
  return mounts.run([mount, ...(mounts.getStore() ?? [])], work);
}

/**
 * Looks a path up in the active mounts. A path outside all of them is on disk. Undefined if its mount has no such
 * entry.
 */
export function locate(file: string): MountedEntry | undefined {
  const mount = mounts.getStore()?.find(({ root }) => isInside(root, file));
  return mount ? mount.find(file) : { kind: 'disk', path: file };
}
