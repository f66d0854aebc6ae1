import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { PROJECT } from '../scripts/lib/shell.js';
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

/** The replacement or the kind of each finding, followed by the reason of each skip. */
async function widened(old: Files, changed: Files) {
  using tree = await history(old, changed);
  const { findings, skipped, errors } = await planMigration(['.'], { cwd: tree.root, since: 'HEAD' });
  expect(errors).toEqual([]);
  const own = findings.filter(({ rule }) => rule === 'widened-capture');
  return [...own.map(({ kind, replacement }) => replacement ?? kind), ...skipped.map(({ reason }) => reason)];
}

describe.concurrent('--since', () => {
  test('raising the edition without `use<..>` bounds fails the check, and --write restores public and private functions but no new one', async () => {
    const helper = (bound: string) => `fn helper(s: &str) -> impl Copy${bound} { s.len() }\n`;
    const added = 'pub fn added(s: &str) -> impl Copy { s }\n';
    using tree = await history(on2021(BEFORE + helper('')), on2024(BEFORE + helper('') + added));
    const index = fs.statSync(tree.path('.git/index')).mtimeMs;
    const checked = await tree.migrate(['--check', '--since', 'HEAD']);
    expect(checked.code).toBe(1);
    expect(checked.stdout).toContain('this type captured no lifetime, and now captures the lifetime in `s`');
    expect(checked.stderr).toContain('Next: run with --verify --write');
    expect(checked.stdout).toContain('assumed: the returned value holds only what it could borrow before');
    expect(fs.statSync(tree.path('.git/index')).mtimeMs).toBe(index);
    await tree.migrate(['--write', '--since', 'HEAD']);
    expect(tree.read('src/lib.rs')).toBe(AFTER + helper(' + use<>') + added);
    expect((await tree.migrate(['--check', '--since', 'HEAD'])).code).toBe(0);
  });

  test("does not name an `impl Trait` argument of a trait's method, which all implementations must spell alike", async () => {
    const method = "fn f(&self, x: impl Copy + 'static) -> impl Copy";
    using tree = await history(
      on2021(`pub struct O; impl O { pub ${method} {} }`),
      on2021(`pub struct O; pub trait Ext { ${method}; } impl Ext for O { ${method} {} }`),
    );
    const plan = await planMigration(['.'], { cwd: tree.root, since: 'HEAD', allowBreaking: true });
    expect(plan).toMatchObject({ files: [], findings: [{ kind: 'manual' }, { kind: 'manual' }] });
  });

  const TWO = "pub fn f<'a, 'b>(a: &'a u8, b: &'b u8) -> impl Copy + use<'a> { a }";
  test.for<[string, string, string, string[]]>([
    ['a removed `use<..>` bound', AFTER, BEFORE, ['impl Copy + use<>']],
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
    ['an intended change', AFTER, `// rpit-migrate: ignore widened-capture\n${BEFORE}`, ['ignore-comment']],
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
    ['a new public path', AFTER, `pub mod m { ${BEFORE} }`, ['not-compared']],
    [
      'a method, with its argument spelled another way',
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

  const RESTORED = ['impl Copy + use<>'];
  const method = (signature: string) => `pub struct S; impl S { pub ${signature} {} }`;
  test.for<[string, string, string, string[]]>([
    [
      'an argument behind an alias',
      'pub fn f(m: &Vec<u8>) -> impl Copy + use<> {}',
      'type M = Vec<u8>; pub fn f(m: &M) -> impl Copy {}',
      RESTORED,
    ],
    ['`&Vec<T>` to `&[T]`', AFTER.replace('str', 'Vec<u8>'), BEFORE.replace('str', '[u8]'), RESTORED],
    ['merged lifetimes', TWO, "pub fn f<'a>(a: &'a u8, b: &'a u8) -> impl Copy + use<'a> { a }", ['manual']],
    [
      'split lifetimes',
      "pub fn f<'a>(a: &'a u8, b: &'a u8) -> impl Copy + use<'a> { a }",
      'pub fn f(a: &u8, b: &u8) -> impl Copy { a }',
      [],
    ],
    ['a new outlives bound between lifetimes', TWO, TWO.replace("'b>", "'b: 'a>"), ['manual']],
    [
      'an alias that reorders lifetimes',
      "pub fn f<'a, 'b>(p: (&'a u8, &'b u8)) -> impl Copy + use<'a> {}",
      "type P<'b, 'a> = (&'a u8, &'b u8); pub fn f<'a, 'b>(p: P<'b, 'a>) -> impl Copy + use<'a> {}",
      [],
    ],
    [
      'a defaulted parameter',
      "pub struct S<'s>(&'s u8); impl<'s> S<'s> { pub fn f(&self) -> impl Copy + use<'s> {} }",
      "pub struct S<'s, H = u8>(&'s H); impl<'s, H> S<'s, H> { pub fn f(&self) -> impl Copy {} }",
      ["impl Copy + use<'s, H>"],
    ],
    ['a reference that becomes generic', AFTER, 'pub fn size(s: impl AsRef<str>) -> impl Copy {}', ['manual']],
    [
      'a value that becomes generic',
      AFTER.replace('&str', 'String'),
      'pub fn size(s: impl Into<String>) -> impl Copy {}',
      [],
    ],
    ["`&'static str` to `&str`", AFTER.replace('&', "&'static "), BEFORE, []],
    ['`self` to `&self`', method('fn f(self) -> impl Copy'), method('fn f(&self) -> impl Copy'), RESTORED],
    ['`&self` to `self`', method('fn f(&self) -> impl Copy + use<>'), method('fn f(self) -> impl Copy'), []],
    ['a named result that becomes opaque', 'pub fn size(s: &str) -> usize { s.len() }', BEFORE, RESTORED],
    ['a named result that borrowed already', "pub fn size(s: &str) -> Box<dyn Send + '_> { Box::new(s) }", BEFORE, []],
    ['an opaque result that becomes named', AFTER, 'pub fn size(s: &str) -> std::str::Chars { s.chars() }', ['manual']],
    [
      'a result that borrowed only in its error',
      'pub fn f(s: &str) -> Result<u8, &str> { Ok(0) }',
      'pub fn f(s: &str) -> Result<impl Copy, &str> { Ok(0) }',
      RESTORED,
    ],
    ["a dropped `+ 'static`", BEFORE.replace('Copy', "Copy + 'static"), BEFORE, RESTORED],
    [
      "a dropped `+ 'static` on a generic function",
      "pub fn f<T>(t: T) -> impl Copy + 'static {}",
      'pub fn f<T>(t: T) -> impl Copy {}',
      ['manual'],
    ],
    [
      'a future that becomes `async`',
      'pub fn f(s: &str) -> impl Future<Output = ()> + use<> { async {} }',
      'pub async fn f(s: &str) {}',
      ['manual'],
    ],
    [
      'a named future that becomes `async`',
      'pub fn f(s: &str) -> std::future::Ready<()> { todo!() }',
      'pub async fn f(s: &str) {}',
      ['manual'],
    ],
    [
      'a borrowing future that becomes `async`',
      'pub fn f(s: &str) -> impl Future<Output = ()> { async {} }',
      'pub async fn f(s: &str) {}',
      [],
    ],
    [
      'an intended `async`',
      'pub fn f(s: &str) -> std::future::Ready<()> { todo!() }',
      '// rpit-migrate: ignore widened-capture\npub async fn f(s: &str) {}',
      ['ignore-comment'],
    ],
    [
      'a move into a trait, whose other impls must be narrowed too',
      method('fn f(&self) -> impl Copy + use<>'),
      'pub struct S; pub trait T { fn f(&self) -> impl Copy; } impl T for S { fn f(&self) -> impl Copy {} } impl T for u8 { fn f(&self) -> impl Copy {} }',
      ['impl Copy + use<Self>', ...RESTORED, ...RESTORED],
    ],
    [
      'a move into a default method',
      method('fn f(&self) -> impl Copy + use<>'),
      'pub struct S; pub trait T { fn f(&self) -> impl Copy {} } impl T for S {}',
      ['impl Copy + use<Self>'],
    ],
    [
      'a new method of the same name for another instance of the type',
      'pub struct S<T>(T); impl S<u8> { pub fn f(&self) -> impl Copy + use<> {} }',
      'pub struct S<T>(T); impl S<u8> { pub fn f(&self) -> impl Copy + use<> {} } impl S<u16> { pub fn f(&self) -> impl Copy {} }',
      [],
    ],
    ['twins under cfg that become one', `#[cfg(unix)] ${AFTER} #[cfg(not(unix))] ${BEFORE}`, BEFORE, RESTORED],
    ['a twin for another platform', `#[cfg(unix)] ${AFTER}`, `#[cfg(unix)] ${AFTER} #[cfg(windows)] ${BEFORE}`, []],
    ['a function for tests', `#[cfg(test)] ${AFTER}`, `#[cfg(test)] ${BEFORE}`, []],
    ['a move into a macro', AFTER, `macro_rules! m { () => { ${BEFORE} } } m!();`, RESTORED],
    [
      'a name that a macro now supplies',
      AFTER,
      `macro_rules! m { ($f:ident) => { ${BEFORE.replace('size', '$f')} } } m!(size);`,
      ['not-compared'],
    ],
    [
      'a signature that a macro builds',
      '',
      'macro_rules! m { ($($a:tt)*) => { pub fn f(s: &str, $($a)*) -> impl Copy {} } } m!();',
      ['not-compared'],
    ],
    ['another number of arguments', AFTER, BEFORE.replace('&str', '&str, n: u8'), ['not-compared']],
    ['a result of unknown type', 'pub fn size(s: &str) -> dep::Size { todo!() }', BEFORE, ['not-compared']],
    [
      'an argument of unknown type',
      'pub fn f(v: dep::View) -> impl Copy + use<> {}',
      "pub fn f(v: dep::View<'_>) -> impl Copy {}",
      ['not-compared'],
    ],
    [
      "a dropped `+ '_` that covered the whole argument",
      "pub fn f<T>(map: &dep::Map<T>) -> impl Copy + '_ {}",
      'pub fn f<T>(map: &dep::Map<T>) -> impl Copy {}',
      [],
    ],
    [
      'a new Captures bound in a trait, which an impl is to keep',
      'pub trait T { fn f(s: &str) -> impl Copy + use<Self>; }',
      `pub trait Captures<'a> {} impl<U> Captures<'_> for U {}
       pub trait T { fn f(s: &str) -> impl Copy + Captures<'_>; }
       // rpit-migrate: ignore
       impl T for u8 { fn f(s: &str) -> impl Copy + Captures<'_> {} }`,
      ['manual', 'new-warning', 'ignore-comment'],
    ],
    [
      'a new impl of a trait that returns the borrow',
      'pub trait T { fn f(s: &str) -> impl Copy + use<Self>; }',
      'pub trait T { fn f(s: &str) -> impl Copy; } impl T for u8 { fn f(s: &str) -> &str { s } }',
      ['manual'],
    ],
    [
      'a named iterator, whose items may borrow what only the iterator did',
      "pub fn f<'a, 'b>(a: &'a str, b: &'b str) -> impl Iterator<Item = &'a str> { a.split(b) }",
      "pub fn f<'a, 'b>(a: &'a str, b: &'b str) -> std::str::Lines<'b> { b.lines() }",
      ['not-compared'],
    ],
    [
      'a named iterator that borrows only what its items did',
      'pub fn f(s: &str) -> impl Iterator<Item = &str> { s.lines() }',
      "pub fn f(s: &str) -> std::str::Lines<'_> { s.lines() }",
      [],
    ],
    [
      'a named iterator of owned items',
      'pub fn f(s: &str) -> impl Iterator<Item = u8> { s.bytes() }',
      "pub fn f(s: &str) -> std::str::Bytes<'_> { s.bytes() }",
      [],
    ],
    [
      'a boxed future that becomes `async`, and so captures an invariant lifetime',
      "pub fn f<'a>(s: &'a mut &str) -> Box<dyn Future<Output = ()> + 'a> { todo!() }",
      'pub async fn f(s: &mut &str) {}',
      ['not-compared'],
    ],
    ['a new function', '', BEFORE, []],
  ])('after a refactoring: %s', async ([, old, changed, expected]) => {
    expect(await widened(on2024(old), on2024(changed))).toEqual(expected);
  });

  test('a manual finding names the argument, says what to do and fails the check', async () => {
    const find = (lifetime: string) =>
      `pub fn find<'a>(all: &'a str, p: &${lifetime}str) -> impl Iterator<Item = &'a str> { all.lines() }`;
    using tree = await history(on2021(find('')), on2021(find("'a ")));
    const { code, stdout } = await tree.migrate(['--check', '--since', 'HEAD', '--rules', 'widened-capture']);
    expect(code).toBe(1);
    expect(stdout).toContain('the result now holds a borrow from `p`');
    expect(stdout).toContain('give it a lifetime of its own');
  });

  test('compares a package that was renamed in its directory', async () => {
    const renamed = { 'Cargo.toml': manifest('2024', '', 'other'), 'src/lib.rs': BEFORE };
    expect(await widened(on2024(AFTER), renamed)).toEqual(RESTORED);
  });

  test('a run on one file does not count the functions of the others as gone', async () => {
    const old = { ...on2024('pub mod a; pub mod b;'), 'src/a.rs': AFTER, 'src/b.rs': AFTER };
    using tree = await history(old, { 'src/a.rs': BEFORE, 'src/b.rs': BEFORE });
    const { findings, skipped } = await tree.json(['--since', 'HEAD', 'src/a.rs', 'src/lib.rs']);
    expect([findings, skipped]).toMatchObject([[{ path: 'src/a.rs' }], []]);
  });

  test.for([
    ['by name', AFTER, 'pub use inner::size;'],
    ['by a glob', AFTER, 'pub use inner::*;'],
    ['and that had a named result', 'pub fn size(s: &str) -> usize { s.len() }', 'pub use inner::*;'],
  ])('follows a function into a new member that its old one re-exports %s', async ([, old, reexport]) => {
    const moved = {
      'Cargo.toml': manifest('2024', '[workspace]\n[dependencies]\ninner.path = "inner"'),
      'src/lib.rs': reexport,
      'inner/Cargo.toml': manifest('2024', '', 'inner'),
      'inner/src/lib.rs': BEFORE,
    };
    expect(await widened(on2024(old), moved)).toEqual(['impl Copy + use<>']);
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

  test('an unknown revision, an option, a shallow clone and no repository are errors that say what to do', async () => {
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

describe.concurrent('the recipes for CI and hooks', () => {
  const read = (file: string) => fs.readFileSync(path.join(PROJECT, file), 'utf8');

  test('a clone without blobs fetches the old files in one request', async () => {
    const modules = ['a', 'b', 'c', 'd'];
    const crate = (lib: string, code: string) => ({
      ...on2024(lib + modules.map((name) => `pub mod ${name};`).join(' ')),
      ...Object.fromEntries(modules.map((name) => [`src/${name}.rs`, `${code}// ${name}\n`])),
    });
    using tree = await history(crate('', AFTER), crate('\n', BEFORE));
    await git(
      tree,
      'git config uploadpack.allowFilter true; git commit -qam new; git clone -q --filter=blob:none "file://$PWD" ci',
    );
    const { findings } = await tree.json(['--since', 'HEAD~1'], { cwd: 'ci', env: { GIT_TRACE: tree.path('trace') } });
    expect(findings).toHaveLength(modules.length);
    expect(tree.read('trace').match(/built-in: git.* fetch/g)).toHaveLength(1);
  });

  test('the step that finds the last release fails if there is no tag', async () => {
    const step = /id: release\n\s*run: \|\n(.*?)\n\s*- uses:/s.exec(read('docs/ci.md'))?.[1] ?? '';
    using tree = await history(on2021(BEFORE), on2024(BEFORE));
    await git(tree, 'git commit -qam new');
    const runStep = () => tree.run(['bash', '-e', '-c', step], { env: { GITHUB_OUTPUT: tree.path('output') } });
    expect((await runStep()).code).not.toBe(0);
    await git(tree, 'git tag v1 HEAD^');
    expect([(await runStep()).code, tree.read('output')]).toEqual([0, 'tag=v1\n']);
  });

  test('the hooks take a file whose name starts with a dash, after flags of the user', async () => {
    const flags = /entry: rpit-migrate (.*)/.exec(read('.pre-commit-hooks.yaml'))?.[1].split(' ') ?? [];
    using tree = new Tree({ '-x.rs': BEFORE, '-parser.rs': BEFORE });
    const { code } = await tree.migrate([...flags, '--exact', '-x.rs', '-parser.rs']);
    expect([code, tree.read('-x.rs'), tree.read('-parser.rs')]).toEqual([0, AFTER, AFTER]);
  });
});
