import path from 'node:path';
import { unique } from '../../support/collections.js';
import { ancestors, isInside } from '../../support/paths.js';

/** Removes each directory that is inside another directory of the list, and sorts the rest. */
export function outermost(directories: readonly string[]): string[] {
  const all = new Set(directories);
  return [...all].filter((one) => ![...ancestors(one)].slice(1).some((above) => all.has(above))).sort();
}

/**
 * Maps the user's paths to paths in the scratch copy, and back. The copy repeats each absolute path under one folder,
 * so a relative path that leaves the workspace, such as `include_str!("../../LICENSE")`, still finds its file.
 */
export class CopyLayout {
  /**
   * The ancestors of the copied directories. Each exists in the copy too, where its other entries are links to the
   * user's.
   */
  readonly parents: string[];

  /**
   * @param tree the folder that stands for the root of the file system
   * @param roots the directories that are copied; none is inside another
   */
  constructor(
    readonly tree: string,
    readonly roots: readonly string[],
  ) {
    this.parents = unique(roots.flatMap((root) => [...ancestors(root)].slice(1)));
  }

  isInRoots(file: string): boolean {
    return this.roots.some((root) => isInside(root, file));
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

  /** Replaces the copy's paths in a text with the user's. */
  inUserPaths(text: string): string {
    return this.roots.reduce((done, root) => done.replaceAll(this.pathOf(root), root), text).replaceAll(this.tree, '');
  }
}
