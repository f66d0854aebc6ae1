import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import type { TestContext } from 'vitest';
import { lazy } from '../../src/support/collections.js';

/** The other platform that the tests build for. `.ci/run` installs its standard library. */
export const WINDOWS = 'x86_64-pc-windows-msvc';

const NO_RUST = 'there is no Rust toolchain (cargo, rustc, rustfmt, clippy) on the PATH';
const NO_WINDOWS_STD = `the standard library of ${WINDOWS} is not installed (run .ci/install-windows-std)`;

const hasRust = lazy(() =>
  ['cargo', 'rustc', 'rustfmt', 'cargo-clippy'].every((program) => spawnSync(program, ['--version']).status === 0),
);

const hasWindowsStd = lazy(() => {
  // rustc prints this folder whether or not it exists.
  const { status, stdout } = spawnSync('rustc', ['--print=target-libdir', `--target=${WINDOWS}`], { encoding: 'utf8' });
  return status === 0 && fs.existsSync(stdout.trim());
});

/** `npm run test:quick` is running, which never starts cargo or rustc. */
const isQuickRun = () => process.env.QUICK_TESTS === 'true';
const isCi = () => process.env.CI === 'true';

function need({ skip }: Pick<TestContext, 'skip'>, isInstalled: () => boolean, problem: string) {
  if (isQuickRun()) skip('needs Rust, so only `npm test` runs it');
  if (isInstalled()) return;
  if (isCi()) throw new Error(problem);
  skip(problem);
}

/** Skips the test where there is no Rust toolchain. With `CI=true` the test fails instead. */
export function needRust(context: Pick<TestContext, 'skip'>) {
  need(context, hasRust, NO_RUST);
}

/** Like `needRust`, for a test that also builds with `--target x86_64-pc-windows-msvc`. */
export function needWindowsStd(context: Pick<TestContext, 'skip'>) {
  needRust(context);
  need(context, hasWindowsStd, NO_WINDOWS_STD);
}

/** Vitest calls this once before all tests, so that a skip caused by a missing tool is not overlooked. */
export function setup() {
  const problem = !hasRust() ? NO_RUST : !hasWindowsStd() ? NO_WINDOWS_STD : undefined;
  if (problem) console.warn(`\nSome tests ${isCi() ? 'will fail' : 'are skipped'}, because ${problem}.\n`);
}
