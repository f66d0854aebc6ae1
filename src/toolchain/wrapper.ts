import path from 'node:path';
import type { CargoConfig } from '../workspace/dependencies/cargo-config.js';
import { writeIfChanged } from '../scratch/copy/sync.js';
import { digestOf } from '../scratch/copy/scratch-copy.js';

const IS_WINDOWS = process.platform === 'win32';
/** The last mapping wins, so this one keeps the paths in messages real whatever the user's flags say. */
const REAL_PATHS = '--remap-path-prefix==';

function quoted(word: string): string {
  return IS_WINDOWS ? `"${word.replaceAll('%', '%%')}"` : `'${word.replaceAll("'", "'\\''")}'`;
}

/** The wrapper that ours takes the place of, if there is one. */
function usersWrapper(config: CargoConfig, cwd: string): string[] {
  const key = 'rustc-workspace-wrapper';
  const variable = process.env['RUSTC_WORKSPACE_WRAPPER'];
  const program = variable ?? config.string(['build'], key);
  if (!program) return [];
  if (path.basename(program) === program) return [program];
  return [variable ? path.resolve(cwd, variable) : (config.path(['build'], key) ?? program)];
}

/** Scripts around rustc that act on the workspace's own crates, and leave the user's rustflags and wrappers as they are. */
export class Wrappers {
  private readonly users: string[];

  /** @param prefix starts the path of each script */
  constructor(
    private readonly prefix: string,
    config: CargoConfig,
    cwd: string,
  ) {
    this.users = usersWrapper(config, cwd);
  }

  adding(flags: readonly string[]): string {
    return this.write([], flags);
  }

  /** Cargo tells builds apart by the path of a wrapper, not by its text, so the one is made from the other. */
  private write(launcher: readonly string[], flags: readonly string[]): string {
    const line = [
      ...[...launcher, ...this.users].map(quoted),
      IS_WINDOWS ? '%*' : '"$@"',
      ...[...flags, REAL_PATHS].map(quoted),
    ].join(' ');
    const file = `${this.prefix}-${digestOf(line)}${IS_WINDOWS ? '.cmd' : ''}`;
    writeIfChanged(file, Buffer.from(IS_WINDOWS ? `@${line}\r\n` : `#!/bin/sh\nexec ${line}\n`), 0o755);
    return file;
  }
}
