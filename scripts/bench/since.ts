// Compares `--since` with a plain run on the same files. The changes range from none to one in every file.
import fs from 'node:fs';
import path from 'node:path';
import { walk } from '../../src/workspace/files/walk.js';
import { copyTo } from '../lib/crates.js';
import { commitAll, git } from '../lib/git.js';
import { measure } from '../lib/measure.js';
import { printTable } from '../lib/shell.js';
import { BENCH, tenfold, workspace } from './inputs.js';
import { cells, ours, ratio } from './jobs.js';

/** The changes are applied in order, and each keeps the ones before it. */
const CHANGES: Record<string, (root: string) => void> = {
  none: () => undefined,
  'every edition raised to 2024': (root) => {
    for (const file of git(root, 'ls-files', '*/Cargo.toml')
      .split('\n')
      .map((name) => path.join(root, name)))
      fs.writeFileSync(file, fs.readFileSync(file, 'utf8').replace(/^edition = "\d+"/m, 'edition = "2024"'));
  },
  'and every file edited': (root) => {
    for (const file of walk([root]).files) fs.appendFileSync(file.path, '\n// edited\n');
  },
};

/** A copy of the tree in a git repository. The original stays without one, which would affect the other benchmarks. */
function committed(tree: string): string {
  const name = `${path.basename(tree)}-in-git`;
  const root = path.join(BENCH, name);
  if (!fs.existsSync(root)) {
    commitAll(copyTo(tree, 'bench', name));
    // Pack the objects, as they are in a fresh clone.
    git(root, 'gc');
  }
  git(root, 'reset', '--hard');
  return root;
}

export function since(): void {
  const rows = Object.entries({ 'the corpus': workspace(), 'ten copies of it': tenfold() }).flatMap(([input, tree]) => {
    const cwd = committed(tree);
    return Object.entries(CHANGES).map(([change, apply]) => {
      apply(cwd);
      const { plain, compared } = measure(
        { plain: ours(cwd), compared: ours(cwd, '--since=HEAD') },
        tree === tenfold() ? 3 : 5,
      );
      return {
        input,
        change,
        'plain run': cells(plain),
        '--since HEAD': cells(compared),
        ratio: ratio(compared, plain),
      };
    });
  });
  printTable(rows);
}
