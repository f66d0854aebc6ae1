// The source trees that the benchmarks run on. Each is created on first use and then kept.
import fs from 'node:fs';
import path from 'node:path';
import type { Plan } from '../../src/index.js';
import { copyTo, CORPUS, CORPUS_DIRECTORY, download } from '../lib/crates.js';
import { succeed } from '../lib/shell.js';
import { ours } from './jobs.js';

export const BENCH = path.join(CORPUS_DIRECTORY, 'bench');

/** The number of `impl Trait` return types that a run finds under a directory. */
export function countSites(cwd: string): number {
  return (JSON.parse(succeed(cwd, ours(cwd, '--format=json').command).stdout) as Plan).siteCount;
}

/** The corpus as one workspace with one lock file. */
export function workspace(): string {
  const root = path.join(BENCH, 'once');
  if (!fs.existsSync(path.join(root, 'Cargo.lock'))) {
    for (const crate of CORPUS)
      fs.rmSync(path.join(copyTo(download(crate), 'bench', 'once', crate.name), 'Cargo.lock'));
    fs.writeFileSync(path.join(root, 'Cargo.toml'), '[workspace]\nmembers = ["*"]\nresolver = "2"\n');
    succeed(root, ['cargo', 'fetch']);
  }
  return root;
}

/** The corpus's dependencies on this platform. Unlike the corpus, they were not chosen for using `impl Trait` a lot. */
export function dependencies(): string {
  const root = path.join(BENCH, 'dependencies');
  if (fs.existsSync(root)) return root;
  const host = /host: (\S+)/.exec(succeed(BENCH, ['rustc', '-vV']).stdout)?.[1] ?? '';
  const { stdout } = succeed(workspace(), ['cargo', 'metadata', '--format-version=1', `--filter-platform=${host}`]);
  const { packages } = JSON.parse(stdout) as { packages: { manifest_path: string; source: string | null }[] };
  for (const directory of packages.flatMap(({ source, manifest_path: file }) => (source ? [path.dirname(file)] : []))) {
    copyTo(directory, 'bench', 'dependencies', path.basename(directory));
  }
  return root;
}

/** Ten copies of the corpus, side by side. */
export function tenfold(): string {
  const root = path.join(BENCH, 'tenfold');
  if (!fs.existsSync(root)) for (let copy = 0; copy < 10; copy++) copyTo(workspace(), 'bench', 'tenfold', String(copy));
  return root;
}
