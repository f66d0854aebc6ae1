import { succeed } from './shell.js';

/** The user's own configuration could sign commits, run hooks or change line endings. */
const PLAIN_GIT = { GIT_CONFIG_GLOBAL: '/dev/null', GIT_CONFIG_NOSYSTEM: '1', LC_ALL: 'C' };

export function git(directory: string, ...args: string[]): string {
  const identity = ['-c', 'user.name=corpus', '-c', 'user.email=corpus@example.invalid'];
  return succeed(directory, ['git', ...identity, ...args], PLAIN_GIT).stdout.trim();
}

/** Makes a directory a repository with one commit. */
export function commitAll(directory: string): void {
  git(directory, 'init');
  git(directory, 'add', '--all', '--force');
  git(directory, 'commit', '--message=Before');
}
