import fs from 'node:fs';
import path from 'node:path';
import { type Job, measure } from '../lib/measure.js';
import { printTable } from '../lib/shell.js';
import { type Files, GENERATED } from './generated.js';
import { BENCH, countSites } from './inputs.js';
import { cells, memoryRatio, ours, ratio } from './jobs.js';

const SMALL = 100;
const LARGE = 1000;

function dryRunOn(files: Files, count: number): Job {
  const root = path.join(BENCH, `scale-${count}`);
  fs.rmSync(root, { recursive: true, force: true });
  for (const [file, text] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(root, file)), { recursive: true });
    fs.writeFileSync(path.join(root, file), text);
  }
  // A run that overlooked the files would look fast.
  if (countSites(root) < 2 * count) throw new Error(`the run did not find every function in ${root}`);
  return ours(root);
}

/** Workspaces of 100 and of 1,000 crates or files. The larger may take at most 12 times the time and the memory. */
export function scale(): void {
  const rows = Object.entries(GENERATED).map(([shape, generate]) => {
    const jobs = { small: dryRunOn(generate(SMALL), SMALL), large: dryRunOn(generate(LARGE), LARGE) };
    const { small, large } = measure(jobs, 3);
    return {
      input: shape,
      'with 100': cells(small),
      'with 1,000': cells(large),
      time: ratio(large, small),
      memory: memoryRatio(large, small),
    };
  });
  printTable(rows);
}
