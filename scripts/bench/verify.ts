// Compares a second run of `--verify` with `cargo check` of the same package, when the dependencies are already built.
import fs from 'node:fs';
import path from 'node:path';
import type { Plan } from '../../src/index.js';
import { unique } from '../../src/support/collections.js';
import { ALL_EDITS, copyTo, CORPUS, download, featureFlags, TARGET_DIRECTORY } from '../lib/crates.js';
import { type Job, measure } from '../lib/measure.js';
import { printTable, succeed } from '../lib/shell.js';
import { BENCH } from './inputs.js';
import { cells, ours, ratio } from './jobs.js';

const MIN_DEPENDENCIES = 50;

/** Runs a job with a wrapper around rustc that logs which packages are compiled. */
function compiledBy({ cwd, command, env, prepare }: Job): { packages: string[]; stdout: string } {
  const [wrapper, log] = [path.join(BENCH, 'logging-rustc'), path.join(BENCH, 'compiled.log')];
  const script =
    '#!/bin/sh\ncase "$*" in *--emit=dep-info*) echo "$CARGO_PKG_NAME" >> "$COMPILED_LOG";; esac\nexec "$@"\n';
  fs.writeFileSync(wrapper, script, { mode: 0o755 });
  fs.writeFileSync(log, '');
  prepare?.();
  const { stdout } = succeed(cwd, command, { ...env, RUSTC_WRAPPER: wrapper, COMPILED_LOG: log });
  return { packages: unique(fs.readFileSync(log, 'utf8').split('\n').filter(Boolean)), stdout };
}

export function verify(): void {
  const env = { CARGO_TARGET_DIR: TARGET_DIRECTORY };
  const rows = CORPUS.filter(({ name }) => ['axum', 'bevy_ecs'].includes(name)).map((crate) => {
    const cwd = copyTo(download(crate), 'bench', 'verify', crate.name);
    const check = {
      cwd,
      env,
      command: ['cargo', 'check', '--all-targets', '--message-format=json', ...featureFlags(crate)],
    };
    const jobs = {
      cleaned: { ...check, prepare: () => void succeed(cwd, ['cargo', 'clean', `--package=${crate.name}`], env) },
      touched: { ...check, prepare: () => fs.utimesSync(path.join(cwd, 'src/lib.rs'), new Date(), new Date()) },
      repeated: { ...ours(cwd, '--verify', '--format=json', ALL_EDITS, ...featureFlags(crate)), env },
    };
    const first = compiledBy(jobs.touched);
    if (!first.packages.includes(crate.name)) throw new Error('the wrapper around rustc logged nothing');
    const dependencies = unique(first.stdout.match(/"package_id":"[^"]*"/g) ?? []).length - 1;
    if (dependencies < MIN_DEPENDENCIES) throw new Error(`${crate.name} has only ${dependencies} dependencies`);

    // The first run fills the build directory of the scratch copy.
    succeed(cwd, jobs.repeated.command, env);
    const second = compiledBy(jobs.repeated);
    const { cleaned, touched, repeated } = measure(jobs, 3);
    return {
      crate: crate.name,
      dependencies,
      'patches verified': (JSON.parse(second.stdout) as Plan).findings.filter(({ verified }) => verified).length,
      'dependencies built again': second.packages.filter((name) => name !== crate.name).length,
      'cargo check, package cleaned': cells(cleaned),
      'cargo check, file touched': cells(touched),
      'repeated --verify': cells(repeated),
      '/ cleaned': ratio(repeated, cleaned),
      '/ touched': ratio(repeated, touched),
    };
  });
  printTable(rows);
}
