// One git repository for each crate, always at the same path, so that cargo's builds serve every step and every run.
import fs from 'node:fs';
import path from 'node:path';
import { CLIPPY_FILES } from '../../src/formatting/settings-file.js';
import type { Plan } from '../../src/index.js';
import { CARGO_ENV, copyTo, CORPUS, CORPUS_DIRECTORY, download, type PinnedCrate } from '../lib/crates.js';
import { commitAll, git } from '../lib/git.js';
import { lock } from '../lib/lock.js';
import { type Result, run, succeed, TOOL } from '../lib/shell.js';
import { keepBuildableTargets } from './buildable.js';
import type { ClippyResult, CompilerMessage } from './cargo.js';

export type Row = Record<string, string | number>;

/** The tags under which results are saved. `HEAD` is always the crate as it was before any step. */
export type SavedState = 'cargo-fix' | 'upgrade' | 'minimal';

export class WorkingCopy implements Disposable {
  readonly directory: string;
  /** How many of the crate's targets are built. Undefined if the manifest is left as it was published. */
  readonly targets: { kept: number; dropped: number } | undefined;
  private readonly cacheDirectory: string;
  private readonly unlock: () => void;

  /** `upgradeFlags` are added to every `--upgrade` of our tool. */
  constructor(
    readonly crate: PinnedCrate,
    private readonly onFailure: (message: string) => void,
    readonly upgradeFlags: readonly string[] = [],
  ) {
    const names = ['work', `${crate.name}-${crate.version}`];
    this.directory = path.join(CORPUS_DIRECTORY, ...names);
    const toolchain = succeed(CORPUS_DIRECTORY, ['rustc', '--version']).stdout.replace(/\W+/g, '-');
    this.cacheDirectory = path.join(this.directory, '.git', toolchain + (crate.features ?? ''));
    this.unlock = lock(`${this.directory}.lock`);
    this.targets = this.cached('setup', () => {
      copyTo(download(crate), ...names);
      // The parts about captures need a crate that builds whole. The part `builds` takes a crate as a user has it.
      const targets = CORPUS.includes(crate) ? keepBuildableTargets(this) : undefined;
      commitAll(this.directory);
      return { targets };
    }).targets;
  }

  [Symbol.dispose](): void {
    this.unlock();
  }

  /** Keeps a result on disk, for this crate and toolchain. It must not depend on the code of our tool. */
  cached<T>(name: string, compute: () => T): T {
    const file = path.join(this.cacheDirectory, `${name}.json`);
    if (fs.existsSync(file)) return JSON.parse(fs.readFileSync(file, 'utf8')) as T;
    const value = compute();
    fs.mkdirSync(this.cacheDirectory, { recursive: true });
    fs.writeFileSync(file, JSON.stringify(value));
    return value;
  }

  /** Returns the path of the log. */
  writeLog(name: string, text: string): string {
    const file = path.join(CORPUS_DIRECTORY, 'logs', path.basename(this.directory), name);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, text);
    return file;
  }

  restore(state: SavedState | 'HEAD'): void {
    git(this.directory, 'reset', '--hard');
    git(this.directory, 'clean', '-dfx');
    if (state !== 'HEAD') git(this.directory, 'restore', `--source=${state}`, '.');
  }

  /** Commits the files as they are now, new ones included, and leaves `HEAD` where it is. */
  private snapshot(): string {
    git(this.directory, 'add', '--all');
    const commit = git(this.directory, 'commit-tree', '-p', 'HEAD', '-m', 'After', git(this.directory, 'write-tree'));
    git(this.directory, 'reset');
    return commit;
  }

  save(state: SavedState): void {
    git(this.directory, 'tag', '--force', state, this.snapshot());
  }

  forget(state: SavedState): void {
    if (this.has(state)) git(this.directory, 'tag', '--delete', state);
  }

  has(state: SavedState): boolean {
    return git(this.directory, 'tag', '--list', state) !== '';
  }

  /** Lines added and lines removed since `HEAD`. */
  changedLines(): number {
    const stat = git(this.directory, 'diff', '--shortstat', 'HEAD', this.snapshot());
    return (stat.match(/\d+(?= (insertion|deletion))/g) ?? []).reduce((sum, count) => sum + Number(count), 0);
  }

  editManifest(edit: (text: string) => string): void {
    const file = path.join(this.directory, 'Cargo.toml');
    fs.writeFileSync(file, edit(fs.readFileSync(file, 'utf8')));
  }

  edition(): number {
    const manifest = fs.readFileSync(path.join(this.directory, 'Cargo.toml'), 'utf8');
    return Number(/^edition = "(\d+)"/m.exec(manifest)?.[1] ?? 2015);
  }

  /** Raises the edition and, if it must, the `rust-version`. No other line changes. */
  bump(edition: number): void {
    const line = `edition = "${edition}"`;
    this.editManifest((text) =>
      (/^edition = /m.test(text)
        ? text.replace(/^edition = "\d+"/gm, line)
        : text.replace(/^\[package\]$/m, `$&\n${line}`)
      ).replace(/^rust-version = "1\.([0-4]\d|5[0-5])\b.*/m, 'rust-version = "1.56"'),
    );
    if (edition === 2024) this.raiseRustVersion();
  }

  raiseRustVersion(): void {
    this.editManifest((text) => text.replace(/^rust-version = .*/m, 'rust-version = "1.85"'));
    // Clippy prefers its own setting to the manifest's.
    const clippySettings = CLIPPY_FILES.map((name) => path.join(this.directory, name));
    for (const file of clippySettings.filter((one) => fs.existsSync(one)))
      fs.writeFileSync(file, fs.readFileSync(file, 'utf8').replace(/^msrv *=.*/m, 'msrv = "1.85"'));
  }

  /** Runs our tool, and returns its output whatever the exit status. */
  tryTool(...flags: string[]): Result {
    const extraFlags = flags.includes('--upgrade') ? this.upgradeFlags : [];
    return run(this.directory, [process.execPath, TOOL, '--format=json', ...flags, ...extraFlags], CARGO_ENV);
  }

  /** Runs our tool, which must succeed. */
  migrate(...flags: string[]): Plan {
    const { status, stdout, stderr } = this.tryTool(...flags);
    if (status !== 0)
      throw new Error(`${flags.join(' ')} exits with ${status}:\n${stderr.slice(-2000)}${stdout.slice(-2000)}`);
    return JSON.parse(stdout) as Plan;
  }

  /** Reports a failure unless the expectation holds. Returns the text for a table's cell. */
  expect(holds: boolean, expectation: string): string {
    if (!holds) this.onFailure(`expected: ${expectation}`);
    return holds ? 'yes' : 'NO';
  }

  expectClean(step: string, { passes, errors }: ClippyResult, newWarnings: readonly CompilerMessage[]): string {
    for (const { rendered } of [...errors, ...newWarnings]) console.error(rendered);
    return this.expect(passes && newWarnings.length === 0, `after ${step} it compiles with no new warning`);
  }
}
