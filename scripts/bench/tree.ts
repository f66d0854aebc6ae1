// Compares a dry run on a whole tree with just reading its files, and with ast-grep just finding the `impl Trait`
// returns.
import fs from 'node:fs';
import path from 'node:path';
import { walk } from '../../src/workspace/files/walk.js';
import { measure } from '../lib/measure.js';
import { printTable, succeed } from '../lib/shell.js';
import { BENCH, countSites, dependencies, tenfold, workspace } from './inputs.js';
import { cells, ours, ratio } from './jobs.js';

const AST_GREP = '@ast-grep/cli@0.51.3';
const AST_GREP_RULE = JSON.stringify({
  id: 'rpit',
  language: 'rust',
  rule: { kind: 'abstract_type', inside: { field: 'return_type', stopBy: 'end', kind: 'function_item' } },
});
const FLOOR = `const fs = require('fs');
(function visit(directory) {
  for (const entry of fs.readdirSync(directory, { withFileTypes: true })) {
    if (entry.isDirectory()) visit(directory + '/' + entry.name);
    else if (entry.name.endsWith('.rs')) fs.readFileSync(directory + '/' + entry.name, 'utf8');
  }
})('.');`;

export function tree(givenTree?: string): void {
  const tools = path.join(BENCH, 'tools');
  if (!fs.existsSync(tools)) succeed(BENCH, ['npm', 'install', '--prefix', tools, AST_GREP]);
  // Run the native binary directly, so that ast-grep's time does not include the start of its Node wrapper.
  const scope = path.join(tools, 'node_modules/@ast-grep');
  const astGrep = path.join(
    scope,
    fs.readdirSync(scope).find((name) => name.startsWith('cli-') && !name.endsWith('musl')) ?? '',
    'ast-grep',
  );
  const inputs =
    givenTree === undefined
      ? { 'the corpus': workspace(), 'ten copies of it': tenfold(), 'its dependencies': dependencies() }
      : { [path.basename(givenTree)]: givenTree };
  const rows = Object.entries(inputs).map(([name, cwd]) => {
    const { files } = walk([cwd]);
    const lines = files.reduce((total, file) => total + fs.readFileSync(file.path, 'utf8').split('\n').length - 1, 0);
    const floor = { cwd, command: [process.execPath, '-e', FLOOR] };
    const scan = {
      cwd,
      command: [
        astGrep,
        'scan',
        '--no-ignore=parent',
        '--no-ignore=vcs',
        '--inline-rules',
        AST_GREP_RULE,
        '--json=stream',
      ],
    };
    return {
      input: `${name}: ${lines} lines, ${files.length} files, ${countSites(cwd)} sites`,
      ...measure({ floor, scan, ours: ours(cwd) }, files.length > 10_000 ? 3 : 7),
    };
  });
  printTable(
    rows.map((row) => ({
      input: row.input,
      floor: cells(row.floor),
      'ast-grep': cells(row.scan),
      'rpit-migrate': cells(row.ours),
      '/ floor': ratio(row.ours, row.floor),
      '/ ast-grep': ratio(row.ours, row.scan),
      '/ first row': ratio(row.ours, rows[0]?.ours ?? row.ours),
    })),
  );
}
