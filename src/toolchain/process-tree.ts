// Stops a child process and all of its descendants, which are found in the system's process table.
//
// Giving cargo its own process group would be simpler, but would detach cargo from the terminal. Ctrl-Z, the prompts of
// git and ssh, and signals sent to our whole group would then stop working.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { attempt, onFile } from '../support/errors.js';
import { namesIn } from '../workspace/files/disk.js';

const GRACE_MS = 2000;
const POLL_MS = 20;

/** One line for each process: its id, its state and its parent's id. */
function processLines(): string[] {
  if (process.platform !== 'linux') {
    const { error, stdout } = spawnSync('ps', ['-A', '-o', 'pid=', '-o', 'state=', '-o', 'ppid='], {
      encoding: 'utf8',
    });
    return error ? [] : stdout.split('\n');
  }
  // Read /proc, as a small container has no `ps`. The `(name)` field of `stat` can contain anything, even `)`, so it is
  // removed.
  return namesIn('/proc')
    .filter((name) => /^\d+$/.test(name))
    .map((pid) => `/proc/${pid}/stat`)
    .flatMap(
      (file) => attempt(() => onFile(file, () => fs.readFileSync(file, 'latin1')))?.replace(/\(.*\) /s, '') ?? [],
    );
}

/** Maps the id of each running process to its parent's id. */
function parents(): Map<number, number> {
  const rows = processLines().map((line) => line.trim().split(/\s+/, 3));
  return new Map(
    rows.flatMap(([pid, state = 'Z', parent]) => (state.startsWith('Z') ? [] : [[Number(pid), Number(parent)]])),
  );
}

function send(pids: Iterable<number>, signal: NodeJS.Signals): void {
  for (const pid of pids) {
    try {
      process.kill(pid, signal);
    } catch {
      // The process has already exited, or now runs as another user.
    }
  }
}

/**
 * Sends a signal to some processes and their descendants. Each process is paused first, so it cannot start a child that
 * we would miss.
 */
function signalTree(roots: readonly number[], signal: NodeJS.Signals): number[] {
  const tree = new Set<number>();
  for (let found = roots; found.length > 0;) {
    send(found, 'SIGSTOP');
    for (const pid of found) tree.add(pid);
    found = [...parents()].flatMap(([pid, parent]) => (tree.has(parent) && !tree.has(pid) ? pid : []));
  }
  send(tree, signal);
  send(tree, 'SIGCONT');
  return [...tree];
}

/** Stops a child process and its descendants. SIGTERM comes before SIGKILL, so that git can remove its lock files. */
export async function endTree(child: number): Promise<void> {
  if (process.platform === 'win32') {
    spawnSync('taskkill', ['/pid', String(child), '/t', '/f']);
    return;
  }
  let left = [child];
  for (const signal of ['SIGTERM', 'SIGKILL'] as const) {
    left = signalTree(left, signal);
    for (const deadline = Date.now() + GRACE_MS; left.length > 0 && Date.now() < deadline;) {
      await sleep(POLL_MS);
      const running = parents();
      left = left.filter((pid) => running.has(pid));
    }
  }
}
