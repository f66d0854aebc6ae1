import fs from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { TOOL } from '../scripts/lib/shell.js';
import { needRust } from './support/toolchain.js';
import { BEFORE, manifest, Tree } from './support/tree.js';
import { dependingOn, LIST, needing, site, workspace } from './support/upgrade.js';

const LOGGING_BUILD_SCRIPT =
  'use std::io::Write;\nfn main() { std::fs::File::options().append(true).open(env!("LOG")).unwrap().write_all(b"built\\n").unwrap(); }';
const VERIFIED = { errors: [], findings: [{ patched: true, verified: true }] };
const hasErrors = ({ notes }) => notes.some((note: string) => note.includes('had errors'));

describe.concurrent('builds', () => {
  test("share the user's target directory, leave their own build fresh, and go with cargo clean", async (context) => {
    needRust(context);
    using tree = new Tree({
      'app/Cargo.toml': dependingOn('app', 'dep'),
      'app/src/lib.rs': BEFORE,
      'dep/Cargo.toml': manifest('2021', '', 'dep'),
      'dep/build.rs': LOGGING_BUILD_SCRIPT,
      'dep/src/lib.rs': '',
      log: '',
    });
    const launch = { cwd: 'app', env: { LOG: tree.path('log'), CARGO_TARGET_DIR: undefined } };
    await tree.shell('cargo check', launch);
    expect(await tree.json(['--verify'], launch)).toMatchObject(VERIFIED);
    expect(await tree.json(['--verify'], launch)).toMatchObject(VERIFIED);
    expect(await tree.json(['--upgrade'], launch)).toMatchObject(VERIFIED);
    expect(tree.read('log')).toBe('built\n');
    expect((await tree.shell('find target -type l', launch)).stdout).toBe('');
    expect((await tree.shell('cargo check', launch)).stderr).not.toMatch(/Checking|Compiling/);
    await tree.shell('cargo clean', launch);
    expect(fs.readdirSync(tree.path('app'))).toEqual(['Cargo.lock', 'Cargo.toml', 'src']);
  });

  test('notice every change since the last run, whatever the dates of the files', async (context) => {
    needRust(context);
    using tree = new Tree({
      'Cargo.toml': workspace(['a', 'b']),
      'a/Cargo.toml': manifest('2021', '', 'a'),
      'a/src/lib.rs': BEFORE,
      'b/Cargo.toml': manifest('2021', '', 'b'),
      'b/src/lib.rs': 'mod m;',
      'b/src/m.rs': 'const N: u8 = 11;',
      'target/CACHEDIR.TAG': '',
    });
    const verify = async () => hasErrors(await tree.json(['--verify'], { env: { CARGO_TARGET_DIR: undefined } }));
    const writeOld = (text: string) => {
      tree.write({ 'b/src/m.rs': text });
      fs.utimesSync(tree.path('b/src/m.rs'), 1, 1);
    };
    expect(await verify()).toBe(false);
    writeOld('const N: u8 = "";');
    expect(await verify()).toBe(true);
    writeOld('const N: u8 = 11;');
    expect(await verify()).toBe(false);
    fs.rmSync(tree.path('b/src/m.rs'));
    expect(await verify()).toBe(true);
  });

  test('of two runs at once, or of two workspaces with one target directory, do not mix', async (context) => {
    needRust(context);
    const crate = (name: string, rest: string) => ({
      [`${name}/Cargo.toml`]: manifest('2024'),
      [`${name}/src/lib.rs`]: site('size', LIST) + rest,
    });
    using tree = new Tree({ ...crate('idle', ''), ...crate('needed', needing('size')), 'shared/CACHEDIR.TAG': '' });
    const count = async (name: string) => {
      const { findings, errors } = await tree.json([name, '--minimal'], {
        env: { CARGO_TARGET_DIR: tree.path('shared') },
      });
      return errors.length > 0 ? errors : findings.length;
    };
    expect(await Promise.all(['idle', 'needed', 'needed'].map(count))).toEqual([1, 0, 0]);
    expect([await count('idle'), await count('needed')]).toEqual([1, 0]);
  });

  test('of a run that was killed are removed by the next', async (context) => {
    needRust(context);
    const waits =
      'fn main() { if let Ok(file) = std::env::var("STARTED") { std::fs::write(file, "").unwrap(); std::thread::sleep(std::time::Duration::from_secs(1)); } }';
    using tree = Tree.crate({ 'src/lib.rs': BEFORE, 'build.rs': waits });
    using outside = new Tree({ 'tmp/.keep': '' });
    const env = { TMPDIR: outside.path('tmp'), CARGO_TARGET_DIR: undefined };
    const { child, finished } = tree.start([process.execPath, TOOL, '--verify'], {
      env: { ...env, STARTED: outside.path('started') },
    });
    await vi.waitUntil(() => fs.existsSync(outside.path('started')), { timeout: 120_000 });
    const { stdout: cargo } = await tree.run(['pgrep', '-P', String(child.pid)]);
    child.kill('SIGKILL');
    await finished;
    // Cargo outlives such a kill, and would create files again.
    await vi.waitUntil(async () => !/^[^Z]/.test((await tree.run(['ps', '-o', 'stat=', '-p', cargo.trim()])).stdout), {
      timeout: 120_000,
      interval: 200,
    });
    expect(fs.readdirSync(env.TMPDIR)).toHaveLength(2);
    await tree.migrate(['--verify'], { env });
    expect(fs.readdirSync(env.TMPDIR)).toEqual(['.keep']);
  });
});

