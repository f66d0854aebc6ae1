// Passes our lint flags to rustc through a workspace wrapper, a program that cargo runs in place of rustc for workspace
// members only. `RUSTFLAGS` would replace the user's own flags and rebuild every dependency. Cargo also keeps separate
// artifacts for each wrapper path (clippy relies on this too), so we can share the user's target directory without
// disturbing their build.
// https://doc.rust-lang.org/cargo/reference/config.html#buildrustc-workspace-wrapper
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { digestOf } from '../support/digest.js';
import { onFile, UsageError } from '../support/errors.js';
import type { CargoConfig } from '../workspace/dependencies/cargo-config.js';
import { bytesOf, exists } from '../workspace/files/disk.js';
import { run } from './process.js';

/**
 * Cancels any `--remap-path-prefix` of the user's, so that messages have real paths. rustc uses the last mapping that
 * matches.
 */
const REAL_PATHS = '--remap-path-prefix==';

/**
 * The source of the wrapper for Windows. It runs the command line in the `.args` file beside it, with `$@` replaced by
 * its own arguments.
 */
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

/**
 * The user's own workspace wrapper, if any. Our wrapper replaces it in cargo's settings, so our wrapper must call it.
 */
function usersWrapper(config: CargoConfig, cwd: string): string[] {
  const key = 'rustc-workspace-wrapper';
  const variable = process.env['RUSTC_WORKSPACE_WRAPPER'];
  const program = variable ?? config.string(['build'], key);
  if (!program) return [];
  if (path.basename(program) === program) return [program];
  return [variable ? path.resolve(cwd, variable) : (config.path(['build'], key) ?? program)];
}

/**
 * Writes a wrapper only if its contents differ. A newer file would make cargo query rustc's version and settings again.
 */
function writeProgram(file: string, bytes: Buffer): void {
  if (!bytesOf(file)?.equals(bytes)) onFile(file, () => fs.writeFileSync(file, bytes, { mode: 0o755 }));
}

/** Creates the wrapper programs that run rustc with extra flags. */
export class RustcWrappers {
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

  /**
   * Creates a wrapper that adds `flags`, and returns its path. Cargo tells wrappers apart only by path, so the path
   * contains a hash of the flags.
   */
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

  /**
   * Gives all wrappers new paths, in later runs too, so that cargo reuses nothing that it built with the old wrappers.
   */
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
