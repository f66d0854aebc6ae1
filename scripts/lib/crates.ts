import fs from 'node:fs';
import path from 'node:path';
import { cargoHome } from '../../src/workspace/dependencies/cargo-config.js';
import { PROJECT, succeed } from './shell.js';

export interface PinnedCrate {
  name: string;
  version: string;
  /** What to pass to cargo so that most of its code is compiled. */
  features?: string;
}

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

/** Other people's code lives only here, and git ignores it. */
export const CORPUS_DIRECTORY = path.join(PROJECT, '.corpus');

/** One for all crates, so that what they have in common is built once. */
export const TARGET_DIRECTORY = path.join(CORPUS_DIRECTORY, 'target');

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

/** Most of the crates state an older Rust, for which no cosmetic edit would be made. */
export const ALL_EDITS = '--rust-version=1.85';
