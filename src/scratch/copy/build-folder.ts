import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isRunning } from '../../rewrite/temporaries.js';
import { attempt, onFile } from '../../support/errors.js';
import { namesIn, realPath, statOf } from '../../workspace/files/disk.js';

const NAME = 'rpit-migrate';
const TEMPORARY = new RegExp(`^${NAME}-\\w{6}$`);
/** How many runs at once get a folder that is kept. */
const MAX_KEPT = 4;
/** The claim of another machine, or of a container, cannot be tested; it lapses instead. */
const CLAIM_LAPSES_AFTER = 24 * 60 * 60 * 1000;
const CACHE_TAG = 'Signature: 8a477f597d28d172789f06886806bc55\n';
const HOST = encodeURIComponent(os.hostname());

export function removeTree(directory: string): void {
  onFile(directory, () => fs.rmSync(directory, { recursive: true, force: true, maxRetries: 5 }));
}

function isLive(claim: string): boolean {
  const [, pid, host] = path.basename(claim).split('+');
  const age = Date.now() - (statOf(claim)?.mtimeMs ?? 0);
  return age < CLAIM_LAPSES_AFTER && (host !== HOST || isRunning(Number(pid)));
}

function claimsOn(directory: string): string[] {
  return namesIn(directory)
    .filter((name) => name.startsWith('claim+'))
    .map((name) => path.join(directory, name));
}

function addClaim(directory: string): string {
  const claim = path.join(directory, ['claim', process.pid, HOST, randomUUID()].join('+'));
  onFile(claim, () => fs.writeFileSync(claim, ''));
  return claim;
}

/** Removes the temporary folders of runs that were killed outright. */
function removeAbandoned(): void {
  for (const name of namesIn(os.tmpdir()).filter((one) => TEMPORARY.test(one))) {
    const directory = path.join(os.tmpdir(), name);
    const claims = claimsOn(directory);
    if (claims.length > 0 && !claims.some(isLive)) attempt(() => removeTree(directory));
  }
}

/** Where one run builds. No other run uses it at the same time. */
export class BuildFolder {
  readonly output: string;
  /** Cargo's search for a workspace root stops at `target/package`, so a copy in there joins no workspace around it. */
  readonly copies: string;
  private readonly stamp: string;

  /**
   * @param home holds this folder and nothing of the user's
   * @param claim the file that keeps other runs out; absent where the folder is temporary
   */
  private constructor(
    readonly home: string,
    readonly directory: string,
    private readonly claim?: string,
  ) {
    this.output = path.join(directory, 'target');
    this.copies = path.join(this.output, 'package');
    this.stamp = path.join(directory, 'last-build');
  }

  /** One that is kept inside the workspace's target directory, if there is such a directory; else a temporary one. */
  static open(targetDirectory: string): BuildFolder {
    removeAbandoned();
    // A member may be called `target`.
    const isForBuilds = statOf(targetDirectory)?.isDirectory() && !statOf(path.join(targetDirectory, 'Cargo.toml'));
    const count = isForBuilds ? MAX_KEPT : 0;
    for (let index = 0; index < count; index++) {
      const claim = (): BuildFolder | undefined => BuildFolder.claim(path.join(realPath(targetDirectory), NAME), index);
      const folder = attempt(() => onFile(targetDirectory, claim));
      if (folder) return folder;
    }
    const directory = realPath(onFile(os.tmpdir(), () => fs.mkdtempSync(path.join(os.tmpdir(), `${NAME}-`))));
    addClaim(directory);
    return new BuildFolder(directory, directory);
  }

  /** Each run puts in its claim before it looks for others, so of two at least one sees the other. */
  private static claim(home: string, index: number): BuildFolder | undefined {
    const directory = path.join(home, String(index));
    fs.mkdirSync(directory, { recursive: true });
    fs.writeFileSync(path.join(home, 'CACHEDIR.TAG'), CACHE_TAG);
    const own = addClaim(directory);
    const others = claimsOn(directory).filter((claim) => claim !== own);
    if (others.some(isLive)) {
      fs.rmSync(own);
      return undefined;
    }
    const folder = new BuildFolder(home, realPath(directory), own);
    // Cargo would take builds from the future to be newer than any edit.
    if ((statOf(folder.stamp)?.mtimeMs ?? 0) > fs.statSync(own).mtimeMs) removeTree(folder.output);
    // A run that was killed has left its copy in no known state.
    if (others.length > 0) removeTree(folder.copies);
    for (const claim of others) fs.rmSync(claim, { force: true });
    return folder;
  }

  /** Cargo sees an edit only if it is later than the last build, and some file systems count whole seconds. */
  async letClockAdvance(): Promise<void> {
    const now = (): number =>
      onFile(this.stamp, () => {
        fs.writeFileSync(this.stamp, '\n');
        return fs.statSync(this.stamp).mtimeMs;
      });
    const built = now();
    for (let pause = 1; now() <= built && pause < 4096; pause *= 2) await sleep(pause);
  }

  close(): void {
    removeTree(this.claim ?? this.directory);
  }
}
