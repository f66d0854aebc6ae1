// Names and removes the temporary files that new text is written to before it replaces a file. Each name contains a
// process id and a time, so that a later run can remove the files that a killed run left behind.
import fs from 'node:fs';
import path from 'node:path';
import { attempt, onFile } from '../support/errors.js';
import { namesIn } from '../workspace/files/disk.js';

const NAME = /^\.rpit-migrate-(\d+)-(\d+)-\d+\.tmp$/;
/** No write takes this long. An older file is abandoned even if its process id is in use, since ids are reused. */
const MAX_AGE_MS = 60 * 60 * 1000;

let count = 0;

/** A new name for a temporary file in the directory of `file`. */
export function temporaryBeside(file: string): string {
  return path.join(path.dirname(file), `.rpit-migrate-${process.pid}-${Date.now()}-${count++}.tmp`);
}

export function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

function isAbandoned(pid: number, madeAt: number): boolean {
  const age = Date.now() - madeAt;
  // In a container every run may get the same process id. So a file with our id that is older than this process was
  // left by an earlier run.
  return pid === process.pid ? age > process.uptime() * 1000 : age > MAX_AGE_MS || !isRunning(pid);
}

/** Removes a temporary file. If that fails, a later run tries again. */
export function discard(temporary: string): void {
  attempt(() => onFile(temporary, () => fs.unlinkSync(temporary)));
}

/** Removes the temporary files that killed runs have left in a directory. */
export function removeAbandoned(directory: string): void {
  for (const name of namesIn(directory)) {
    const match = NAME.exec(name);
    if (match && isAbandoned(Number(match[1]), Number(match[2]))) discard(path.join(directory, name));
  }
}
