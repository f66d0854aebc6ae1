import type { SpawnSyncReturns } from 'node:child_process';
import path from 'node:path';
import type { Repository } from './repository.js';

/**
 * Variables that git sets for a hook. They describe the repository that runs the hook, so in a submodule or a nested
 * repository they would make git read the wrong index.
 */
const HOOK_VARIABLES = /^GIT_(DIR|WORK_TREE|INDEX_FILE|COMMON_DIR|PREFIX|OBJECT_DIRECTORY|\w+_PATHSPECS)$/;

function environmentFor({ top, explicitGitDirectory }: Repository): NodeJS.ProcessEnv {
  return {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !HOOK_VARIABLES.test(name))),
    // Otherwise git finds `.git` by itself, because naming it would turn off the `safe.directory` check.
    GIT_DIR: explicitGitDirectory,
    GIT_WORK_TREE: top,
    GIT_CEILING_DIRECTORIES: path.dirname(top),
    GIT_LITERAL_PATHSPECS: '1',
    GIT_OPTIONAL_LOCKS: '0',
  };
}

/**
 * A partial clone fetches missing objects, with programs that its configuration names. Old versions of git know only
 * the second of these two ways to forbid that.
 */
const NO_FETCHING = { GIT_NO_LAZY_FETCH: '1', GIT_ALLOW_PROTOCOL: '' };

export interface GitOptions {
  input?: string | undefined;
  /** Let a partial clone fetch what it lacks. Only for a user who has asked to read the repository's history. */
  mayFetch?: boolean;
}

/**
 * Runs a git command that only reads, at the top of a working tree. The repository may be untrusted, so the programs
 * that its configuration could start are turned off. Filters cannot be, so never run `status` or `diff` with this.
 */
export function runGit(
  repository: Repository,
  args: readonly string[],
  { input, mayFetch }: GitOptions = {},
): SpawnSyncReturns<Buffer> {
  const settings = ['-c', 'core.fsmonitor=', '-c', 'core.hooksPath=/dev/null'];
  // The module is slow to load, and a run on named files does not need git.
  const { spawnSync } = process.getBuiltinModule('node:child_process');
  return spawnSync('git', ['-C', repository.top, ...settings, ...args], {
    env: { ...environmentFor(repository), ...(mayFetch ? {} : NO_FETCHING) },
    input,
    maxBuffer: Infinity,
  });
}
