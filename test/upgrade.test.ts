import fs from 'node:fs';
import { applyPlan, planMigration } from 'rpit-migrate';
import { describe, expect, test } from 'vitest';
import { needRust } from './support/toolchain.js';
import { AFTER, BEFORE, manifest, Tree } from './support/tree.js';
import { dependingOn, needing, workspace } from './support/upgrade.js';

const EXPORT = '#[no_mangle]\npub extern "C" fn version() -> u32 { 1 }\n';
const FIXED_EXPORT = EXPORT.replace('no_mangle', 'unsafe(no_mangle)');
const MACRO = '#[macro_export]\nmacro_rules! twice { ($e:expr) => { $e + $e }; }\n';
const DROP_ORDER = `pub struct Noisy;
impl Drop for Noisy { fn drop(&mut self) {} }
impl Noisy { fn get(&self) -> u8 { 0 } }
pub fn tail() -> u8 {
    let _local = Noisy;
    Noisy.get()
}
`;

test.for([
  [['--upgrade', '--edition', '2024'], 'leave out --edition'],
  [['--upgrade', '--tighten'], 'cannot be used together'],
  [['--minimal', '--tighten'], 'cannot be used together'],
  [['--no-cargo-fix'], 'only with --upgrade'],
  [['--upgrade', '-'], 'standard input'],
  [['--upgrade', 'src/lib.rs'], 'changes its edition as a whole'],
  [['--upgrade', 'src'], 'changes its edition as a whole'],
  [['--upgrade', 'missing'], 'missing: no such file'],
  [['--upgrade', '-p', 'cas'], "did you mean 'case'"],
  [['--upgrade', '--rust-version', '1.82'], 'needs Rust 1.85'],
  [['--upgrade'], '--upgrade needs `cargo`'],
] as const)('refuses %j', async ([flags, message]) => {
  using tree = Tree.crate({ 'src/lib.rs': BEFORE });
  const result = await tree.migrate([...flags, '--write'], { env: { PATH: '' } });
  expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
  expect(tree.read('src/lib.rs')).toBe(BEFORE);
});

test('refuses an old pinned toolchain before it starts any program', async () => {
  using tree = Tree.crate({ 'src/lib.rs': BEFORE, 'rust-toolchain.toml': '[toolchain]\nchannel = "1.84.1"\n' });
  expect(await tree.migrate(['--upgrade'], { env: { PATH: '' } })).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(
      /^error: rust-toolchain\.toml: pins Rust 1\.84\.1, but edition 2024 needs Rust 1\.85/,
    ),
  });
});

test.for([
  [['-p', 'core'], ['core']],
  [
    ['-pcore', '--package=app'],
    ['app', 'core'],
  ],
  [
    ['-p', 'core*'],
    ['core-macros', 'core'],
  ],
  [['-p', 'app@0.1'], ['app']],
  [['app', '-p', 'core'], ['core']],
  [['-p', 'top'], ['src']],
] as const)('%j chooses members with no toolchain', async ([flags, folders]) => {
  const members = ['app', 'core', 'core-macros'];
  using tree = new Tree({ 'Cargo.toml': manifest('2021', workspace(members), 'top'), 'src/lib.rs': BEFORE });
  for (const name of members)
    tree.write({ [`${name}/Cargo.toml`]: manifest('2021', '', name), [`${name}/src/lib.rs`]: BEFORE });
  const { files } = await tree.json([...flags], { env: { PATH: '' } });
  expect(files.map(({ path }) => path.split('/')[0])).toEqual(folders);
});

