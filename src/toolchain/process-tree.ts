// Finds a program's descendants in the system's table. A process group of its own would be simpler, but would part cargo
// from the terminal: from Ctrl-Z, from the prompts of git and ssh, and from a kill that is meant for our whole group.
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
  // A small container has no `ps`. The name in brackets may hold anything, brackets too.
  return namesIn('/proc')
    .filter((name) => /^\d+$/.test(name))
    .map((pid) => `/proc/${pid}/stat`)
    .flatMap(
      (file) => attempt(() => onFile(file, () => fs.readFileSync(file, 'latin1')))?.replace(/\(.*\) /s, '') ?? [],
    );
}

/** The parent of each process that has not ended. */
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
      // It has ended by itself, or now runs as another user.
    }
  }
}

/** Signals some processes and their descendants. Each is paused first, so that it starts no other unseen. */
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

/** Ends a child and all that it has started. They are asked first, so that git can remove its locks. */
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