describe.concurrent('--verify works where cargo check does:', () => {
  test('with .git, files of the target directory, odd names and a fixture that cargo rejects', async (context) => {
    needRust(context);
    using tree = Tree.crate({
      'build.rs':
        'fn main() { assert!(std::process::Command::new("git").args(["describe", "--always"]).status().unwrap().success()); }',
      'src/lib.rs': `pub const A: [&str; 2] = [include_str!("../.git/HEAD"), include_str!("../target/made")];\n${BEFORE}`,
      'target/made': '',
      'tests/fixture/Cargo.toml': manifest('2021', '[dependencies]\ngone = { path = "gone" }', 'fixture'),
      'tests/fixture/src/lib.rs': '',
    });
    await tree.shell(
      `git init -q && git -c user.name=t -c user.email=t@example.com commit -q --allow-empty -m x; mkfifo pipe; touch "$(printf 'caf\\351')"; ln -s nowhere dangling`,
    );
    expect(await tree.json(['--verify'], { env: { CARGO_TARGET_DIR: undefined } })).toMatchObject(VERIFIED);
  });

  test.for(['an absolute path', 'a configured patch'])('with a member reached by %s', async (way, context) => {
    needRust(context);
    using tree = new Tree({
      'a/Cargo.toml': manifest('2024', 'publish = false', 'a'),
      'a/src/lib.rs': `pub ${site('idle', LIST)}pub ${site('size', LIST)}`,
      'b/src/lib.rs': needing('a::size'),
    });
    const isAbsolute = way === 'an absolute path';
    tree.write({
      'Cargo.toml': workspace([isAbsolute ? tree.path('a') : 'a', 'b']),
      'b/Cargo.toml': manifest(
        '2024',
        `[dependencies]\na = ${isAbsolute ? `{ path = '${tree.path('a')}' }` : '"0.1"'}`,
        'b',
      ),
      '.cargo/config.toml': isAbsolute ? '' : '[patch.crates-io]\na = { path = "a" }',
    });
    // Only a `b` that is built against the copy of `a` shows that `size` needs its `use<>` bound.
    expect(await tree.json(['--minimal', '--offline'])).toMatchObject({
      errors: [],
      findings: [{ start: { line: 1 }, verified: true }],
    });
  });

  test("with the user's wrappers and flags", async (context) => {
    needRust(context);
    using tree = Tree.crate({
      '.cargo/config.toml':
        '[build]\nrustc-workspace-wrapper = "./inner"\nrustc-wrapper = "./outer"\nrustflags = ["--remap-path-prefix==/build", "--cap-lints=allow", "-Dwarnings"]',
      inner: '#!/bin/sh\nexec "$@" --cfg inner\n',
      outer: '#!/bin/sh\nexec "$@" --cfg outer\n',
      'src/lib.rs': `#[cfg(all(inner, outer))]\n${BEFORE}#[cfg(inner)]\n#[no_mangle]\npub fn f() {}\n`,
    });
    for (const script of ['inner', 'outer']) fs.chmodSync(tree.path(script), 0o755);
    expect(await tree.json(['--upgrade'])).toMatchObject({
      errors: [],
      findings: [
        { rule: 'overcapture', patched: true, verified: true },
        { rule: 'unsafe-attribute', patched: true },
      ],
    });
  });

  test('with a target directory inside another workspace', async (context) => {
    needRust(context);
    using tree = Tree.crate({ 'src/lib.rs': BEFORE });
    using other = new Tree({ 'Cargo.toml': workspace([]), 'target/CACHEDIR.TAG': '' });
    expect(await tree.json(['--upgrade'], { env: { CARGO_TARGET_DIR: other.path('target') } })).toMatchObject(VERIFIED);
  });
});
