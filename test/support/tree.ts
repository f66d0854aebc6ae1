import { spawn } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import type { TestContext } from 'vitest';
import { TOOL } from '../../scripts/lib/shell.js';

export type Files = Record<string, string | Buffer>;

export const manifest = (edition = '2021', rest = '', name = 'case') =>
  `[package]\nname = "${name}"\nversion = "0.1.0"\nedition = "${edition}"\n${rest}`;

/** A function that needs a `use<..>` bound on edition 2024, before and after its patch. */
export const BEFORE = 'pub fn size(s: &str) -> impl Copy { s.len() }\n';
export const AFTER = 'pub fn size(s: &str) -> impl Copy + use<> { s.len() }\n';

interface LaunchOptions {
  cwd?: string;
  env?: NodeJS.ProcessEnv;
  input?: string | Buffer;
}

/** A scratch directory that is removed at the end of its `using` block. */
export class Tree {
  readonly root = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'rpit-test-')));

  constructor(files: Files = {}) {
    this.write(files);
  }

  /** A package of edition 2021, unless the files bring a manifest. */
  static crate(files: Files) {
    return new Tree({ 'Cargo.toml': manifest(), ...files });
  }

  path(file: string) {
    return path.join(this.root, file);
  }

  write(files: Files) {
    for (const [file, text] of Object.entries(files)) {
      fs.mkdirSync(path.dirname(this.path(file)), { recursive: true });
      fs.writeFileSync(this.path(file), text);
    }
  }

  read(file: string) {
    return fs.readFileSync(this.path(file), 'utf8');
  }

  /** Every file with its text. */
  snapshot() {
    const entries = fs
      .readdirSync(this.root, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile());
    const files = entries.map((entry) => path.relative(this.root, path.join(entry.parentPath, entry.name)));
    return Object.fromEntries(files.map((file) => [file, this.read(file)]));
  }

  start([program, ...args]: string[], { cwd = '.', env, input }: LaunchOptions = {}) {
    const child = spawn(program, args, { cwd: this.path(cwd), env: { ...process.env, ...env } });
    const output = { stdout: '', stderr: '' };
    child.stdout.setEncoding('utf8').on('data', (chunk) => (output.stdout += chunk));
    child.stderr.setEncoding('utf8').on('data', (chunk) => (output.stderr += chunk));
    child.stdin.on('error', () => undefined).end(input);
    const finished = new Promise<typeof output & { code: number | null }>((resolve, reject) => {
      child.on('error', reject).on('close', (code) => resolve({ ...output, code }));
    });
    return { child, finished };
  }

  run(command: string[], launch?: LaunchOptions) {
    return this.start(command, launch).finished;
  }

  /** Runs the built tool in a process of its own. */
  migrate(args: string[] = [], launch?: LaunchOptions) {
    return this.run([process.execPath, TOOL, ...args], launch);
  }

  /** Runs a line of bash, in which `rpit-migrate` is the built tool. */
  shell(line: string, launch?: LaunchOptions) {
    const env = { ...launch?.env, NODE: process.execPath, TOOL };
    return this.run(['bash', '-c', `rpit-migrate() { "$NODE" "$TOOL" "$@"; }; ${line}`], { ...launch, env });
  }

  /** Like `shell`, but on a pseudo-terminal. What the terminal shows is returned as `stdout`. */
  terminal(line: string, { skip }: Pick<TestContext, 'skip'>) {
    if (process.platform !== 'linux') skip("needs util-linux's `script`");
    const env = { LINE: line, SHELL: 'bash', TERM: 'xterm', NO_COLOR: undefined };
    return this.shell('export -f rpit-migrate; script --quiet --command "$LINE" /dev/null', { env });
  }

  async json(args: string[] = [], launch?: LaunchOptions) {
    return JSON.parse((await this.migrate([...args, '--format', 'json'], launch)).stdout);
  }

  [Symbol.dispose]() {
    fs.rmSync(this.root, { recursive: true, force: true });
  }
}
