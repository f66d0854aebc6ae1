import fs from 'node:fs';
import path from 'node:path';

function isRunning(pid: number): boolean {
  try {
    // Signal 0 only asks whether the process exists.
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

/**
 * Keeps two runs of a script from working in one directory, where they would cache each other's results. Throws if
 * another process holds the lock, and takes over one that a killed process left. Returns the function that unlocks.
 */
export function lock(file: string): () => void {
  const holder = fs.existsSync(file) ? Number(fs.readFileSync(file, 'utf8')) : 0;
  if (holder > 0 && holder !== process.pid && isRunning(holder))
    throw new Error(`process ${holder} is working here (${file}); try again when it has finished`);
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, String(process.pid));
  return () => fs.rmSync(file, { force: true });
}
