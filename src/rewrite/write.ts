import fs from 'node:fs';
import { attempt, FileError, onFile } from '../support/errors.js';
import { readText, realPath } from '../workspace/files/disk.js';
import { discard, temporaryBeside } from './temporaries.js';

export interface Rewrite {
  file: string;
  before: string;
  after: string;
}

/** A group that was not written, or in the worst case not wholly undone. */
export interface WriteFailure {
  cause: FileError;
  /** The files that have their new text, as the old one could not be put back. */
  stuck: string[];
}

/** The new text of `target`, ready beside it. */
interface Staged {
  file: string;
  target: string;
  temporary: string;
}

function checkUnchanged({ file, before }: Rewrite): void {
  if (readText(file) !== before) throw new FileError(file, 'changed since it was read; run again');
}

/** Writes the new text beside the file, with its mode and owner. */
function stage(file: string, text: string): Staged {
  // A rename onto a link would replace the link.
  const target = realPath(file);
  return onFile(file, () => {
    const { mode, uid, gid } = fs.statSync(file);
    // A rename would get past the file's own permissions, and root would too.
    if ((mode & 0o222) === 0) throw new FileError(file, 'the file is read-only');
    fs.accessSync(file, fs.constants.W_OK);
    const temporary = temporaryBeside(target);
    const descriptor = fs.openSync(temporary, 'wx', 0o600);
    try {
      try {
        fs.writeFileSync(descriptor, text);
        // Only root may give a file away; for anyone else it becomes theirs, as after saving in an editor.
        attempt(() => onFile(file, () => fs.fchownSync(descriptor, uid, gid)));
        fs.fchmodSync(descriptor, mode & 0o7777);
        fs.fsyncSync(descriptor);
      } finally {
        fs.closeSync(descriptor);
      }
    } catch (error) {
      discard(temporary);
      throw error;
    }
    return { file, target, temporary };
  });
}

function replace({ file, target, temporary }: Staged): void {
  onFile(file, () => fs.renameSync(temporary, target));
}

/** Stages every file before it replaces any, and tells of each one replaced. */
function replaceAll(rewrites: readonly Rewrite[], onReplaced: (rewrite: Rewrite) => void): void {
  const pending = new Map<Rewrite, Staged>();
  try {
    for (const rewrite of rewrites) pending.set(rewrite, stage(rewrite.file, rewrite.after));
    rewrites.forEach(checkUnchanged);
    for (const [rewrite, staged] of pending) {
      replace(staged);
      pending.delete(rewrite);
      onReplaced(rewrite);
    }
  } finally {
    for (const { temporary } of pending.values()) discard(temporary);
  }
}

/** Rewrites all of the files or none, each by a rename. */
export function writeTogether(rewrites: readonly Rewrite[]): WriteFailure | undefined {
  const replaced = new Set<Rewrite>();
  try {
    replaceAll(rewrites, (rewrite) => replaced.add(rewrite));
    return undefined;
  } catch (cause) {
    for (const rewrite of replaced) {
      const { file, before, after } = rewrite;
      attempt(() => replaceAll([{ file, before: after, after: before }], () => replaced.delete(rewrite)));
    }
    if (!(cause instanceof FileError)) throw cause;
    return { cause, stuck: [...replaced].map(({ file }) => file) };
  }
}
