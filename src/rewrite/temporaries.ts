import fs from 'node:fs';
import path from 'node:path';
import { attempt, onFile } from '../support/errors.js';
import { namesIn } from '../workspace/files/disk.js';

const NAME = /^\.rpit-migrate-(\d+)-(\d+)-\d+\.tmp$/;
/** No write takes this long, so a process that has the owner's id after it is another one. */
const MAX_AGE_MS = 60 * 60 * 1000;

let count = 0;

/** A new name beside `file`, from which a later run can tell whether its owner is still at work. */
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
  // In a container, each run may get the same id.
  return pid === process.pid ? age > process.uptime() * 1000 : age > MAX_AGE_MS || !isRunning(pid);
}

/** Removes a file of ours. One that will not go is left to a later run. */
export function discard(temporary: string): void {
  attempt(() => onFile(temporary, () => fs.unlinkSync(temporary)));
}

/** Removes what a run that was killed outright has left in a directory. */
export function removeAbandoned(directory: string): void {
  for (const name of namesIn(directory)) {
    const match = NAME.exec(name);
    if (match && isAbandoned(Number(match[1]), Number(match[2]))) discard(path.join(directory, name));
  }
}
