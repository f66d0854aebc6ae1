import path from 'node:path';
import { fileURLToPath } from 'node:url';
import type { CargoConfig } from '../workspace/cargo-config.js';
import type { FixScope } from './messages.js';
import { writeIfChanged } from './mirror.js';
import { digestOf } from './shadow.js';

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

  filtering(scope: FixScope): string {
    const scopeFile = `${this.prefix}-fix.json`;
    writeIfChanged(scopeFile, Buffer.from(JSON.stringify(scope)));
    return this.write([process.execPath, fileURLToPath(new URL('fix-filter.js', import.meta.url)), scopeFile], []);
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
