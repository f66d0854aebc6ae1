import { AsyncLocalStorage } from 'node:async_hooks';
import { isInside } from '../../support/paths.js';

/** What a path stands for: a file or a directory of a mounted tree, or a path on the real disk. */
export type MountedEntry = { path: string } & (
  { kind: 'file'; read: () => Buffer } | { kind: 'directory'; names: readonly string[] } | { kind: 'disk' }
);

/** A tree that is not on the disk, such as a git revision, which `disk.ts` reads as if it stood at `root`. */
export interface Mount {
  root: string;
  /** What a path below the root leads to, with its links followed. */
  find(file: string): MountedEntry | undefined;
}

/** Kept for each asynchronous call chain, so that two runs in one process do not see each other's. The newest comes first. */
const mounts = new AsyncLocalStorage<readonly Mount[]>();

/** Makes a tree readable while `work` runs. */
export function whileMounted<T>(mount: Mount, work: () => Promise<T>): Promise<T> {
  return mounts.run([mount, ...(mounts.getStore() ?? [])], work);
}

/** Undefined for a path that a mount lacks. Any path outside all mounts is one on the disk. */
export function locate(file: string): MountedEntry | undefined {
  const mount = mounts.getStore()?.find(({ root }) => isInside(root, file));
  return mount ? mount.find(file) : { kind: 'disk', path: file };
}
