// Checks the rules of docs/architecture.md that a compiler cannot: who may import what, and that names are unique.
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { PROJECT } from '../scripts/lib/shell.js';
import { groupBy, unique } from '../src/support/collections.js';

/** A folder of `src` imports only from itself and from those before it. */
const LAYERS = [
  ...['support', 'workspace', 'syntax', 'resolve', 'uses', 'captures', 'rules', 'rewrite', 'scan', 'plan', 'since'],
  ...['findings', 'toolchain', 'scratch', 'verify', 'formatting', 'upgrade', 'report', 'cli'],
];

const SOURCE = path.join(PROJECT, 'src');

/** Each file of `src`, with what it imports: a package's name, or a file's path from `src`. */
const modules = fs
  .readdirSync(SOURCE, { recursive: true, encoding: 'utf8' })
  .filter((file) => file.endsWith('.ts'))
  .map((file) => file.replaceAll(path.sep, '/'))
  .map((file) => {
    const text = fs.readFileSync(path.join(SOURCE, file), 'utf8');
    const imports = [...text.matchAll(/(?:from |import\(\s*|^import )'([^']+)'/gm)].map(([, target]) =>
      target.startsWith('.') ? path.posix.join(path.posix.dirname(file), target).replace(/\.js$/, '.ts') : target,
    );
    return { file, text, imports };
  });

const folderOf = (file: string) => file.split('/')[0];
const modulesInFolders = modules.filter(({ file }) => file.includes('/'));

test('src has these folders, and the architecture page lists them in the same order', () => {
  expect(unique(modulesInFolders.map(({ file }) => folderOf(file))).sort()).toEqual(LAYERS.toSorted());
  const page = fs.readFileSync(path.join(PROJECT, 'docs/architecture.md'), 'utf8');
  expect([...page.matchAll(/^\| `src\/(\w+)` /gm)].map(([, folder]) => folder)).toEqual(LAYERS);
});

test('a folder imports only from the folders before it', () => {
  const layerOf = (file: string) => LAYERS.indexOf(folderOf(file));
  const backwards = modulesInFolders.flatMap(({ file, imports }) =>
    imports.filter((target) => layerOf(target) > layerOf(file)).map((target) => `${file} -> ${target}`),
  );
  expect(backwards).toEqual([]);
});

test('no files import each other in a circle, not even for types', () => {
  const importsOf = new Map(modules.map(({ file, imports }) => [file, unique(imports)]));
  const finished = new Set<string>();
  const circles: string[] = [];
  const visit = (file: string, importers: string[]) => {
    if (importers.includes(file)) circles.push([...importers.slice(importers.indexOf(file)), file].join(' -> '));
    else if (!finished.has(file)) {
      for (const target of importsOf.get(file) ?? []) visit(target, [...importers, file]);
      finished.add(file);
    }
  };
  for (const { file } of modules) visit(file, []);
  expect(circles).toEqual([]);
});

test('no two types have the same name', () => {
  const declaration = /^\s*(?:export )?(?:abstract )?(?:(?:interface|class|enum) (\w+)|type (\w+)(?:<.*)? =)/gm;
  const types = modules.flatMap(({ file, text }) =>
    [...text.matchAll(declaration)].map((match) => ({ name: match[1] ?? match[2], file })),
  );
  expect(types.map(({ name }) => name)).toEqual(expect.arrayContaining(['FileError', 'Finding', 'Edition']));
  const repeated = [...groupBy(types, ({ name }) => name)].filter(([, declared]) => declared.length > 1);
  expect(repeated.map(([name, declared]) => `${name}: ${declared.map(({ file }) => file).join(', ')}`)).toEqual([]);
});

test.for([
  ['web-tree-sitter', ['syntax']],
  ['node:child_process', ['workspace', 'since', 'toolchain']],
  ['node:fs', ['workspace', 'syntax', 'rewrite', 'toolchain', 'scratch']],
] as [string, string[]][])('%s is imported only in %s', ([name, folders]) => {
  const importers = modules.filter(({ imports }) => imports.includes(name)).map(({ file }) => file);
  expect(importers).not.toEqual([]);
  expect(importers.filter((file) => !folders.includes(folderOf(file)))).toEqual([]);
});

test('only the Output class writes to the standard streams, so that no failed write goes unhandled', () => {
  const usesStream = /process(\.std(out|err)(?!\.columns)|\[)|std(out|err)\b.*= process\b|console\./;
  expect(modules.filter(({ text }) => usesStream.test(text)).map(({ file }) => file)).toEqual(['cli/output.ts']);
});
