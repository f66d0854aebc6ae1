// Each test is the smallest crate that shows a shape which `--upgrade` once got wrong in a published crate.
import { expect, test, type TestContext } from 'vitest';
import { needRust, needWindowsStd } from './support/toolchain.js';
import { type Files, manifest, Tree } from './support/tree.js';
import { workspace } from './support/upgrade.js';

/** Upgrades a package, which must succeed. */
async function upgraded(context: Pick<TestContext, 'skip'>, edition: string, files: Files) {
  needRust(context);
  using tree = new Tree({ 'Cargo.toml': manifest(edition), ...files });
  const { code, stderr } = await tree.migrate(['--upgrade', '--write']);
  expect(code, stderr).toBe(0);
  return { files: tree.snapshot(), summary: stderr };
}

test('fixes the body of a macro, where rustc has no sure suggestion', async (context) => {
  const { files } = await upgraded(context, '2018', {
    'src/lib.rs': `macro_rules! boxed { ($text:expr) => { Box::<std::error::Error + Send + Sync>::from($text) }; }
macro_rules! first { ($array:expr) => {{ let [ref one] = $array; *one }}; }
pub fn both() -> (String, u8) { (boxed!("a").to_string(), first!(&[1])) }
`,
  });
  expect(files['src/lib.rs']).toContain('Box::<dyn std::error::Error + Send + Sync>');
  expect(files['src/lib.rs']).toContain('let &[ref one] = $array');
});

test.for(['deny', 'warn'])('replaces an `extern crate` in a module under `%s(unused)`', async (level, context) => {
  const { files } = await upgraded(context, '2015', {
    'Cargo.toml': manifest('2015', '[dependencies]\nmaker = { path = "maker" }\n'),
    'src/lib.rs': `#![${level}(unused)]\npub mod inner {\n    extern crate maker;\n    use self::maker::maker;\n    maker! {}\n}\n`,
    'maker/Cargo.toml': manifest('2024', '', 'maker'),
    'maker/src/lib.rs': '#[macro_export]\nmacro_rules! maker { () => {}; }\n',
  });
  expect(files['src/lib.rs']).toContain('use ::maker;');
});

test('refuses a reference to a `static mut` without a build for each step', async (context) => {
  needRust(context);
  using tree = Tree.crate({
    'src/lib.rs': 'static mut ALL: Vec<u8> = Vec::new();\npub unsafe fn add() { ALL.push(1) }\n',
  });
  const { code, stderr } = await tree.migrate(['--upgrade']);
  expect(code).toBe(2);
  expect(stderr).toContain('#[allow(static_mut_refs)]');
  expect(stderr).toMatch(/ran `cargo check` [23] times/);
});

test('fixes paths and range patterns in code that no build compiles', async (context) => {
  const other = (prefix: string, range: string) => `use std::fmt;
use ${prefix}::Code;
use {${prefix}::shared::LIMIT, std::mem};
extern "C" { pub fn printf(format: *const u8, ...) -> i32; }
// Wait...for it.
pub fn kind(code: Code) -> Vec<::std::primitive::u8> {
    match code { 0${range}9 => Vec::<u8>::new(), 10 ${range} LIMIT => <Vec<u8>>::new(), _ => vec![${prefix}::shared::LIMIT] }
}
`;
  const { files } = await upgraded(context, '2015', {
    'src/lib.rs':
      'pub type Code = u8;\npub mod shared { pub const LIMIT: u8 = 20; }\n#[cfg(target_os = "haiku")]\npub mod other;\n',
    'src/other.rs': other('', '...').replace('use ::', 'use ').replace('{::', '{'),
  });
  expect(files['src/other.rs']).toBe(other('crate', '..=').replace('extern', 'unsafe extern'));
});

test('names unchecked code by a short condition, and with a command that can work', async (context) => {
  const others = ['aix', 'hurd', 'redox', 'vita', 'hermit'].map((os) => `not(target_os = "${os}")`).join(', ');
  const { summary } = await upgraded(context, '2021', {
    'src/lib.rs': `#[cfg(all(${others}, target_os = "haiku"))]\npub fn last() {}\n`,
    'benches/speed.rs': '#![feature(test)]\nextern crate test;\n',
    'examples/tested.rs': 'fn main() {}\n#[test]\nfn works() {}\n',
  });
  expect(summary).toContain('under `cfg(all(.., not(target_os = "hermit"), target_os = "haiku"))`');
  expect(summary).toContain('`cargo +nightly check --all-targets`');
  expect(summary).toContain('`cargo test --examples`');
  expect(summary).toContain('all but benches/speed.rs, which did not compile before the upgrade');
});

