import fs from 'node:fs';
import path from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { applyChanges } from '../src/apply.js';
import type { FileChange } from '../src/findings/model.js';
import { snapshotSources } from '../src/rewrite/snapshot.js';
import { Tree } from './support/tree.js';

const FILES = { 'Cargo.toml': 'old', 'a/Cargo.toml': 'old', 'a/src/lib.rs': 'old', 'a/src/other.rs': 'old' };

function changeOf(tree: Tree, file: string): FileChange {
  const before = file in FILES ? { before: 'old' } : { before: '', isNew: true as const };
  return { path: file, absolutePath: tree.path(file), ...before, after: 'new', diff: '', edits: [], group: 0 };
}

function upgradeOf(tree: Tree) {
  const files = ['Cargo.toml', 'a/Cargo.toml', 'a/src/lib.rs', 'rustfmt.toml'].map((file) => changeOf(tree, file));
  return { files, snapshot: snapshotSources([tree.path('a')], [tree.path('Cargo.toml')]) };
}

afterEach(() => void vi.restoreAllMocks());

test("sources and new files are written first, and the workspace's manifest last", async () => {
  using tree = new Tree(FILES);
  const plan = upgradeOf(tree);
  // None of these is a source of the package.
  tree.write({ 'a/notes.txt': '', 'a/target/CACHEDIR.TAG': '', 'a/target/out.rs': '', 'b/lib.rs': '' });
  const rename = vi.spyOn(fs, 'renameSync');
  expect((await applyChanges(plan)).errors).toEqual([]);
  const order = rename.mock.calls.map(([, to]) => path.relative(tree.root, String(to)));
  expect(order).toEqual(['a/src/lib.rs', 'rustfmt.toml', 'a/Cargo.toml', 'Cargo.toml']);
  expect(tree.read('rustfmt.toml')).toBe('new');
});

test.for([
  ['a/src/other.rs', 'was changed', 'echo saved > a/src/other.rs'],
  ['a/src/other.rs', 'was removed', 'rm a/src/other.rs'],
  ['a/tests/new.rs', 'was added', 'mkdir a/tests; touch a/tests/new.rs'],
  ['rustfmt.toml', 'changed since it was read', 'touch rustfmt.toml'],
])('nothing is written if %s %s', async ([file, reason, line]) => {
  using tree = new Tree(FILES);
  const plan = upgradeOf(tree);
  await tree.shell(line);
  const before = tree.snapshot();
  expect(await applyChanges(plan)).toEqual({
    written: [],
    errors: [{ path: file, message: expect.stringContaining(reason) }],
  });
  expect(tree.snapshot()).toEqual(before);
});

test('a new file is removed again if a later file cannot be written', async () => {
  using tree = new Tree(FILES);
  const rename = fs.renameSync;
  vi.spyOn(fs, 'renameSync').mockImplementation((from, to) => {
    if (to === tree.path('Cargo.toml')) throw new Error('busy');
    rename(from, to);
  });
  expect(await applyChanges(upgradeOf(tree))).toMatchObject({ written: [], errors: [{ path: 'Cargo.toml' }] });
  expect(tree.snapshot()).toEqual(FILES);
});
