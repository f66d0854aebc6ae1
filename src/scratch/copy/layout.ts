import path from 'node:path';
import { unique } from '../../support/collections.js';
import { ancestors, isInside } from '../../support/paths.js';

/** The directories that no other one of them contains, sorted. */
export function outermost(directories: readonly string[]): string[] {
  const all = new Set(directories);
  return [...all].filter((one) => ![...ancestors(one)].slice(1).some((above) => all.has(above))).sort();
}

/**
 * Where the user's files are in the copy. The copy repeats their absolute paths under one folder, so that a relative
 * path which leaves the workspace, such as `include_str!("../../LICENSE")`, finds something at the same place.
 */
export class CopyLayout {
  /** The directories above the roots. The copy has each of them, with stand-ins for its other entries. */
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
