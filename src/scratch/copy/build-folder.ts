import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isRunning } from '../../rewrite/temporaries.js';
import { attempt, onFile, UsageError } from '../../support/errors.js';
import { bytesOf, namesIn, realPath, statOf } from '../../workspace/files/disk.js';
import { removeTree } from './files.js';

const NAME = 'rpit-migrate';
const TEMPORARY_NAME = new RegExp(`^${NAME}-\\w{6}$`);
/** How many runs at once can use one target directory. Any further run builds in a temporary folder. */
const MAX_KEPT_FOLDERS = 8;
/**
 * We cannot tell whether a process on another machine or in a container is still running, so its claim on a folder
 * expires after this long.
 */
const CLAIM_EXPIRES_MS = 24 * 60 * 60 * 1000;
/** The contents of `CACHEDIR.TAG`, which tells backup tools to skip a folder: https://bford.info/cachedir/ */
const CACHE_TAG = 'Signature: 8a477f597d28d172789f06886806bc55\n';
const HOST = encodeURIComponent(os.hostname());

/** Marks a folder as in use, by adding a *claim*: an empty file whose name holds our process id and host name. */
function addClaim(directory: string): string {
  const claim = path.join(directory, ['claim', process.pid, HOST, randomUUID()].join('+'));
  onFile(claim, () => fs.writeFileSync(claim, '', { mode: 0o755 }));
  return claim;
}

function claimsOn(directory: string): string[] {
  return namesIn(directory)
    .filter((name) => name.startsWith('claim+'))
    .map((name) => path.join(directory, name));
}

function isLive(claim: string): boolean {
  const [, pid, host] = path.basename(claim).split('+');
  const age = Date.now() - (statOf(claim)?.mtimeMs ?? 0);
  return age < CLAIM_EXPIRES_MS && (host !== HOST || isRunning(Number(pid)));
}

/** False on a file system mounted with `noexec`, where neither our rustc wrapper nor a build script could run. */
function isExecutable(file: string): boolean {
  return attempt(() => onFile(file, () => [fs.accessSync(file, fs.constants.X_OK)])) !== undefined;
}

/** Where a temporary folder may go, in order of preference. */
function temporaryParents(): string[] {
  return [os.tmpdir(), process.env['XDG_CACHE_HOME'] || path.join(os.homedir(), '.cache')];
}

/** Removes the temporary folders of runs that were killed before they could clean up. */
function removeAbandoned(): void {
  for (const parent of temporaryParents())
    for (const name of namesIn(parent).filter((one) => TEMPORARY_NAME.test(one))) {
      const directory = path.join(parent, name);
      const claims = claimsOn(directory);
      if (claims.length > 0 && !claims.some(isLive)) attempt(() => removeTree(directory));
    }
}

function makeTemporaryFolder(): string {
  for (const parent of temporaryParents()) {
    const make = (): string => {
      fs.mkdirSync(parent, { recursive: true });
      return realPath(fs.mkdtempSync(path.join(parent, `${NAME}-`)));
    };
    const directory = attempt(() => onFile(parent, make));
    if (directory === undefined) continue;
    if (isExecutable(addClaim(directory))) return directory;
    removeTree(directory);
  }
  throw new UsageError(
    `cannot build in ${temporaryParents().join(' or ')}, as they are read-only or mounted with noexec; set TMPDIR to a folder in which programs may run`,
  );
}

/**
 * The folder that holds the scratch copy and the rustc wrappers of one run. No other run uses the folder at the same
 * time. If the workspace has a target directory, the folder is `target/rpit-migrate/N` and is kept for later runs.
 * Otherwise it is a temporary folder.
 */
