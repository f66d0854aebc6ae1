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

const mounts = new Set<Mount>();

/** Makes a tree readable while `work` runs. */
export async function whileMounted<T>(mount: Mount, work: () => Promise<T>): Promise<T> {
  mounts.add(mount);
  try {
    return await work();
  } finally {
    mounts.delete(mount);
  }
}

/** Where to read a path from. Undefined if it lies in a mounted tree that has no such entry. */
export function locate(file: string): MountedEntry | undefined {
  for (const mount of mounts) if (isInside(mount.root, file)) return mount.find(file);
  return { kind: 'disk', path: file };
}