test('spaces the braces in an `unsafe fn` of one line that rustfmt does not lay out', async (context) => {
  const { files } = await upgraded(context, '2021', {
    'src/lib.rs': '#[rustfmt::skip]\npub unsafe fn read(at: *const u8) -> u8 { *at }\n',
  });
  expect(files['src/lib.rs']).toContain('{ unsafe { *at } }');
});

test('fixes the code of a feature that compiles only with the default ones', async (context) => {
  const { files } = await upgraded(context, '2021', {
    'Cargo.toml': manifest('2021', '[features]\ndefault = ["std"]\nstd = []\ntext = []\n'),
    'src/lib.rs': `#![cfg_attr(not(feature = "std"), no_std)]
#[cfg(not(feature = "std"))]
pub fn bare() {}
#[cfg(feature = "text")]
pub fn text() -> String { let [ref one] = &[1]; one.to_string() }
`,
  });
  expect(files['src/lib.rs']).toContain('let [one] = &[1]');
});

test('builds a small feature beside hundreds of conditions for another platform', async (context) => {
  const others = Array.from(
    { length: 250 },
    (_, n) => `#[cfg(all(target_os = "haiku", option_${n}))]\npub fn a_function_for_another_platform_${n}() {}\n`,
  );
  const { summary } = await upgraded(context, '2021', {
    'Cargo.toml': manifest('2021', '[features]\na = []\nb = []\n'),
    'src/lib.rs': `${others.join('')}#[cfg(all(feature = "a", not(feature = "b")))]\npub fn a() {}\n`,
  });
  expect(summary).toContain('- `cargo check --all-targets --features a`\n');
});

test('does not count a doctest that rustdoc never sees', async (context) => {
  const { summary } = await upgraded(context, '2021', {
    'src/lib.rs':
      '#[cfg(test)]\nmod tests {\n    /// ```\n    /// assert!(true);\n    /// ```\n    #[test]\n    fn one() {}\n}\n',
  });
  expect(summary).not.toContain('--doc');
});

test('compiles the doctests of a package that declares its examples in an inline array', async (context) => {
  const { files } = await upgraded(context, '2021', {
    'Cargo.toml': `example = [{ name = "one", path = "one.rs" }]\n${manifest('2021')}`,
    'one.rs': 'fn main() {}\n',
    'src/lib.rs': '/// ```\n/// let [ref one] = &[1];\n/// ```\npub fn f() {}\n',
  });
  expect(files['src/lib.rs']).toContain('/// let [one] = &[1];');
  expect(files['Cargo.toml']).toBe(`example = [{ name = "one", path = "one.rs" }]\n${manifest('2024')}`);
});

test('adds `dyn` to a path with a leading `::` without parentheses', async (context) => {
  const { files, summary } = await upgraded(context, '2018', {
    'src/lib.rs': 'pub fn show(_: &::std::fmt::Debug) {}\n',
  });
  expect(files['src/lib.rs']).toBe('pub fn show(_: &dyn ::std::fmt::Debug) {}\n');
  expect(summary).not.toContain('unused_parens');
});

