// Replaces several files as one step. Each new text is first written to a temporary file beside its target, and only
// when all are ready is each renamed into place. So a full disk or a read-only file is noticed before anything changes.
import fs from 'node:fs';
import { attempt, FileError, onFile } from '../support/errors.js';
import { exists, isLink, readText, realPath } from '../workspace/files/disk.js';
import { discard, temporaryBeside } from './temporaries.js';

export interface FileRewrite {
  file: string;
  /** The text that the file must still have. Undefined for a new file, which must not exist. */
  before: string | undefined;
  after: string;
}

/** Why a group of files was not written. */
export interface WriteFailure {
  cause: FileError;
  /**
   * The files that still have their new text, because restoring the old text failed too. This is almost always empty.
   */
  notRestored: string[];
}

/** A temporary file that holds a file's new text, ready to be renamed into place. */
interface StagedFile {
  /** The path to replace, with symbolic links resolved, because renaming onto a link would replace the link itself. */
  target: string;
  temporary: string;
}

function checkUnchanged({ file, before }: FileRewrite): void {
  const isChanged = before === undefined ? exists(file) || isLink(file) : readText(file) !== before;
  if (isChanged) throw new FileError(file, 'changed since it was read; run again');
}

/** A rename ignores the permissions of the file that it replaces, and so does root, so we check them ourselves. */
function statOfWritable(file: string): fs.Stats {
  const stats = fs.statSync(file);
  if ((stats.mode & 0o222) === 0) throw new FileError(file, 'the file is read-only');
  fs.accessSync(file, fs.constants.W_OK);
  return stats;
}

/** Writes the new text beside the file, with the file's mode and owner. */
function stage({ file, before, after }: FileRewrite): StagedFile {
  const target = before === undefined ? file : realPath(file);
  return onFile(file, () => {
    const old = before === undefined ? undefined : statOfWritable(file);
    const temporary = temporaryBeside(target);
    const descriptor = fs.openSync(temporary, 'wx', old ? 0o600 : 0o666);
    try {
      try {
        fs.writeFileSync(descriptor, after);
        if (old) {
          // Only root may change a file's owner. For any other user this fails and the file becomes theirs, as it would
          // after saving it in an editor.
          attempt(() => onFile(file, () => fs.fchownSync(descriptor, old.uid, old.gid)));
          fs.fchmodSync(descriptor, old.mode & 0o7777);
        }
        fs.fsyncSync(descriptor);
      } finally {
        fs.closeSync(descriptor);
      }
    } catch (error) {
      discard(temporary);
      throw error;
    }
    return { target, temporary };
  });
}

/** Stages every file, then replaces them in order. */
function replaceAll(rewrites: readonly FileRewrite[], onReplaced: (rewrite: FileRewrite) => void): void {
  const pending = new Map<FileRewrite, StagedFile>();
  try {
    for (const rewrite of rewrites) pending.set(rewrite, stage(rewrite));
    rewrites.forEach(checkUnchanged);
    for (const [rewrite, { temporary, target }] of pending) {
      onFile(rewrite.file, () => fs.renameSync(temporary, target));
      pending.delete(rewrite);
      onReplaced(rewrite);
    }
  } finally {
    for (const { temporary } of pending.values()) discard(temporary);
  }
}

function undo({ file, before, after }: FileRewrite): void {
  if (before === undefined) onFile(file, () => fs.unlinkSync(file));
  else replaceAll([{ file, before: after, after: before }], () => undefined);
}

/** Rewrites all of the files, in the given order, or none. */
export function writeTogether(rewrites: readonly FileRewrite[]): WriteFailure | undefined {
  const replaced: FileRewrite[] = [];
  try {
    replaceAll(rewrites, (rewrite) => replaced.push(rewrite));
    return undefined;
  } catch (cause) {
    const notRestored: string[] = [];
    for (const rewrite of replaced.reverse())
      attempt(
        () => undo(rewrite),
        () => notRestored.push(rewrite.file),
      );
    if (!(cause instanceof FileError)) throw cause;
    return { cause, notRestored };
  }
}
