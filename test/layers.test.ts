import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { PROJECT } from '../scripts/lib/shell.js';

const source = path.join(PROJECT, 'src');
const files = fs
  .readdirSync(source, { recursive: true, encoding: 'utf8' })
  .filter((file) => file.endsWith('.ts') && file.includes(path.sep))
  .map((file) => ({ file, text: fs.readFileSync(path.join(source, file), 'utf8') }));
const folderOf = (file: string) => file.split(path.sep)[0];
const imports = files.flatMap(({ file, text }) =>
  [...text.matchAll(/(?:from |import\()'([^']+)'/g)].map(([, target]) => ({
    folder: folderOf(file),
    target: target.startsWith('.') ? folderOf(path.join(path.dirname(file), target)) : target,
  })),
);
const importersOf = (target: string) =>
  [...new Set(imports.filter((one) => one.target === target).map(({ folder }) => folder))].sort();

test('the folders are those of the architecture page, and each imports only from those above it', () => {
  const page = fs.readFileSync(path.join(PROJECT, 'docs/architecture.md'), 'utf8');
  const order = [...page.matchAll(/^\| `src\/(\w+)` /gm)].map(([, folder]) => folder);
  expect(order.toSorted()).toEqual([...new Set(imports.map(({ folder }) => folder))].sort());
  expect(imports.filter(({ folder, target }) => order.indexOf(target) > order.indexOf(folder))).toEqual([]);
});

test('the parser, the disk and processes stay where the architecture page puts them', () => {
  expect(importersOf('web-tree-sitter')).toEqual(['syntax']);
  expect(importersOf('node:child_process')).toEqual(['since', 'verify']);
  expect(importersOf('node:fs')).toEqual(['rewrite', 'syntax', 'verify', 'workspace']);
});

test('only Output takes hold of the standard streams, so that no failed write goes unhandled', () => {
  const takesStream = /process(\.std(out|err)(?!\.columns)|\[)|std(out|err)\b.*= process\b|console\./;
  expect(files.filter(({ text }) => takesStream.test(text)).map(({ file }) => path.basename(file))).toEqual([
    'output.ts',
    // A program of its own, which only cargo runs.
    'fix-filter.ts',
  ]);
});
