// Lint flags are added by a workspace wrapper, which cargo runs in place of rustc for the members alone. RUSTFLAGS would
// replace the user's own flags and rebuild every dependency. Cargo also keeps the members' artifacts apart by the
// wrapper's path, as it does for clippy, so we can share the user's target directory without touching their build.
// https://doc.rust-lang.org/cargo/reference/config.html#buildrustc-workspace-wrapper
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { digestOf } from '../support/digest.js';
import { onFile, UsageError } from '../support/errors.js';
import type { CargoConfig } from '../workspace/dependencies/cargo-config.js';
import { bytesOf, exists } from '../workspace/files/disk.js';
import { run } from './process.js';

/** The last mapping wins, so this one keeps the paths in messages real whatever the user's flags say. */
const REAL_PATHS = '--remap-path-prefix==';

/** A native wrapper. It reads its command line from the file beside it, where `$@` stands for its own arguments. */
const NATIVE_SOURCE = `
use std::{env, ffi::OsString, fs, process};

fn main() {
    let file = env::current_exe().expect("the wrapper has a path").with_extension("args");
    let mut words: Vec<OsString> = Vec::new();
    for word in fs::read_to_string(file).expect("the wrapper's arguments can be read").lines() {
        if word == "$@" { words.extend(env::args_os().skip(1)) } else { words.push(word.into()) }
    }
    let status = process::Command::new(&words[0]).args(&words[1..]).status().expect("rustc can be started");
    process::exit(status.code().unwrap_or(1));
}
`;

function shellQuoted(word: string): string {
  return `'${word.replaceAll("'", "'\\''")}'`;
}

/** The user's own workspace wrapper, which ours must call as it takes its place. */
function usersWrapper(config: CargoConfig, cwd: string): string[] {
  const key = 'rustc-workspace-wrapper';
  const variable = process.env['RUSTC_WORKSPACE_WRAPPER'];
  const program = variable ?? config.string(['build'], key);
  if (!program) return [];
  if (path.basename(program) === program) return [program];
  return [variable ? path.resolve(cwd, variable) : (config.path(['build'], key) ?? program)];
}

/** Cargo asks rustc about itself again whenever the wrapper's file is newer, so an unchanged one is left alone. */
function writeProgram(file: string, bytes: Buffer): void {
  if (!bytesOf(file)?.equals(bytes)) onFile(file, () => fs.writeFileSync(file, bytes, { mode: 0o755 }));
}

/** Makes the programs that run rustc with more flags. */
export class Wrappers {
  private readonly users: string[];
  private readonly generationFile: string;

  /**
   * @param prefix the start of each wrapper's path
   * @param isNative compile a program instead of writing a script. A Windows `.cmd` file takes only 8,191 characters
   *   of arguments, which rustc's command lines can exceed.
   */
  constructor(
    private readonly prefix: string,
    config: CargoConfig,
    private readonly cwd: string,
    private readonly isNative = process.platform === 'win32',
  ) {
    this.users = usersWrapper(config, cwd);
    this.generationFile = `${prefix}.generation`;
  }

  /** The path of a wrapper that adds these flags. Cargo looks only at the path, so that depends on the flags. */
  async adding(flags: readonly string[]): Promise<string> {
    const added = [...flags, REAL_PATHS];
    const generation = bytesOf(this.generationFile)?.toString() ?? '';
    const stem = `${this.prefix}-${digestOf([generation, ...this.users, ...added].join('\0'))}`;
    if (!this.isNative) {
      const line = [...this.users.map(shellQuoted), '"$@"', ...added.map(shellQuoted)].join(' ');
      writeProgram(stem, Buffer.from(`#!/bin/sh\nexec ${line}\n`));
      return stem;
    }
    onFile(stem, () => fs.writeFileSync(`${stem}.args`, [...this.users, '$@', ...added].join('\n')));
    writeProgram(`${stem}.exe`, await this.nativeProgram());
    return `${stem}.exe`;
  }

  /** Gives all wrappers new paths, in later runs too, so that nothing built under the old ones is used again. */
  renew(): void {
    onFile(this.generationFile, () => fs.writeFileSync(this.generationFile, randomUUID()));
  }

  private async nativeProgram(): Promise<Buffer> {
    const file = path.join(path.dirname(this.prefix), `wrapper-${digestOf(NATIVE_SOURCE)}.exe`);
    if (!exists(file)) {
      const args = ['-', '--edition=2021', '--crate-name=wrapper', '-o', file];
      const launch = { cwd: this.cwd, input: NATIVE_SOURCE, neededBy: 'checking with the compiler' };
      const { code, stderr } = await run(process.env['RUSTC'] || 'rustc', args, launch);
      if (code !== 0)
        throw new UsageError(`rustc cannot build the small program that passes it our lint flags: ${stderr.trim()}`);
    }
    return onFile(file, () => fs.readFileSync(file));
  }
}
