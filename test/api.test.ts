import path from 'node:path';
import * as api from 'rpit-migrate';
import { expect, test } from 'vitest';
import { PROJECT } from '../scripts/lib/shell.js';
import { AFTER, BEFORE, Tree } from './support/tree.js';

const { applyPlan, migrateSource, planMigration } = api;

test('the package exports three functions', () => {
  expect(Object.keys(api).sort()).toEqual(['applyPlan', 'migrateSource', 'planMigration']);
});

test('migrates a string', async () => {
  expect(await migrateSource(BEFORE)).toMatchObject({
    output: AFTER,
    findings: [{ rule: 'overcapture', start: { line: 1, column: 25 } }],
  });
  expect(await migrateSource(BEFORE, { edition: 2024 })).toEqual({
    output: BEFORE,
    findings: [],
    assumed: [],
    skipped: [],
  });
});

test('rejects a wrong option, and returns the faults of files', async () => {
  await expect(migrateSource(BEFORE, { rules: ['overcaptur'] })).rejects.toThrow("did you mean 'overcapture'");
  await expect(migrateSource(BEFORE, { edition: 2020 })).rejects.toThrow('unknown edition 2020');
  using tree = new Tree();
  expect((await planMigration(['missing'], { cwd: tree.root })).errors).toEqual([
    { path: 'missing', message: 'no such file or directory' },
  ]);
});

test('a misspelt option is ignored, with a note', async () => {
  using tree = new Tree({ 'a.rs': BEFORE });
  const plan = await planMigration(['.'], {
    cwd: tree.root,
    allowBraking: true,
    features: [],
    cargo: { ofline: true },
    zzz: 1,
  });
  expect(plan.files).toHaveLength(1);
  expect(plan.notes).toEqual([
    'the option `allowBraking` is unknown and was ignored; did you mean `allowBreaking`?',
    'the option `features` is unknown and was ignored; did you mean `cargo.features`?',
    'the option `zzz` is unknown and was ignored',
    'the option `cargo.ofline` is unknown and was ignored; did you mean `cargo.offline`?',
  ]);
  expect(await migrateSource(BEFORE, { editon: 2024, upgrade: true })).toMatchObject({
    output: AFTER,
    notes: [
      expect.stringContaining('did you mean `edition`?'),
      expect.stringContaining('only `planMigration` takes it'),
    ],
  });
});

test('plans without writing, and does not overwrite a file that changed since', async () => {
  using tree = new Tree({ 'a.rs': BEFORE, 'b.rs': BEFORE });
  const plan = await planMigration(['.'], { cwd: tree.root });
  expect(tree.snapshot()).toEqual({ 'a.rs': BEFORE, 'b.rs': BEFORE });
  tree.write({ 'b.rs': '// newer\n' });
  expect(await applyPlan(JSON.parse(JSON.stringify(plan)))).toEqual({
    written: ['a.rs'],
    errors: [{ path: 'b.rs', message: 'not written: changed since it was read; run again' }],
  });
  expect(tree.snapshot()).toEqual({ 'a.rs': AFTER, 'b.rs': '// newer\n' });
});

test('a second plan sees the disk as it is then', async () => {
  using tree = Tree.crate({
    'src/lib.rs': 'mod t;\npub fn f(_t: t::Token) -> impl Sized {}\n',
    'src/t.rs': 'pub struct Token;',
  });
  expect((await planMigration(['.'], { cwd: tree.root })).files).toHaveLength(0);
  tree.write({ 'src/t.rs': "pub struct Token<'s>(&'s u8);" });
  expect((await planMigration(['.'], { cwd: tree.root })).files).toHaveLength(1);
});

test('never prints or exits, and its types check in a strict project', async () => {
  const program = `import { applyPlan, planMigration } from 'rpit-migrate';
const plan = await planMigration(['.', 'missing']);
if ((await applyPlan(plan)).written.length !== 1) throw new Error(plan.findings[0]?.rule);\n`;
  using tree = new Tree({ 'a.rs': BEFORE, 'main.mjs': program, 'main.mts': program });
  await tree.shell(`mkdir node_modules && ln -s "$PROJECT" node_modules/rpit-migrate`, { env: { PROJECT } });
  const silence = { code: 0, stdout: '', stderr: '' };
  expect(await tree.run([process.execPath, 'main.mjs'])).toEqual(silence);
  const tsc = [process.execPath, path.join(PROJECT, 'node_modules/typescript/bin/tsc')];
  expect(
    await tree.run([...tsc, '--strict', '--noEmit', '--module', 'nodenext', '--preserveSymlinks', 'main.mts']),
  ).toEqual(silence);
});
