// A first `--upgrade` beside the same work by hand: `cargo fix --edition`, the bump of the manifests, and `cargo check`.
// Each job starts from what a user has: the unchanged sources, and a target directory that `cargo check` has filled.
import fs from 'node:fs';
import path from 'node:path';
import type { Plan } from '../../src/index.js';
import { parseMetadata } from '../../src/toolchain/metadata.js';
import { CORPUS, download } from '../lib/crates.js';
import { type Job, measure } from '../lib/measure.js';
import { printTable, succeed } from '../lib/shell.js';
import { BENCH } from './inputs.js';
import { ours, ratio } from './jobs.js';

const WORKSPACE = path.join(BENCH, 'upgrade');
const env = { CARGO_TARGET_DIR: path.join(BENCH, 'upgrade-target') };

/** Cargo refuses edition 2024 in a package whose `rust-version` is older than 1.85. */
const BUMP = `find . -name Cargo.toml -exec sed -i -E 's/^edition *= *"2021"/edition = "2024"/; s/^rust-version *= *".*"/rust-version = "1.85"/' {} +`;
const FIX = 'cargo fix --workspace --edition --allow-dirty';

/** Makes a fresh copy in a repository of its own, and leaves its members built by `cargo check` and by nothing else. */
function reset(original: string): void {
  fs.rmSync(WORKSPACE, { recursive: true, force: true });
  const leftOut = ['target', '.git'].map((name) => path.join(original, name));
  fs.cpSync(original, WORKSPACE, { recursive: true, verbatimSymlinks: true, filter: (one) => !leftOut.includes(one) });
  succeed(WORKSPACE, ['git', 'init', '--quiet']);
  const { members } = parseMetadata(
    succeed(WORKSPACE, ['cargo', 'metadata', '--no-deps', '--format-version=1']).stdout,
  );
  succeed(WORKSPACE, ['cargo', 'clean', ...members.map(({ id }) => `--package=${id}`)], env);
  fs.rmSync(path.join(env.CARGO_TARGET_DIR, 'rpit-migrate'), { recursive: true, force: true });
  for (const flags of [[], ['--all-targets']]) succeed(WORKSPACE, ['cargo', 'check', '--workspace', ...flags], env);
}

function measureOn(original: string): Record<string, string | number> {
  const common = { cwd: WORKSPACE, env, prepare: () => reset(original) };
  const byHand = (check: string): Job => ({ ...common, command: ['sh', '-c', `${FIX} && ${BUMP} && ${check}`] });
  const upgrading = (...flags: string[]): Job => ({ ...ours(WORKSPACE, '--upgrade', '--write', ...flags), ...common });

  // The other configurations need dependencies that the user has never built, and only their first run pays for those.
  fs.rmSync(env.CARGO_TARGET_DIR, { recursive: true, force: true });
  reset(original);
  const first = succeed(WORKSPACE, upgrading('--format=json').command, env);
  const builds = (JSON.parse(first.stdout) as Plan).upgrade?.builds ?? [];

  const { plain, allTargets, single, every } = measure(
    {
      plain: byHand('cargo check --workspace'),
      allTargets: byHand('cargo check --workspace --all-targets'),
      single: upgrading('--single-build'),
      every: upgrading(),
    },
    3,
  );
  const seconds = (time: { seconds: number }): string => `${time.seconds.toFixed(1)} s`;
  return {
    workspace: path.basename(original),
    'by hand': seconds(plain),
    '--single-build': seconds(single),
    '/ by hand': ratio(single, plain),
    '/ by hand with --all-targets': ratio(single, allTargets),
    'builds checked without the flag': builds.filter(({ status }) => status === 'checked').length,
    'those, dependencies not built': seconds(first),
    'those, dependencies built': seconds(every),
  };
}

export function upgrade(givenTree?: string): void {
  printTable((givenTree ? [givenTree] : CORPUS.filter(({ name }) => name === 'axum').map(download)).map(measureOn));
}
