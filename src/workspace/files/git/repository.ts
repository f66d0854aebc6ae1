// Finds the git repository that a directory belongs to, without starting git: most runs need no more than that.
import path from 'node:path';
import { attempt } from '../../../support/errors.js';
import { ancestors } from '../../../support/paths.js';
import { exists, isFile, realPath } from '../disk.js';

/** One working tree of git. */
export interface Repository {
  /** The top directory of the working tree. */
  top: string;
  /** Set only if `GIT_DIR` and `GIT_WORK_TREE` describe this working tree, which then need not have a `.git`. */
  explicitGitDirectory?: string;
}

/** The repository whose working tree starts at `directory`. */
export function repositoryAt(directory: string): Repository | undefined {
  const { GIT_DIR, GIT_WORK_TREE } = process.env;
  if (GIT_DIR && GIT_WORK_TREE && attempt(() => realPath(GIT_WORK_TREE)) === directory)
    return { top: directory, explicitGitDirectory: path.resolve(GIT_DIR) };
  // In a submodule or a linked worktree, `.git` is a file that says where the repository is.
  const dotGit = path.join(directory, '.git');
  return isFile(dotGit) || exists(path.join(dotGit, 'HEAD')) ? { top: directory } : undefined;
}

/**
 * The innermost repository that contains `directory`. If there is none, a directory with an incomplete `.git` counts
 * as one, because it still shows where the project starts.
 */
export function repositoryAround(directory: string): Repository | undefined {
  const ceilings = (process.env['GIT_CEILING_DIRECTORIES'] ?? '')
    .split(path.delimiter)
    .filter((ceiling) => path.isAbsolute(ceiling))
    .map((ceiling) => attempt(() => realPath(ceiling)));
  const searched: string[] = [];
  for (const candidate of ancestors(directory)) {
    if (candidate !== directory && ceilings.includes(candidate)) break;
    const repository = repositoryAt(candidate);
    if (repository) return repository;
    searched.push(candidate);
  }
  const top = searched.find((candidate) => exists(path.join(candidate, '.git')));
  return top === undefined ? undefined : { top };
}
