import path from 'node:path';
import { cached } from '../support/collections.js';
import { attempt } from '../support/errors.js';
import { isInside, portablePath } from '../support/paths.js';
import { realPath } from '../workspace/files/disk.js';
import { repositoryAround } from '../workspace/files/git/repository.js';

/** Turns a reported path into the one that its repository has. */
export type ToRepositoryPath = (reported: string) => string;

/**
 * GitHub looks a file up from the root of the repository, wherever the step ran. That is the repository of the working
 * directory if it has the file, else the file's own, else the job's workspace, as a checkout may lack `.git`.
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
