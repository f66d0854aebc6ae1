import { FileError, UsageError } from '../support/errors.js';
import { runCargo } from '../toolchain/cargo.js';
import { invocationOf, type WorkspaceRequest } from '../scratch/workspace.js';
import { minorOf, pinnedToolchain, RELEASES } from '../workspace/manifest/rust-version.js';
import { RUST_VERSION } from './manifests.js';

const NEED = `edition 2024 needs Rust ${RUST_VERSION} or later`;

/** Refuses an old toolchain. A pin is read first, as rustup would download what it names. */
export async function checkToolchains(
  jobs: readonly WorkspaceRequest[],
  rustVersion: string | undefined,
): Promise<void> {
  if ((minorOf(rustVersion ?? '') ?? Infinity) < RELEASES.edition2024)
    throw new UsageError(`--rust-version is ${rustVersion}, but ${NEED}`);
  for (const { directory } of jobs.flatMap(({ root, packages }) => [root, ...packages.map((pkg) => pkg.manifest)])) {
    const pinned = pinnedToolchain(directory);
    if (pinned && pinned.minor < RELEASES.edition2024)
      throw new FileError(pinned.file, `pins Rust ${pinned.text}, but ${NEED}; raise its channel and run again`);
  }
  for (const job of jobs) {
    const [, version = ''] = (await runCargo(invocationOf(job), ['--version'])).stdout.split(' ');
    if ((minorOf(version) ?? Infinity) < RELEASES.edition2024)
      throw new UsageError(`cargo is version ${version}, but ${NEED}; update it and run again`);
  }
}
