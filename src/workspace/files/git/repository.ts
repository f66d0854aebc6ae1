import path from 'node:path';
import { attempt } from '../../../support/errors.js';
import { ancestors } from '../../../support/paths.js';
import { bytesOf, exists, realPath } from '../disk.js';

/** One working tree of git. */
export interface Repository {
  top: string;
  /** Holds the index and HEAD. */
  gitDirectory: string;
  /** Holds what linked worktrees share: the configuration and info/exclude. */
  commonDirectory: string;
}

function lineOf(file: string): string | undefined {
  return bytesOf(file)
    ?.toString()
    .replace(/[\r\n]+$/, '');
}

function repositoryOf(top: string, entry: string): Repository {
  // In a submodule or a linked worktree, `.git` is a file that names the directory.
  const pointer = lineOf(entry)?.replace(/^gitdir: /, '');
  const gitDirectory = pointer === undefined ? entry : path.resolve(path.dirname(entry), pointer);
  const commonDirectory = path.resolve(gitDirectory, lineOf(path.join(gitDirectory, 'commondir')) ?? '');
  return { top, gitDirectory, commonDirectory };
}

/** The repository whose working tree starts at `directory`. */
export function repositoryAt(directory: string): Repository | undefined {
  const { GIT_DIR, GIT_WORK_TREE } = process.env;
  const isNamed = GIT_DIR && GIT_WORK_TREE && attempt(() => realPath(GIT_WORK_TREE)) === directory;
  const entry = isNamed ? path.resolve(GIT_DIR) : path.join(directory, '.git');
  if (!exists(entry)) return undefined;
  const repository = repositoryOf(directory, entry);
  return exists(path.join(repository.gitDirectory, 'HEAD')) ? repository : undefined;
}

/** The innermost repository that holds `directory`. Failing that, a `.git` that git would not open still marks a top. */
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
  return top === undefined ? undefined : repositoryOf(top, path.join(top, '.git'));
}
