// A dry run on whole trees, beside reading them and beside a structural search.
import fs from 'node:fs';
import path from 'node:path';
import type { Plan } from '../../src/index.js';
import { walk } from '../../src/workspace/files/walk.js';
import { measure } from '../lib/measure.js';
import { printTable, succeed } from '../lib/shell.js';
import { BENCH, dependencies, tenfold, workspace } from './inputs.js';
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

function countSites(cwd: string): number {
  return (JSON.parse(succeed(cwd, ours(cwd, '--format=json').command).stdout) as Plan).siteCount;
}

export function tree(): void {
  const tools = path.join(BENCH, 'tools');
  if (!fs.existsSync(tools)) succeed(BENCH, ['npm', 'install', '--prefix', tools, AST_GREP]);
  // The native program, not the Node script in front of it.
  const scope = path.join(tools, 'node_modules/@ast-grep');
  const astGrep = path.join(
    scope,
    fs.readdirSync(scope).find((name) => name.startsWith('cli-') && !name.endsWith('musl')) ?? '',
    'ast-grep',
  );
  const rows = Object.entries({
    'the corpus': workspace(),
    'ten copies of it': tenfold(),
    'its dependencies': dependencies(),
  }).map(([name, cwd]) => {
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
      ...measure({ floor, scan, ours: ours(cwd) }, cwd === tenfold() ? 3 : 7),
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