test('fixes and counts each `unsafe fn` that calls the same macro', async (context) => {
  const functions = [1, 2, 3, 4, 5, 6].map((n) => `pub unsafe fn never_${n}() { never!() }\n`);
  const { files, summary } = await upgraded(context, '2021', {
    'src/lib.rs': `macro_rules! never { () => { std::hint::unreachable_unchecked() }; }\n${functions.join('')}`,
  });
  expect(files['src/lib.rs'].match(/unsafe \{/g)).toHaveLength(6);
  expect(summary).toContain('In 6 places, put an `unsafe` block');
});

test('fixes exported macros that the crate itself never calls', async (context) => {
  const macros = (dyn: string, range: string) => `/// \`\`\`
/// case::object_safe!(std::fmt::Debug);
/// \`\`\`
#[macro_export]
macro_rules! object_safe { ($name:path) => { const _: Option<&${dyn}$name> = None; }; }
#[macro_export]
macro_rules! is_digit { ($c:ident) => { match $c { '0'${range}'9' => true, _ => false } }; }
#[macro_export]
macro_rules! count { (1 ... 2) => { 2 }; (again) => { count!(1 ... 2) }; }
`;
  const { files } = await upgraded(context, '2018', { 'src/lib.rs': macros('', '...') });
  expect(files['src/lib.rs']).toBe(macros('dyn ', '..='));
});

test('checks the Windows code of a workspace in which one C library cannot be built for Windows', async (context) => {
  needWindowsStd(context);
  const forWindows = '#[cfg(windows)]\npub fn one() -> u8 { let [ref one] = &[1]; *one }\n';
  const { files, summary } = await upgraded(context, '2021', {
    'Cargo.toml': workspace(['app', 'plain', 'binding'], 'exclude = ["native"]\n'),
    'app/Cargo.toml': manifest('2021', '[dependencies]\nbinding = { path = "../binding", optional = true }\n', 'app'),
    'app/src/lib.rs': `${forWindows}#[cfg(feature = "binding")]\npub use binding;\n`,
    'plain/Cargo.toml': manifest('2021', '', 'plain'),
    'plain/src/lib.rs': forWindows,
    'binding/Cargo.toml': manifest('2021', '[dependencies]\nnative = { path = "../native" }\n', 'binding'),
    'binding/src/lib.rs': '',
    'native/Cargo.toml': manifest('2021', '', 'native'),
    'native/build.rs': 'fn main() { assert!(std::env::var("CARGO_CFG_WINDOWS").is_err()); }\n',
    'native/src/lib.rs': '',
  });
  for (const member of ['app', 'plain']) expect(files[`${member}/src/lib.rs`]).toContain('let [one] = &[1]');
  expect(summary).toContain('only in part, as before the upgrade: the build script of native fails');
});

test('checks a feature on Linux, and Windows without it, where the two cannot be built together', async (context) => {
  needWindowsStd(context);
  const under = (condition, name) => `#[cfg(${condition})]\npub fn ${name}() -> u8 { let [ref one] = &[1]; *one }\n`;
  const dependencies =
    '[dependencies]\nplain = { path = "../plain" }\nbinding = { path = "../binding", optional = true }\n';
  const { files } = await upgraded(context, '2021', {
    'Cargo.toml': workspace(['app', 'plain', 'binding'], 'exclude = ["native"]\n'),
    'app/Cargo.toml': manifest('2021', dependencies, 'app'),
    'app/src/lib.rs': under('windows', 'one') + under('feature = "binding"', 'two'),
    'plain/Cargo.toml': manifest('2021', '', 'plain'),
    'plain/src/lib.rs': '',
    'binding/Cargo.toml': manifest('2021', '[dependencies]\nnative = { path = "../native" }\n', 'binding'),
    'binding/src/lib.rs': '',
    'native/Cargo.toml': manifest('2021', '', 'native'),
    'native/build.rs': 'fn main() { assert!(std::env::var("CARGO_CFG_WINDOWS").is_err()); }\n',
    'native/src/lib.rs': '',
  });
  expect(files['app/src/lib.rs'].match(/let \[one\]/g)).toHaveLength(2);
});

test('lays out the edits to a formatted file that `cargo fmt` does not reach', async (context) => {
  const { files } = await upgraded(context, '2021', {
    'src/lib.rs': 'include!("modules.rs");\n',
    'src/modules.rs': 'pub mod tidy;\npub mod untidy;\n',
    'src/tidy.rs': 'pub unsafe fn read(at: *const u8) -> u8 {\n    *at\n}\n',
    'src/untidy.rs': 'pub unsafe fn read(at: *const u8)->u8 {\n    *at\n}\n',
  });
  expect(files['src/tidy.rs']).toBe('pub unsafe fn read(at: *const u8) -> u8 {\n    unsafe { *at }\n}\n');
  expect(files['src/untidy.rs']).toContain(')->u8 { unsafe {\n');
});