export class BuildFolder {
  /**
   * The parent folder of the scratch copy. It ends in `target/package` because cargo stops searching for a workspace
   * root there, so the copy cannot become part of an enclosing workspace.
   */
  readonly copies: string;
  /**
   * Cargo's `--target-dir`: the user's target directory, so that compiled dependencies are reused, or else a temporary
   * folder.
   */
  readonly targetDirectory: string;
  /** The user's target directory, with symlinks resolved. It may not exist. */
  readonly usersTargetDirectory: string;
  /**
   * A random id that goes into the paths of the copy and the wrappers. Changing the id makes cargo rebuild the copy
   * from scratch.
   */
  readonly id: string;
  private readonly lastBuildFile: string;

  /**
   * @param home the outermost folder that is entirely ours, such as `target/rpit-migrate`
   * @param claim the file that marks the folder as in use; not given for a temporary folder
   */
  private constructor(
    readonly home: string,
    readonly directory: string,
    usersTargetDirectory: string,
    private readonly claim?: string,
  ) {
    this.copies = path.join(directory, 'target', 'package');
    this.targetDirectory = claim ? usersTargetDirectory : path.join(directory, 'target');
    this.usersTargetDirectory = attempt(() => realPath(usersTargetDirectory)) ?? usersTargetDirectory;
    this.lastBuildFile = path.join(directory, 'last-build');
    const idFile = path.join(directory, 'id');
    // If the clock was set back, the last build would look newer than any edit and cargo would not rebuild. So use a
    // new id.
    const isClockBehind = claim && (statOf(this.lastBuildFile)?.mtimeMs ?? 0) > fs.statSync(claim).mtimeMs;
    this.id = (!isClockBehind && bytesOf(idFile)?.toString()) || randomUUID();
    onFile(idFile, () => fs.writeFileSync(idFile, this.id));
  }

  static open(targetDirectory: string): BuildFolder {
    removeAbandoned();
    // A folder named `target` that has a manifest is a workspace member, not build output.
    const isUsable = statOf(targetDirectory)?.isDirectory() && !statOf(path.join(targetDirectory, 'Cargo.toml'));
    for (let index = 0; isUsable && index < MAX_KEPT_FOLDERS; index++) {
      const folder = attempt(() => onFile(targetDirectory, () => BuildFolder.tryClaim(targetDirectory, index)));
      if (folder === 'noexec') break;
      if (folder instanceof BuildFolder) return folder;
    }
    const directory = makeTemporaryFolder();
    return new BuildFolder(directory, directory, targetDirectory);
  }

  /**
   * Claims the folder with this index, unless another run has it. Each run adds its own claim before it looks for other
   * claims, so if two runs race, at least one of them sees the other.
   */
  private static tryClaim(targetDirectory: string, index: number): BuildFolder | 'taken' | 'noexec' {
    const home = path.join(realPath(targetDirectory), NAME);
    const directory = path.join(home, String(index));
    fs.mkdirSync(directory, { recursive: true });
    fs.writeFileSync(path.join(home, 'CACHEDIR.TAG'), CACHE_TAG);
    const own = addClaim(directory);
    const others = claimsOn(directory).filter((claim) => claim !== own);
    const obstacle = others.some(isLive) ? 'taken' : isExecutable(own) ? undefined : 'noexec';
    if (obstacle) {
      fs.rmSync(own);
      return obstacle;
    }
    const folder = new BuildFolder(home, realPath(directory), targetDirectory, own);
    // Any other claim is from a run that was killed, which left the copy in an unknown state.
    if (others.length > 0) removeTree(folder.copies);
    for (const claim of others) fs.rmSync(claim, { force: true });
    return folder;
  }

  /**
   * Waits for the file system's clock to tick. Cargo notices an edit only if it is later than the last build, and some
   * file systems count whole seconds.
   */
  async letClockAdvance(): Promise<void> {
    const now = (): number =>
      onFile(this.lastBuildFile, () => {
        fs.writeFileSync(this.lastBuildFile, '\n');
        return fs.statSync(this.lastBuildFile).mtimeMs;
      });
    const built = now();
    for (let pause = 1; now() <= built && pause < 4096; pause *= 2) await sleep(pause);
  }

  close(): void {
    removeTree(this.claim ?? this.directory);
  }
}
