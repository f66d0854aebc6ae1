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
    // This is normally undefined, so that git finds `.git` itself. Setting it would turn off the `safe.directory`
    // check.
    GIT_DIR: explicitGitDirectory,
    GIT_WORK_TREE: top,
    GIT_CEILING_DIRECTORIES: path.dirname(top),
    GIT_LITERAL_PATHSPECS: '1',
    GIT_OPTIONAL_LOCKS: '0',
  };
}

/**
 * Stops a partial clone from fetching missing objects, which would run programs that the repository's configuration
 * names. Old versions of git understand only the second variable.
 */
const NO_FETCHING = { GIT_NO_LAZY_FETCH: '1', GIT_ALLOW_PROTOCOL: '' };

export interface GitOptions {
  input?: string | undefined;
  /** Lets a partial clone fetch missing objects. Set it only if the user has asked to read the repository's history. */
  mayFetch?: boolean;
}

/**
 * Runs a read-only git command at the top of a working tree. The repository may be untrusted, so hooks and the file
 * system monitor are turned off. Clean and smudge filters cannot be turned off, so never run `status` or `diff` with
 * this.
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
