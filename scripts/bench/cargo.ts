import fs from 'node:fs';
import path from 'node:path';
import { ALL_EDITS, copyTo, CORPUS, download } from '../lib/crates.js';
import { measure } from '../lib/measure.js';
import { printTable } from '../lib/shell.js';
import { BENCH } from './inputs.js';
import { cells, ours, ratio } from './jobs.js';

/** Compares `--write` with `cargo fix --edition`, both from an empty build directory and from a full one. */
export function cargo(): void {
  const rows = CORPUS.filter(({ name }) => ['clap_builder', 'toml_edit', 'bevy_ecs'].includes(name)).map((crate) => {
    const original = download(crate);
    const cwd = copyTo(original, 'bench', 'fix');
    const target = path.join(BENCH, 'target');
    const restore = (): void => fs.cpSync(path.join(original, 'src'), path.join(cwd, 'src'), { recursive: true });
    const warm = {
      cwd,
      command: ['cargo', 'fix', '--edition', '--lib', '--allow-no-vcs', '--allow-dirty'],
      env: { CARGO_TARGET_DIR: target },
      prepare: restore,
    };
    const fromNothing = (): void => {
      restore();
      fs.rmSync(target, { recursive: true, force: true });
    };
    const { cold } = measure({ cold: { ...warm, prepare: fromNothing } }, 1);
    const again = measure({ warm, ours: { ...ours(cwd, '--write', ALL_EDITS), prepare: restore } }, 3);
    return {
      crate: crate.name,
      'cargo fix, cold': cells(cold),
      'cargo fix, warm': cells(again.warm),
      'rpit-migrate --write': cells(again.ours),
      'warm / ours': ratio(again.warm, again.ours),
    };
  });
  printTable(rows);
}
