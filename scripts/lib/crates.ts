import fs from 'node:fs';
import path from 'node:path';
import { cargoHome } from '../../src/workspace/manifest/cargo-home.js';
import { PROJECT, succeed } from './shell.js';

export interface PinnedCrate {
  name: string;
  version: string;
  /** What to pass to cargo so that most of its code is compiled. */
  features?: string;
}

/** Popular crates with many `impl Trait` return types. */
export const CORPUS: readonly PinnedCrate[] = [
  { name: 'axum', version: '0.7.7', features: 'ws,multipart' },
  { name: 'bevy_ecs', version: '0.14.2' },
  { name: 'clap_builder', version: '4.5.20', features: 'env,string,unicode,wrap_help' },
  { name: 'combine', version: '4.6.7' },
  {
    name: 'naga',
    version: '22.1.0',
    features: 'wgsl-in,wgsl-out,spv-in,spv-out,glsl-in,glsl-out,msl-out,hlsl-out,compact',
  },
  { name: 'nom', version: '7.1.3' },
  { name: 'petgraph', version: '0.6.5' },
  { name: 'ra-ap-rustc_pattern_analysis', version: '0.44.0' },
  { name: 'regex-automata', version: '0.4.8' },
  { name: 'similar', version: '2.6.0', features: 'inline,bytes,unicode' },
  { name: 'tokio', version: '1.41.0', features: 'full' },
  { name: 'toml_edit', version: '0.22.22' },
  { name: 'tracing-subscriber', version: '0.3.18', features: 'env-filter,json' },
  { name: 'wasmparser', version: '0.219.1' },
  { name: 'winnow', version: '0.6.20' },
];

/** Popular crates with platform code, FFI, exported macros or many features: what one `cargo check` does not see. */
export const BUILDS_CORPUS: readonly PinnedCrate[] = [
  // Edition 2015
  { name: 'atty', version: '0.2.14' },
  { name: 'bitflags', version: '1.2.1' },
  { name: 'errno', version: '0.2.8' },
  { name: 'fs2', version: '0.4.3' },
  { name: 'lazy_static', version: '1.4.0' },
  { name: 'libloading', version: '0.7.4' },
  { name: 'num_cpus', version: '1.16.0' },
  // Edition 2018
  { name: 'arrayvec', version: '0.7.6' },
  { name: 'critical-section', version: '1.2.0' },
  { name: 'filetime', version: '0.2.25' },
  { name: 'getrandom', version: '0.2.15' },
  { name: 'memmap2', version: '0.9.5' },
  { name: 'pin-project-lite', version: '0.2.14' },
  { name: 'same-file', version: '1.0.6' },
  // Edition 2021
  { name: 'ctrlc', version: '3.4.5' },
  { name: 'home', version: '0.5.9' },
  { name: 'jobserver', version: '0.1.32' },
  { name: 'log', version: '0.4.22' },
  { name: 'once_cell', version: '1.20.2' },
  { name: 'socket2', version: '0.5.7' },
];

function realDirectory(directory: string): string {
  fs.mkdirSync(directory, { recursive: true });
  return fs.realpathSync(directory);
}

/** Other people's code lives only here, and git ignores it. It may be a link, which lets checkouts share it. */
export const CORPUS_DIRECTORY = realDirectory(path.join(PROJECT, '.corpus'));

/** One for all crates, so that what they have in common is built once. */
export const TARGET_DIRECTORY = path.join(CORPUS_DIRECTORY, 'target');

/**
 * For every cargo command on the corpus. Without debug information and incremental data, builds are faster and
 * smaller.
 */
export const CARGO_ENV = {
  CARGO_TARGET_DIR: TARGET_DIRECTORY,
  CARGO_PROFILE_DEV_DEBUG: 'false',
  CARGO_INCREMENTAL: '0',
};

/** Downloads a crate with cargo once, with its dependencies, and returns the directory of the untouched copy. */
export function download({ name, version }: PinnedCrate): string {
  const directory = path.join(CORPUS_DIRECTORY, 'original', `${name}-${version}`);
  if (!fs.existsSync(directory)) {
    succeed(PROJECT, ['cargo', 'info', `${name}@${version}`]);
    const registries = path.join(cargoHome(), 'registry/src');
    const unpacked = fs
      .readdirSync(registries)
      .map((registry) => path.join(registries, registry, `${name}-${version}`))
      .find((one) => fs.existsSync(one));
    if (unpacked === undefined) throw new Error(`cargo did not unpack ${name} ${version}`);
    fs.cpSync(unpacked, directory, { recursive: true });
  }
  succeed(directory, ['cargo', 'fetch']);
  return directory;
}

/** A fresh copy of a directory to work on. */
export function copyTo(original: string, ...names: string[]): string {
  const copy = path.join(CORPUS_DIRECTORY, ...names);
  fs.rmSync(copy, { recursive: true, force: true });
  fs.cpSync(original, copy, { recursive: true });
  return copy;
}

export function featureFlags({ features }: PinnedCrate): string[] {
  return features === undefined ? [] : ['--features', features];
}

/**
 * Most of the crates have an MSRV from before `use<..>`, for which no cleanup would be made. This flag overrides it.
 */
export const ALL_EDITS = '--rust-version=1.85';
