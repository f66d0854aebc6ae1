import fs from 'node:fs';
import path from 'node:path';
import { attempt, FileError, onFile } from '../support/errors.js';
import { readText } from '../workspace/disk.js';

export interface Rewrite {
  /** With links resolved. */
  file: string;
  before: string;
  after: string;
}

let temporaries = 0;

function checkUnchanged({ file, before }: Rewrite): void {
  if (readText(file) !== before) throw new FileError(file, 'changed since it was read; run again');
}

/** Writes the new text beside the file, with its mode and owner, and returns the temporary name. */
function stage(file: string, text: string): string {
  return onFile(file, () => {
    const { mode, uid, gid } = fs.statSync(file);
    // A rename would get past the file's own permissions, and root would too.
    if ((mode & 0o222) === 0) throw new FileError(file, 'the file is read-only');
    fs.accessSync(file, fs.constants.W_OK);
    const temporary = path.join(path.dirname(file), `.rpit-migrate-${process.pid}-${Date.now()}-${temporaries++}.tmp`);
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
      fs.rmSync(temporary, { force: true });
      throw error;
    }
    return temporary;
  });
}

function replace(file: string, temporary: string): void {
  onFile(file, () => fs.renameSync(temporary, file));
}

/** Rewrites all of the files or none, each by a rename. Throws a FileError that names the one in the way. */
export function writeTogether(rewrites: readonly Rewrite[]): void {
  const staged = new Map<Rewrite, string>();
  const done: Rewrite[] = [];
  try {
    for (const rewrite of rewrites) staged.set(rewrite, stage(rewrite.file, rewrite.after));
    rewrites.forEach(checkUnchanged);
    for (const [rewrite, temporary] of staged) {
      replace(rewrite.file, temporary);
      done.push(rewrite);
    }
  } catch (error) {
    for (const temporary of staged.values()) fs.rmSync(temporary, { force: true });
    for (const { file, before } of done) replace(file, stage(file, before));
    throw error;
  }
}
