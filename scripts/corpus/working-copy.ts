// One git repository for each crate, always at one path, so that cargo's builds serve every step and every run.
import fs from 'node:fs';
import path from 'node:path';
import type { Plan } from '../../src/index.js';
import { copyTo, CORPUS_DIRECTORY, download, type PinnedCrate, TARGET_DIRECTORY } from '../lib/crates.js';
import { commitAll, git } from '../lib/git.js';
import { type Result, run, succeed, TOOL } from '../lib/shell.js';
import { keepBuildableTargets } from './buildable.js';
import type { Diagnostic, Linted } from './cargo.js';

export type Row = Record<string, string | number>;

/** The tags of the repository. `HEAD` is always the crate before any step. */
export type State = 'HEAD' | 'cargo-fix' | 'upgrade' | 'minimal';

export class WorkingCopy {
  readonly directory: string;
  readonly targets: { kept: number; dropped: number };
  /** The promises that were broken. */
  readonly failures: string[] = [];
  private readonly notes: string;

  constructor(readonly crate: PinnedCrate) {
    const names = ['work', `${crate.name}-${crate.version}`];
    this.directory = path.join(CORPUS_DIRECTORY, ...names);
    const toolchain = succeed(CORPUS_DIRECTORY, ['rustc', '--version']).stdout.replace(/\W+/g, '-');
    this.notes = path.join(this.directory, '.git', toolchain + (crate.features ?? ''));
    this.targets = this.remembered('targets', () => {
      copyTo(download(crate), ...names);
      const targets = keepBuildableTargets(this);
      commitAll(this.directory);
      return targets;
    });
  }

  /** What does not depend on our tool is worked out once for each toolchain. */
  remembered<T>(name: string, compute: () => T): T {
    const file = path.join(this.notes, `${name}.json`);
    if (fs.existsSync(file)) return JSON.parse(fs.readFileSync(file, 'utf8')) as T;
    const value = compute();
    fs.mkdirSync(this.notes, { recursive: true });
    fs.writeFileSync(file, JSON.stringify(value));
    return value;
  }

  restore(state: State): void {
    git(this.directory, 'reset', '--hard');
    git(this.directory, 'clean', '-dfx');
    if (state !== 'HEAD') git(this.directory, 'restore', `--source=${state}`, '.');
  }

  save(state: Exclude<State, 'HEAD'>): void {
    git(this.directory, 'tag', '--force', state, git(this.directory, 'stash', 'create') || 'HEAD');
  }

  forget(state: Exclude<State, 'HEAD'>): void {
    if (this.has(state)) git(this.directory, 'tag', '--delete', state);
  }

  has(state: Exclude<State, 'HEAD'>): boolean {
    return git(this.directory, 'tag', '--list', state) !== '';
  }

  /** Lines added and lines removed since `HEAD`. */
  changedLines(): number {
    const counts = git(this.directory, 'diff', '--shortstat').match(/\d+(?= (insertion|deletion))/g) ?? [];
    return counts.reduce((sum, count) => sum + Number(count), 0);
  }

  editManifest(edit: (text: string) => string): void {
    const file = path.join(this.directory, 'Cargo.toml');
    fs.writeFileSync(file, edit(fs.readFileSync(file, 'utf8')));
  }

  edition(): number {
    return Number(/^edition = "(\d+)"/m.exec(fs.readFileSync(path.join(this.directory, 'Cargo.toml'), 'utf8'))?.[1]);
  }

  /** Raises the edition and, if it must, the `rust-version`. No other line changes. */
  bump(edition: number): void {
    this.editManifest((text) =>
      text
        .replace(/^edition = "\d+"/gm, `edition = "${edition}"`)
        .replace(/^rust-version = "1\.([0-4]\d|5[0-5])\b.*/m, 'rust-version = "1.56"'),
    );
    if (edition === 2024) this.raiseRustVersion();
  }

  raiseRustVersion(): void {
    this.editManifest((text) => text.replace(/^rust-version = .*/m, 'rust-version = "1.85"'));
  }

  tryTool(...flags: string[]): Result {
    return run(this.directory, [process.execPath, TOOL, '--format=json', ...flags], {
      CARGO_TARGET_DIR: TARGET_DIRECTORY,
    });
  }

  migrate(...flags: string[]): Plan {
    const { status, stdout, stderr } = this.tryTool(...flags);
    if (status !== 0)
      throw new Error(`${flags.join(' ')} exits with ${status}:\n${stderr.slice(-2000)}${stdout.slice(-2000)}`);
    return JSON.parse(stdout) as Plan;
  }

  expect(holds: boolean, promise: string): string {
    if (!holds) this.failures.push(promise);
    return holds ? 'yes' : 'NO';
  }

  expectClean(step: string, { passes, errors }: Linted, fresh: readonly Diagnostic[]): string {
    for (const { rendered } of [...errors, ...fresh]) console.error(rendered);
    return this.expect(passes && fresh.length === 0, `after ${step} it compiles with no new warning`);
  }
}
