// `--since` beside a plain run on the same files, from no change at all to the most that there can be to compare.
import fs from 'node:fs';
import path from 'node:path';
import { walk } from '../../src/workspace/files/walk.js';
import { copyTo } from '../lib/crates.js';
import { commitAll, git } from '../lib/git.js';
import { measure } from '../lib/measure.js';
import { printTable } from '../lib/shell.js';
import { BENCH, tenfold, workspace } from './inputs.js';
import { cells, ours, ratio } from './jobs.js';

/** Each comes on top of those before it. */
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

/** A copy, as the other parts would have to walk the repository too. */
function committed(tree: string): string {
  const name = `${path.basename(tree)}-in-git`;
  const root = path.join(BENCH, name);
  if (!fs.existsSync(root)) {
    commitAll(copyTo(tree, 'bench', name));
    // Packed, as in a clone.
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
