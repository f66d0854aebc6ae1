// The trees that are measured. Each is made once and kept.
import fs from 'node:fs';
import path from 'node:path';
import { copyTo, CORPUS, CORPUS_DIRECTORY, download } from '../lib/crates.js';
import { succeed } from '../lib/shell.js';

export const BENCH = path.join(CORPUS_DIRECTORY, 'bench');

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

/** The crates that the corpus depends on for this machine: real code that was not chosen for its sites. */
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

export function tenfold(): string {
  const root = path.join(BENCH, 'tenfold');
  if (!fs.existsSync(root)) for (let copy = 0; copy < 10; copy++) copyTo(workspace(), 'bench', 'tenfold', String(copy));
  return root;
}
