import fs from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { TOOL } from '../scripts/lib/shell.js';
import { needRust } from './support/toolchain.js';
import { AFTER, BEFORE, manifest, Tree } from './support/tree.js';

test.for(['--verify', '--rustfmt'])('%s without a toolchain is a clear error', async (flag) => {
  using tree = Tree.crate({ 'src/lib.rs': BEFORE });
  const result = await tree.migrate([flag, '--write'], { env: { PATH: '' } });
  expect(result).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/^error: --\w+ needs `(cargo|rustfmt)`, which is not on the PATH/),
  });
  expect(tree.read('src/lib.rs')).toBe(BEFORE);
});

describe.concurrent('--verify', () => {
  test('keeps path dependencies, cargo configuration and the toolchain file working, and builds dependencies once', async (context) => {
    needRust(context);
    using tree = new Tree({
      '.cargo/config.toml': '[build]\nrustflags = "--cfg configured"\n',
      'app/Cargo.toml': manifest('2021', '[dependencies]\ndep = { path = "../dep" }'),
      'app/build.rs': 'fn main() { std::fs::write("src/made.txt", "").unwrap(); }',
      'app/src/lib.rs': `pub use dep::*;\npub const TEXT: &str = include_str!("../../text");\n#[cfg(configured)]\n${BEFORE}`,
      'dep/Cargo.toml': manifest('2021', '', 'dep'),
      'dep/build.rs':
        'use std::io::Write;\nfn main() { std::fs::File::options().append(true).open(env!("LOG")).unwrap().write_all(b"built\\n").unwrap(); }',
      'dep/src/lib.rs': '',
      text: '',
    });
    using logs = new Tree({ log: '' });
    const before = tree.snapshot();
    const { findings, notes } = await tree.json(['app', '--verify', '--offline'], { env: { LOG: logs.path('log') } });
    expect(findings).toMatchObject([{ patched: true, verified: true }]);
    expect(notes).toEqual(['ran `cargo check` 2 times on a copy of case']);
    expect(logs.read('log')).toBe('built\n');
    expect(tree.snapshot()).toEqual(before);

    if ((await tree.shell('command -v rustup')).code !== 0) return;
    tree.write({ 'app/rust-toolchain.toml': '[toolchain]\npath = "/no/such/toolchain"\n' });
    expect((await tree.migrate(['app', '--verify'], { env: { RUSTUP_TOOLCHAIN: undefined } })).stderr).toContain(
      '/no/such/toolchain',
    );
  });

  test.for([
    [[], [true, false]],
    [
      ['--features', 'extra'],
      [true, true],
    ],
    [
      ['--all-features', '--offline'],
      [true, true],
    ],
    [['--no-default-features'], [false, false]],
  ])('passes on %j', async ([flags, verified], context) => {
    needRust(context);
    using tree = Tree.crate({
      'Cargo.toml': manifest('2021', '[features]\ndefault = ["usual"]\nusual = []\nextra = []'),
      'src/lib.rs': `#[cfg(feature = "usual")]\n${BEFORE}#[cfg(feature = "extra")]\n${BEFORE.replace('size', 'other')}`,
    });
    expect((await tree.json(['--verify', ...flags])).findings.map((finding) => finding.verified)).toEqual(verified);
  });

  test('writes nothing where cargo itself fails, as with an unknown --target', async (context) => {
    needRust(context);
    using tree = Tree.crate({ 'src/lib.rs': BEFORE });
    const { code, stderr } = await tree.migrate(['--verify', '--write', '--target', 'no-such-target']);
    expect({ code, stderr }).toEqual({
      code: 2,
      stderr: expect.stringMatching(/^error: Cargo\.toml: cargo failed.*no-such-target/),
    });
    expect(tree.read('src/lib.rs')).toBe(BEFORE);
  });

  test("checks the library alone where a declared test's file is missing", async (context) => {
    needRust(context);
    using tree = Tree.crate({
      'Cargo.toml': manifest('2021', '[[test]]\nname = "gone"\npath = "tests/gone.rs"'),
      'src/lib.rs': BEFORE,
    });
    const { findings, notes } = await tree.json(['--verify']);
    expect(findings).toMatchObject([{ verified: true }]);
    expect(notes).toContainEqual(expect.stringContaining('the test `gone` of case was not checked'));
  });

  test('does not speak of --tighten where the fix of an error waits for --allow-breaking', async (context) => {
    needRust(context);
    using tree = Tree.crate({
      'src/lib.rs': "pub fn kept<T>(v: &[T], f: impl Fn(&&T) -> bool) -> impl Sized + '_ { v.iter().filter(f) }\n",
    });
    expect(await tree.json(['--verify'])).toMatchObject({ findings: [{ kind: 'breaking' }], skipped: [] });
  });

  test('takes as many builds for 200 sites as for 2', async (context) => {
    needRust(context);
    const notesFor = async (pairs: number) => {
      const pair = (_, index: number) =>
        `${BEFORE.replace('size', `a${index}`)}pub fn b${index}(s: &str) -> impl Copy { s }\n`;
      using tree = Tree.crate({
        'Cargo.toml': manifest('2024'),
        'src/lib.rs': Array.from({ length: pairs }, pair).join(''),
      });
      const { findings, notes } = await tree.json(['--verify', '--edition', '2021']);
      expect(findings).toHaveLength(pairs);
      return notes;
    };
    expect(await notesFor(100)).toEqual(await notesFor(1));
  });

  test('recovers a workspace whose second member compiles only once the first is fixed', async (context) => {
    needRust(context);
    const caller = 'pub fn caller() -> impl Copy { size(&String::new()) }\n';
    const rest =
      'pub fn bytes(s: &str) -> impl Iterator<Item = u8> { s.bytes() }\nfn unused() {}\npub fn wrong() -> u8 { a::caller() }\n';
    using tree = new Tree({
      'Cargo.toml': '[workspace]\nmembers = ["a", "b"]\nresolver = "3"',
      'a/Cargo.toml': manifest('2024', '', 'a'),
      'a/src/lib.rs': BEFORE + caller,
      'b/Cargo.toml': manifest('2024', '[dependencies]\na = { path = "../a" }', 'b'),
      'b/src/lib.rs': BEFORE + rest,
    });
    expect((await tree.migrate(['--verify', '--edition', '2021', '--write'])).code).toBe(0);
    expect([tree.read('a/src/lib.rs'), tree.read('b/src/lib.rs')]).toEqual([AFTER + caller, AFTER + rest]);
  });

  test.for(['SIGINT', 'SIGKILL'] as const)('leaves the tree untouched after %s', async (signal, context) => {
    needRust(context);
    const waits =
      'fn main() { std::fs::write(env!("STARTED"), "").unwrap(); std::thread::sleep(std::time::Duration::from_secs(3)); }';
    using tree = Tree.crate({ 'src/lib.rs': BEFORE, 'build.rs': waits });
    using outside = new Tree({ 'tmp/.keep': '' });
    const before = tree.snapshot();
    const env = { STARTED: outside.path('started'), TMPDIR: outside.path('tmp') };
    const { child, finished } = tree.start([process.execPath, TOOL, '--verify', '--write'], { env });
    await vi.waitUntil(() => fs.existsSync(env.STARTED), { timeout: 120_000 });
    child.kill(signal);
    const { code } = await finished;
    expect(tree.snapshot()).toEqual(before);
    if (signal === 'SIGINT') expect({ code, left: fs.readdirSync(env.TMPDIR) }).toEqual({ code: 130, left: ['.keep'] });
  });

  test('shows progress on a terminal only', async (context) => {
    needRust(context);
    using tree = Tree.crate({ 'src/lib.rs': BEFORE });
    expect((await tree.terminal('rpit-migrate --verify', context)).stdout).toContain('cargo check, build 2');
    expect((await tree.migrate(['--verify'])).stderr).not.toContain('cargo check, build');
  });
});
