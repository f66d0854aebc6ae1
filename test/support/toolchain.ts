import { spawnSync } from 'node:child_process';
import type { TestContext } from 'vitest';

const hasRust = ['cargo', 'rustc', 'rustfmt', 'cargo-clippy'].every(
  (program) => spawnSync(program, ['--version']).status === 0,
);

const NO_RUST = 'no Rust toolchain (cargo, rustc, rustfmt, clippy) on the PATH';

/** Skips the test where there is no toolchain, and fails it there under CI. */
export function needRust({ skip }: Pick<TestContext, 'skip'>) {
  if (hasRust) return;
  if (process.env.CI === 'true') throw new Error(NO_RUST);
  skip(NO_RUST);
}

/** Vitest runs this once, before all tests. */
export function setup() {
  if (!hasRust)
    console.warn(
      `\nThere is ${NO_RUST}: the tests that need one ${process.env.CI === 'true' ? 'fail' : 'are skipped'}.\n`,
    );
}
