import { FileError, UsageError } from '../support/errors.js';
import { runCargo } from '../toolchain/cargo.js';
import { invocationOf, type WorkspaceRequest } from '../scratch/workspace.js';
import { minorOf, pinnedToolchain, RELEASES } from '../workspace/manifest/rust-version.js';

/** The first Rust that has edition 2024. */
export const RUST_VERSION = `1.${RELEASES.edition2024}`;

const NEED = `edition 2024 needs Rust ${RUST_VERSION} or later`;

/** Refuses an old toolchain. A pin is read first, as rustup would download what it names. */
export async function checkToolchains(
  requests: readonly WorkspaceRequest[],
  rustVersion: string | undefined,
): Promise<void> {
  if ((minorOf(rustVersion ?? '') ?? Infinity) < RELEASES.edition2024)
    throw new UsageError(`--rust-version is ${rustVersion}, but ${NEED}`);
  for (const { directory } of requests.flatMap(({ root, packages }) => [
    root,
    ...packages.map((pkg) => pkg.manifest),
  ])) {
    const pinned = pinnedToolchain(directory);
    if (pinned && pinned.minor < RELEASES.edition2024)
      throw new FileError(pinned.file, `pins Rust ${pinned.text}, but ${NEED}; raise its channel and run again`);
  }
  for (const request of requests) {
    const [, version = ''] = (await runCargo(invocationOf(request), ['--version'])).stdout.split(' ');
    if ((minorOf(version) ?? Infinity) < RELEASES.edition2024)
      throw new UsageError(`cargo is version ${version}, but ${NEED}; update it and run again`);
  }
}