describe.concurrent('--upgrade', () => {
  test('gives the net change as a diff, and with --write, and then finds nothing', async (context) => {
    needRust(context);
    const bytes = "pub fn bytes(s: &str) -> impl Iterator<Item = u8> + '_ { s.bytes() }\n";
    const files = { 'src/lib.rs': EXPORT + BEFORE + bytes };
    using written = Tree.crate(files);
    using applied = Tree.crate(files);
    const { code, stderr } = await written.migrate(['--upgrade', '--write']);
    expect({ code, files: written.snapshot() }).toEqual({
      code: 0,
      files: { 'Cargo.toml': manifest('2024'), 'src/lib.rs': FIXED_EXPORT + AFTER + bytes.replace(" + '_", '') },
    });
    expect(stderr).toContain('Upgraded case from edition 2021 to 2024, changing 2 files.');
    expect(stderr).toContain('resolver changes from 2 to 3');
    await applied.shell('rpit-migrate --upgrade | git apply');
    expect(applied.snapshot()).toEqual(written.snapshot());
    expect(await written.migrate(['--upgrade', '--check'])).toMatchObject({ code: 0, stdout: '' });
  });

  test('makes the changes that cargo fix makes and the code needs, from 2015 on', async (context) => {
    needRust(context);
    const files = {
      'Cargo.toml': manifest('2015'),
      'src/lib.rs': `pub trait T { fn f(u8); }\npub mod m { pub fn async(gen: &::T2) -> u8 { match *gen { 0...9 => 1, _ => 0 } } }\npub type T2 = u8;\npub type B = Box<Send>;\n${EXPORT}`,
      'tests/it.rs': '#[test]\nfn t() { std::env::set_var("A", "b"); }\n',
    };
    using ours = new Tree(files);
    using theirs = new Tree(files);
    expect((await ours.migrate(['--upgrade', '--write'])).code).toBe(0);
    for (const next of ['2018', '2021', '2024']) {
      await theirs.shell('cargo fix --edition --allow-no-vcs');
      theirs.write({ 'Cargo.toml': manifest(next) });
    }
    // Our summary lists the new `unsafe` blocks instead.
    const withoutTodo = (file: string) => theirs.read(file).replace(/^\/\/ TODO: Audit.*\n/m, '');
    expect(ours.snapshot()).toEqual(Object.fromEntries(Object.keys(files).map((file) => [file, withoutTodo(file)])));
  });

  test('keeps CRLF and a byte-order mark', async (context) => {
    needRust(context);
    const saved = (text: string) => `\uFEFF${text.replaceAll('\n', '\r\n')}`;
    const body = 'pub fn set() {\n    std::env::set_var("é", "b");\n}\n';
    using tree = new Tree({ 'Cargo.toml': saved(manifest()), 'src/lib.rs': saved(body + BEFORE) });
    expect((await tree.migrate(['--upgrade', '--write'])).code).toBe(0);
    expect(tree.read('Cargo.toml')).toBe(saved(manifest('2024')));
    expect(tree.read('src/lib.rs')).toMatch(/^\uFEFF.*unsafe \{ std::env::set_var\("é".*use<>/s);
    expect(tree.read('src/lib.rs')).not.toMatch(/[^\r]\n/);
  });

  test("reports findings, warnings and left-out code at the user's own lines", async (context) => {
    needRust(context);
    const grows = 'pub fn set() {\n    std::env::set_var("A", "b");\n}\n';
    const conditional = `#[cfg(feature = "on")]\n${EXPORT}#[cfg(all(feature = "off", test))]\nfn off() {}\n#[cfg(any())]\nmod never { #[cfg(target_thread_local)] fn unstable() {} }\n`;
    using tree = Tree.crate({
      'Cargo.toml': manifest('2021', '[features]\non = []\noff = []\n'),
      'src/lib.rs': grows + BEFORE + DROP_ORDER + conditional,
    });
    const { code, stdout, stderr } = await tree.migrate([
      '--upgrade',
      '--check',
      '--single-build',
      '--features=on',
      '--format=json',
    ]);
    const { findings, files, upgrade } = JSON.parse(stdout);
    expect(code).toBe(1);
    expect(findings).toMatchObject([
      { rule: 'newly-unsafe-call', start: { line: 2 }, verified: true },
      { rule: 'overcapture', start: { line: 4, column: 25 }, end: { line: 4, column: 34 }, verified: true },
      { rule: 'unsafe-attribute', start: { line: 13 }, verified: true },
    ]);
    expect(files.map(({ path, group }) => [path, group])).toEqual([
      ['Cargo.toml', 0],
      ['src/lib.rs', 0],
    ]);
    expect(files[1].edits.map(({ text }) => text)).toContain('unsafe(');
    expect(upgrade).toMatchObject({
      moved: [{ name: 'case', from: 2021 }],
      warnings: [{ path: 'src/lib.rs', start: { line: 10 }, lint: 'tail_expr_drop_order' }],
      // No build could ever compile the module under `any()`, so it is not listed.
      leftOut: [
        { condition: 'feature = "off"', start: { line: 15 }, command: 'cargo check --all-targets --features off' },
      ],
    });
    expect(stderr).toMatch(/src\/lib\.rs:10: .*dropped before/);
    expect(stderr).toMatch(/src\/lib\.rs:15: .*feature = "off"/);
  });

  test('leaves the other changes out under --no-cargo-fix, and still warns of drop order', async (context) => {
    needRust(context);
    using tree = Tree.crate({ 'src/lib.rs': MACRO + DROP_ORDER + BEFORE });
    const { stderr } = await tree.migrate(['--upgrade', '--no-cargo-fix', '--write']);
    expect(tree.read('src/lib.rs')).toBe(MACRO + DROP_ORDER + AFTER);
    expect(stderr).toMatch(/src\/lib\.rs:8: .*dropped before/);
  });

  test('with --minimal, writes no bound for a chain of calls across files', async (context) => {
    needRust(context);
    const files = {
      'src/main.rs': 'mod m;\nfn outer(s: &str) -> impl Copy { m::size(s) }\nfn main() { outer(""); }\n',
      'src/m.rs': BEFORE,
    };
    using tree = Tree.crate(files);
    await tree.migrate(['--upgrade', '--minimal', '--write']);
    expect(tree.snapshot()).toEqual({ ...files, 'Cargo.toml': manifest('2024') });
  });

  test('moves a package with no file to edit, and annotates that', async (context) => {
    needRust(context);
    using tree = Tree.crate({ 'src/lib.rs': '// @generated\n' });
    expect(await tree.migrate(['--upgrade', '--check', '--format=github'])).toMatchObject({
      code: 1,
      stdout: '::error title=rpit-migrate::case is on edition 2021, and can move to 2024\n',
    });
    const excluded = await tree.migrate(['--upgrade', '--check', '--exclude=Cargo.toml']);
    expect(excluded).toMatchObject({ code: 0, stderr: expect.stringContaining('--exclude matches the manifest') });
  });

  test.for([
    [['--skip', 'unsafe_op_in_unsafe_fn'], ''],
    [[], '[package.metadata.rpit-migrate]\nskip = ["unsafe_op_in_unsafe_fn"]\n'],
  ] as const)("skips a lint's fix by its name, and names the warning: %j", async ([flags, settings], context) => {
    needRust(context);
    const code = 'pub unsafe fn get(p: *const u8) -> u8 { *p }\n';
    using tree = new Tree({ 'Cargo.toml': manifest('2021', settings), 'src/lib.rs': code });
    const { stderr } = await tree.migrate(['--upgrade', '--write', ...flags]);
    expect(tree.snapshot()).toEqual({ 'Cargo.toml': manifest('2024', settings), 'src/lib.rs': code });
    expect(stderr).toMatch(/src\/lib\.rs:1: .*unsafe_op_in_unsafe_fn/);
  });

  test('is not stopped by a lint that was an error before, and says so', async (context) => {
    needRust(context);
    const denying = '#![deny(warnings)]\nfn idle() {}\n';
    using tree = Tree.crate({ 'src/lib.rs': denying + BEFORE });
    const result = await tree.migrate(['--upgrade', '--write']);
    expect(result).toMatchObject({ code: 0, stderr: expect.stringContaining('as it did before: dead_code.') });
    expect(tree.read('src/lib.rs')).toBe(denying + AFTER);
  });

  test('skips a benchmark that never compiled, and says so', async (context) => {
    needRust(context);
    using tree = Tree.crate({ 'src/lib.rs': BEFORE, 'benches/b.rs': 'use missing::X;\n' });
    const result = await tree.migrate(['--upgrade', '--write']);
    expect(result).toMatchObject({
      code: 0,
      stderr: expect.stringMatching(/all but benches\/b\.rs/),
    });
  });

  test('does not edit files that are excluded, opted out or outside the workspace', async (context) => {
    needRust(context);
    // `_` used to reach the second rule, so an upgrade would write `expr_2021` here.
    const macro = (name: string) => `#[macro_export]\nmacro_rules! ${name} { ($e:expr) => { 1 }; (_) => { 2 }; }\n`;
    using tree = new Tree({
      'app/Cargo.toml': manifest(),
      'app/src/lib.rs': `#[path = "../../outside.rs"] mod outside;\nmod excluded;\n// rpit-migrate: ignore\n${BEFORE}`,
      'app/src/excluded.rs': macro('b'),
      'outside.rs': macro('c'),
    });
    const before = tree.snapshot();
    const { stderr } = await tree.migrate(['app', '--upgrade', '--write', '--exclude', 'excluded.rs']);
    expect(tree.snapshot()).toEqual({ ...before, 'app/Cargo.toml': manifest('2024') });
    expect(stderr).toContain('under a `rpit-migrate: ignore` comment');
  });

  test('checks the members that depend on one that moves, and leaves them as they are', async (context) => {
    needRust(context);
    using tree = new Tree({
      'Cargo.toml': workspace(['a', 'b']),
      'a/Cargo.toml': manifest('2021', '', 'a'),
      'a/src/lib.rs': `#[allow(impl_trait_overcaptures)]\n${BEFORE}`,
      'b/Cargo.toml': dependingOn('b', 'a'),
      'b/src/lib.rs': needing('a::size') + MACRO + BEFORE,
    });
    expect(await tree.migrate(['--upgrade', '-p', 'a'])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('b/src/lib.rs:1:'),
    });
    const { files } = await tree.json(['--upgrade', 'a', '--ignore-allow']);
    expect(files.map(({ path }) => path)).toEqual(['a/Cargo.toml', 'a/src/lib.rs']);
  });

  test('writes no file if one cannot be written', async (context) => {
    needRust(context);
    using tree = Tree.crate({ 'src/lib.rs': EXPORT });
    fs.chmodSync(tree.path('src/lib.rs'), 0o444);
    const before = tree.snapshot();
    const { code, stderr } = await tree.migrate(['--upgrade', '--write']);
    expect({ code, files: tree.snapshot() }).toEqual({ code: 2, files: before });
    expect(stderr).toMatch(/read-only.*Not upgraded/s);
  });

  test('cleans up on 2024', async (context) => {
    needRust(context);
    const bytes = (bound: string) => `pub fn bytes(s: &str) -> impl Iterator<Item = u8>${bound} { s.bytes() }\n`;
    using tree = new Tree({ 'Cargo.toml': manifest('2024'), 'src/lib.rs': bytes(" + use<'_>") + MACRO });
    expect((await tree.migrate(['--upgrade', '--write'])).code).toBe(0);
    expect(tree.snapshot()).toEqual({ 'Cargo.toml': manifest('2024'), 'src/lib.rs': bytes('') + MACRO });
  });

  test('works through the API, with rustfmt and progress', async (context) => {
    needRust(context);
    using tree = Tree.crate({ 'src/lib.rs': 'pub unsafe fn get(p: *const u8) -> u8 {\n    *p\n}\n' });
    const progress: string[] = [];
    const plan = await planMigration(['.'], {
      cwd: tree.root,
      upgrade: true,
      rustfmt: true,
      onProgress: (line) => progress.push(line),
    });
    expect(plan.upgrade?.moved).toEqual([{ name: 'case', from: 2021 }]);
    expect(progress).toContainEqual(expect.stringMatching(/^cargo check, build 2/));
    expect(await applyPlan(plan)).toEqual({ written: ['Cargo.toml', 'src/lib.rs'], errors: [] });
    expect(tree.read('src/lib.rs')).toBe('pub unsafe fn get(p: *const u8) -> u8 {\n    unsafe { *p }\n}\n');
  });
});
