// Build scripts often run git, and some commands write: `git submodule update` records the folder that it ran in. So
// the copy gets a repository of its own. It is cheap, as it borrows the user's objects the way `git clone --shared` does.
// https://git-scm.com/docs/gitrepository-layout
import fs from 'node:fs';
import path from 'node:path';
import { attempt, onFile } from '../../support/errors.js';
import { bytesOf, exists, isFile, listDirectory, realPath, statOf } from '../../workspace/files/disk.js';

/** The entries of a git directory that we do not copy, because they are large or point to the user's working trees. */
const LEFT_OUT = new Set(['objects', 'lfs', 'annex', 'rr-cache', 'hooks', 'worktrees', 'commondir', 'gitdir']);
/**
 * Matches `core.worktree` and `core.bare`, which would stop git from using the folder around `.git` as its working
 * tree.
 */
const WORKING_TREE_SETTING = /^[ \t]*(worktree|bare)[ \t]*=.*$/gim;

/** The directory that a file such as `.git` or `commondir` points at. */
function pointedAtBy(file: string): string | undefined {
  const target = bytesOf(file)
    ?.toString()
    .replace(/^gitdir:/, '')
    .trim();
  return target ? attempt(() => realPath(path.resolve(path.dirname(file), target))) : undefined;
}

function copyFolder(from: string, to: string): void {
  const hasHead = isFile(path.join(from, 'HEAD'));
  const hasObjects = hasHead && exists(path.join(from, 'objects'));
  const isGitDirectory = hasObjects || (hasHead && isFile(path.join(from, 'commondir')));
  fs.mkdirSync(to, { recursive: true });
  for (const entry of listDirectory(from)) {
    const { name } = entry;
    if (name.endsWith('.lock') || (isGitDirectory && LEFT_OUT.has(name))) continue;
    const [original, copy] = [path.join(from, name), path.join(to, name)];
    const stats = entry.isSymbolicLink() ? statOf(original) : entry;
    const copyEntry = (): void => {
      if (stats?.isDirectory()) copyFolder(original, copy);
      else if (isGitDirectory && /^config(\.worktree)?$/.test(name))
        fs.writeFileSync(copy, fs.readFileSync(original, 'latin1').replace(WORKING_TREE_SETTING, ''), 'latin1');
      else if (stats?.isFile()) fs.copyFileSync(original, copy, fs.constants.COPYFILE_FICLONE);
    };
    // Errors are ignored: git may remove a file while we copy, and an unreadable file matters only if a build script
    // needs it.
    attempt(() => onFile(original, copyEntry));
  }
  if (!hasObjects) return;
  fs.mkdirSync(path.join(to, 'objects', 'info'), { recursive: true });
  fs.writeFileSync(path.join(to, 'objects', 'info', 'alternates'), `${path.join(from, 'objects')}\n`);
}

/**
 * Copies a repository to an independent git directory at `copy`. In a submodule or worktree, `dotGit` is a file that
 * points to the real directory.
 */
export function copyGitDirectory(dotGit: string, copy: string): void {
  const own = isFile(dotGit) ? pointedAtBy(dotGit) : dotGit;
  if (own === undefined) return;
  // A worktree has its own HEAD and index, and shares the rest with the main repository.
  const shared = pointedAtBy(path.join(own, 'commondir'));
  if (shared !== undefined) copyFolder(shared, copy);
  copyFolder(own, copy);
}

/** Environment variables that stop git, when a build script runs it, from finding any repository outside `copies`. */
export function gitEnvironment(copies: string): Record<string, string | undefined> {
  return {
    // Git sets these variables when it runs us as a hook, and they point to the user's repository.
    GIT_DIR: undefined,
    GIT_COMMON_DIR: undefined,
    GIT_INDEX_FILE: undefined,
    GIT_WORK_TREE: undefined,
    // If the copy has no repository, git must not search upwards and find the repository that contains the target
    // directory.
    GIT_CEILING_DIRECTORIES: [process.env['GIT_CEILING_DIRECTORIES'], copies].filter(Boolean).join(path.delimiter),
  };
}
