import fs from 'node:fs';
import path from 'node:path';
import { planMigration } from '../../src/index.js';
import { walk } from '../../src/workspace/files/walk.js';
import { measure, type Measurement } from '../lib/measure.js';
import { printTable } from '../lib/shell.js';
import { workspace } from './inputs.js';
import { cells, ours, ratio } from './jobs.js';

function besideEmptyNode(cwd: string, file: string, rounds: number): Record<'empty' | 'named', Measurement> {
  return measure({ empty: { cwd, command: [process.execPath, '-e', ''] }, named: ours(cwd, file) }, rounds);
}

/**
 * Runs on one named file at a time, as a pre-commit hook does, and compares that with starting Node to do nothing. It
 * measures every file that returns `impl Trait`, and every twentieth of the others.
 */
export async function hook(givenTree?: string): Promise<void> {
  const cwd = fs.realpathSync(givenTree ?? workspace());
  const withSites: string[] = [];
  const without: string[] = [];
  for (const file of walk([cwd])
    .files.map((found) => path.relative(cwd, found.path))
    .sort())
    ((await planMigration([file], { cwd })).siteCount > 0 ? withSites : without).push(file);
  const groups = { 'with sites': withSites, without: without.filter((_, index) => index % 20 === 0) };
  printTable(
    Object.entries(groups).map(([group, files]) => {
      const results = files
        .map((file) => besideEmptyNode(cwd, file, 5))
        .sort((a, b) => a.named.seconds / a.empty.seconds - b.named.seconds / b.empty.seconds);
      const at = (share: number): string => {
        const result = results[Math.round(share * (results.length - 1))];
        return result ? `${ratio(result.named, result.empty)} (${cells(result.named)})` : '';
      };
      return {
        files: `${files.length} ${group}`,
        median: at(0.5),
        '90th percentile': at(0.9),
        worst: at(1),
      };
    }),
  );
}
