import fs from 'node:fs';
import path from 'node:path';
import { type Job, measure } from '../lib/measure.js';
import { printTable } from '../lib/shell.js';
import { BENCH } from './inputs.js';
import { cells, ours, ratio } from './jobs.js';

/** Files of extreme shapes at two sizes, to show that time and memory grow linearly. */
export function shapes(): void {
  const repeat = (count: number, text: (index: number) => string): string =>
    Array.from({ length: count }, (_, index) => text(index)).join('');
  const site = (index: number): string =>
    `pub fn f${index}<T>(x: &T, é: impl Copy) -> impl Copy { 1 } `.replace('pub ', index % 2 ? '' : 'pub ');
  const generators: Record<string, (scale: number) => string> = {
    '2,000 sites': (scale) => repeat(2000 * scale, (index) => `${site(index)}\n`),
    '2,000 sites on one line': (scale) => repeat(2000 * scale, site),
    '2 MB of table, one site': (scale) =>
      `static T: &[u16] = &[\n${'0x1234, 0x5678, 0x9abc,\n'.repeat(87_500 * scale)}];\n${site(0)}`,
  };
  const rows = Object.entries(generators).map(([shape, generate]) => {
    const job = (scale: number): Job => {
      const cwd = path.join(BENCH, `shape-${scale}`);
      fs.mkdirSync(path.join(cwd, 'src'), { recursive: true });
      fs.writeFileSync(path.join(cwd, 'Cargo.toml'), '[package]\nname = "shape"\nedition = "2021"\n');
      fs.writeFileSync(path.join(cwd, 'src/lib.rs'), generate(scale));
      return ours(cwd);
    };
    const { small, large } = measure({ small: job(1), large: job(10) }, 3);
    return {
      'one file of': shape,
      'as named': cells(small),
      'ten times that': cells(large),
      ratio: ratio(large, small),
    };
  });
  printTable(rows);
}
