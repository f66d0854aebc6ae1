import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { planMigration } from '../src/index.js';
import { needRust } from './support/toolchain.js';
import { AFTER, BEFORE, type Files, manifest, Tree } from './support/tree.js';

const GIT =
  'export GIT_CONFIG_GLOBAL=/dev/null; git() { command git -c user.name=t -c user.email=t@example.com "$@"; };';

async function git(tree: Tree, line: string) {
  const { code, stdout, stderr } = await tree.shell(`set -e; ${GIT} ${line}`);
  expect(code, stderr).toBe(0);
  return stdout;
}

/** A repository whose one commit has the `old` files, and whose working tree has the `changed` ones on top. */
async function history(old: Files, changed: Files) {
  const tree = new Tree(old);
  await git(tree, 'git init -q; git add .; git commit -qm old');
  tree.write(changed);
  return tree;
}

const on2024 = (lib: string) => ({ 'Cargo.toml': manifest('2024'), 'src/lib.rs': lib });
const on2021 = (lib: string) => ({ 'Cargo.toml': manifest('2021'), 'src/lib.rs': lib });

async function widened(old: Files, changed: Files) {
  using tree = await history(old, changed);
  const { findings, errors } = await planMigration(['.'], { cwd: tree.root, since: 'HEAD' });
  expect(errors).toEqual([]);
  return findings.filter(({ rule }) => rule === 'widened-capture').map(({ kind, replacement }) => replacement ?? kind);
}

