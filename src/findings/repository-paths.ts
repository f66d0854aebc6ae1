import path from 'node:path';
import { cached } from '../support/collections.js';
import { attempt } from '../support/errors.js';
import { isInside, portablePath } from '../support/paths.js';
import { realPath } from '../workspace/files/disk.js';
import { repositoryAround } from '../workspace/files/git/repository.js';

/** Converts a path relative to the working directory into a path relative to the repository's root. */
export type ToRepositoryPath = (reported: string) => string;

/**
 * Makes paths relative to the repository's root, which is how GitHub looks files up wherever the step ran. The root is
 * the first of these that contains the file: the working directory's repository, the file's own repository, or
 * `GITHUB_WORKSPACE` (a checkout may have no `.git`).
 */
export function pathsFromRoot(directory: string, { GITHUB_WORKSPACE: workspace }: NodeJS.ProcessEnv): ToRepositoryPath {
  const cwd = realPath(directory);
  const own = repositoryAround(cwd)?.top;
  const checkout = workspace ? attempt(() => realPath(workspace)) : undefined;
  const paths = new Map<string, string>();
  return (reported) =>
    cached(paths, reported, () => {
      if (reported === '<stdin>') return reported;
      const file = path.resolve(cwd, reported);
      const holding = (root: string | undefined): string | undefined =>
        root && isInside(root, file) ? root : undefined;
      return portablePath(holding(own) ?? repositoryAround(file)?.top ?? holding(checkout) ?? cwd, file) || '.';
    });
}
