// Finds out which builds of a crate work, by running cargo as the crate's own CI might.
import fs from 'node:fs';
import { CARGO_ENV } from '../lib/crates.js';
import { run, succeed } from '../lib/shell.js';

const WINDOWS = 'x86_64-pc-windows-msvc';

const FLAGS_OF_BUILD = {
  default: [],
  'all features': ['--all-features'],
  'no features': ['--no-default-features'],
  Windows: [`--target=${WINDOWS}`],
};

/**
 * One build is recorded part by part, so that a part that never worked (such as a benchmark for nightly Rust) cannot
 * hide that another one broke.
 */
export interface BuildRecord {
  name: string;
  succeeds: boolean;
  /** The targets that compile, or one entry for each doctest that passes. */
  workingParts: string[];
  /** Cargo's errors. Empty if the build succeeds. */
  log: string;
}

interface ArtifactMessage {
  manifest_path: string;
  target: { name: string; kind: string[] };
  profile: { test: boolean };
}

function check(directory: string, name: string, flags: readonly string[]): BuildRecord {
  const command = ['cargo', 'check', '--keep-going', '--message-format=json-render-diagnostics', '--quiet', ...flags];
  // With `--all-targets`, dev-dependencies can turn on features that hide an error in the library alone.
  const [alone, all] = [run(directory, command, CARGO_ENV), run(directory, [...command, '--all-targets'], CARGO_ENV)];
  const targets = all.stdout
    .split('\n')
    .filter((line) => line.startsWith('{"reason":"compiler-artifact"'))
    .map((line) => JSON.parse(line) as ArtifactMessage)
    .filter(
      (artifact) => artifact.manifest_path.startsWith(directory) && !artifact.target.kind.includes('custom-build'),
    )
    .map(({ target, profile }) => `${target.kind.join()} ${target.name}${profile.test ? ' (test)' : ''}`);
  const failed = [alone, all].find(({ status }) => status !== 0);
  return {
    name,
    succeeds: failed === undefined,
    workingParts: [...(alone.status === 0 ? ['cargo check'] : []), ...new Set(targets)].sort(),
    log: failed?.stderr ?? '',
  };
}

function runDoctests(directory: string): BuildRecord {
  const { status, stdout, stderr } = run(directory, ['cargo', 'test', '--doc', '--no-fail-fast'], CARGO_ENV);
  // A doctest's name has its line number, which a patch changes, so doctests are only counted.
  const passed = [...stdout.matchAll(/^test result: \w+\. (\d+) passed/gm)].reduce((sum, [, n]) => sum + Number(n), 0);
  return {
    name: 'doctests',
    succeeds: status === 0,
    workingParts: [...(status === 0 ? ['cargo test --doc'] : []), ...Array<string>(passed).fill('a doctest')],
    log: status === 0 ? '' : stdout + stderr,
  };
}

/**
 * Makes each build of the crate in `directory`. Given an earlier record, it leaves out the builds that never worked.
 */
export function recordBuilds(directory: string, before?: readonly BuildRecord[]): BuildRecord[] {
  const windowsStd = succeed(directory, ['rustc', '--print=target-libdir', `--target=${WINDOWS}`]).stdout.trim();
  if (!fs.existsSync(windowsStd)) throw new Error(`${WINDOWS} is not installed; run .ci/install-windows-std`);
  const neverWorked = (name: string): BuildRecord | undefined =>
    before?.find((build) => build.name === name && build.workingParts.length === 0);
  return [
    ...Object.entries(FLAGS_OF_BUILD).map(([name, flags]) => neverWorked(name) ?? check(directory, name, flags)),
    neverWorked('doctests') ?? runDoctests(directory),
  ];
}