describe.concurrent('--since', () => {
  test('a bump without lists fails the check, and --write restores public and private functions but no new one', async () => {
    const helper = (list: string) => `fn helper(s: &str) -> impl Copy${list} { s.len() }\n`;
    const added = 'pub fn added(s: &str) -> impl Copy { s }\n';
    using tree = await history(on2021(BEFORE + helper('')), on2024(BEFORE + helper('') + added));
    const index = fs.statSync(tree.path('.git/index')).mtimeMs;
    const checked = await tree.migrate(['--check', '--since', 'HEAD']);
    expect(checked.code).toBe(1);
    expect(checked.stdout).toContain('this type captured no lifetime, and now captures the lifetime in `s`');
    expect(checked.stdout).toContain('assumed: the body does not hold the new borrow');
    expect(fs.statSync(tree.path('.git/index')).mtimeMs).toBe(index);
    await tree.migrate(['--write', '--since', 'HEAD']);
    expect(tree.read('src/lib.rs')).toBe(AFTER + helper(' + use<>') + added);
    expect((await tree.migrate(['--check', '--since', 'HEAD'])).code).toBe(0);
  });

  const TWO = "pub fn f<'a, 'b>(a: &'a u8, b: &'b u8) -> impl Copy + use<'a> { a }";
  test.for<[string, string, string, string[]]>([
    ['a removed list', AFTER, BEFORE, ['impl Copy + use<>']],
    ['a renamed lifetime', TWO, "pub fn f<'y, 'x>(a: &'x u8, b: &'y u8) -> impl Copy + use<'x> { a }", []],
    ['another lifetime', TWO, TWO.replace("use<'a>", "use<'b>"), ["impl Copy + use<'a>"]],
    ['elided names', TWO, 'pub fn f(a: &u8, b: &u8) -> impl Copy { a }', ["impl Copy + use<'a>"]],
    ['capturing less', BEFORE, AFTER, []],
    ['a private function', AFTER.slice(4), BEFORE.slice(4), []],
    ['other argument types', AFTER, BEFORE.replace('&str', '&String'), ['impl Copy + use<>']],
    [
      'a harmless lifetime',
      "pub fn f<'a>(a: &'a &u8) -> impl Copy + use<'a> { a }",
      'pub fn f(a: &&u8) -> impl Copy { a }',
      [],
    ],
    ['an intended change', AFTER, `// rpit-migrate: ignore widened-capture\n${BEFORE}`, []],
    [
      'a bound that needs the borrow',
      AFTER,
      'pub fn size(s: &str) -> impl Iterator<Item = &str> { s.lines() }',
      ['manual'],
    ],
    ['a move behind a re-export', AFTER, `mod size { ${BEFORE} }\npub use size::*;`, ['impl Copy + use<>']],
    [
      'a rename behind a re-export',
      AFTER,
      `mod m { ${BEFORE.replace('size', 'other')} }\npub use m::other as size;`,
      ['impl Copy + use<>'],
    ],
    [
      "the standard library's types by other paths",
      AFTER.replace('&str', '&(String, std::collections::HashSet<u8>)'),
      BEFORE.replace('&str', '&(alloc::string::String, std::collections::hash_set::HashSet<u8>)'),
      ['impl Copy + use<>'],
    ],
    [
      'a type renamed behind an alias',
      'pub struct Old; impl Old { pub fn f(&self, _: &Old) -> impl Copy + use<> {} }',
      'pub struct New; pub type Old = New; impl New { pub fn f(&self, _: &Old) -> impl Copy {} }',
      ['impl Copy + use<>'],
    ],
    [
      'a private helper, without which it cannot be restored',
      `${AFTER.slice(4)}pub fn f(s: &str) -> impl Copy + use<> { size(s) }`,
      `${BEFORE.slice(4)}pub fn f(s: &str) -> impl Copy { size(s) }`,
      ['impl Copy + use<>', 'impl Copy + use<>'],
    ],
    ['a new public path', AFTER, `pub mod m { ${BEFORE} }`, []],
    [
      'a method, with its argument spelt another way',
      "pub struct S<'s>(&'s u8); impl<'s> S<'s> { pub fn f(&self, _: std::fmt::Arguments) -> impl Copy + use<'s> { self.0 } }",
      "use std::fmt::Arguments as A; pub struct S<'s>(&'s u8); impl<'t> S<'t> { pub fn f(self: &Self, _: A<'_>) -> impl Copy { self.0 } }",
      ["impl Copy + use<'t>"],
    ],
    [
      "a trait's method and its impl",
      'pub trait T { fn f(&self) -> impl Copy + use<Self>; } impl T for u8 { fn f(&self) -> impl Copy + use<> {} }',
      'pub trait T { fn f(&self) -> impl Copy; } impl T for u8 { fn f(&self) -> impl Copy {} }',
      ['impl Copy + use<Self>', 'impl Copy + use<>'],
    ],
    [
      'twins under cfg',
      `#[cfg(unix)] ${AFTER} #[cfg(not(unix))] ${BEFORE}`,
      `#[cfg(not(unix))] ${BEFORE} #[cfg(unix)] ${BEFORE}`,
      ['impl Copy + use<>'],
    ],
  ])('on 2024: %s', async ([, old, changed, expected]) => {
    expect(await widened(on2024(old), on2024(changed))).toEqual(expected);
  });

  test('follows a function into a new member that its old one re-exports', async () => {
    const moved = {
      'Cargo.toml': manifest('2024', '[workspace]\n[dependencies]\ninner.path = "inner"'),
      'src/lib.rs': 'pub use inner::size;',
      'inner/Cargo.toml': manifest('2024', '', 'inner'),
      'inner/src/lib.rs': BEFORE,
    };
    expect(await widened(on2024(AFTER), moved)).toEqual(['impl Copy + use<>']);
  });

  test('after a bump, follows a function into another test', async () => {
    const [old, changed] = [{ 'tests/a.rs': BEFORE }, { 'tests/a.rs': '', 'tests/b.rs': BEFORE }];
    expect(await widened({ ...on2021(''), ...old }, { ...on2024(''), ...changed })).toEqual(['impl Copy + use<>']);
  });

  test('before 2024, a new trick is a wider capture too', async () => {
    expect(await widened(on2021(BEFORE), on2021(BEFORE.replace('Copy', "Copy + '_")))).toEqual(['impl Copy + use<>']);
  });

  test('a member is found after a move, by the edition that it inherited and through a link', async () => {
    const member = '[package]\nname = "case"\nversion = "0.1.0"\nedition.workspace = true\n';
    const root = (edition: string) => `[workspace]\nmembers = ["*"]\n[workspace.package]\nedition = "${edition}"\n`;
    using tree = new Tree({ 'Cargo.toml': root('2021'), 'old/Cargo.toml': member, 'old/code/lib.rs': BEFORE });
    await git(tree, 'ln -s code old/src; git init -q; git add .; git commit -qm old; git tag v1; mv old new');
    tree.write({ 'Cargo.toml': root('2024') });
    const { findings } = await tree.json(['--since', 'v1', 'src/lib.rs'], { cwd: 'new' });
    expect(findings).toMatchObject([{ rule: 'widened-capture', patched: true }]);
  });

  test('a submodule is compared with the commit that it was at', async () => {
    using tree = new Tree({ 'inner/Cargo.toml': manifest('2021'), 'inner/src/lib.rs': BEFORE });
    await git(
      tree,
      '(cd inner; git init -q; git add .; git commit -qm old); git init -q; git add . 2>/dev/null; git commit -qm old',
    );
    tree.write({ 'inner/Cargo.toml': manifest('2024') });
    expect((await tree.json(['--since', 'HEAD'])).findings).toMatchObject([{ rule: 'widened-capture' }]);
  });

  test('--verify settles the assumption either way', async (context) => {
    needRust(context);
    const old = AFTER + AFTER.replace('size', 'held');
    using tree = await history(on2024(old), on2024(`${BEFORE}pub fn held(s: &str) -> impl Copy { s }\n`));
    const { findings } = await tree.json(['--since', 'HEAD', '--verify']);
    expect(findings).toMatchObject([
      { rule: 'widened-capture', patched: true, verified: true, assumptions: [] },
      {
        rule: 'widened-capture',
        kind: 'manual',
        failsCheck: true,
        reason: expect.stringContaining('if that is intended'),
      },
    ]);
  });

  test('git is the only process that it starts', async () => {
    using tree = await history(on2021(BEFORE), on2024(BEFORE));
    const { code } = await tree.shell(
      'mkdir only; ln -s "$(command -v git)" only; PATH=$PWD/only rpit-migrate --check --since HEAD',
    );
    expect(code).toBe(1);
  });

  test('an unknown revision, an option, a shallow clone and no repository are errors with a cure', async () => {
    using tree = await history(on2021(BEFORE), on2024(BEFORE));
    await git(tree, 'git commit -qam new; git clone -q --depth 1 "file://$PWD" shallow');
    using bare = Tree.crate({ 'src/lib.rs': BEFORE });
    const failures = [
      [await tree.migrate(['--since', 'nope']), 'git knows no revision "nope"'],
      [await tree.migrate(['--since=--output=made']), 'git knows no revision "--output=made"'],
      [await tree.migrate(['--since', 'HEAD~1..HEAD']), 'git knows no revision'],
      [await tree.migrate(['--since', 'HEAD~1'], { cwd: 'shallow' }), 'git fetch --unshallow'],
      [await bare.migrate(['--since', 'HEAD']), '--since needs a git repository'],
      [await tree.migrate(['--since', 'HEAD', '-'], { input: BEFORE }), 'standard input'],
    ] as const;
    for (const [{ code, stderr }, text] of failures) expect([code, stderr]).toEqual([2, expect.stringContaining(text)]);
    expect(fs.existsSync(tree.path('made'))).toBe(false);
  });
});
