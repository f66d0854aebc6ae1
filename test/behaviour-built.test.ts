// How `--upgrade` sorts rustc's warnings about drop order. Each function of a crate is on one line, and its name says
// what should become of it.
import { expect, test, type TestContext } from 'vitest';
import type { Upgrade } from '../src/findings/upgrade.js';
import { needRust } from './support/toolchain.js';
import { type Files, manifest, Tree } from './support/tree.js';

const PRELUDE = `#![allow(unused)]
use std::{error::Error, fs, sync::{mpsc::Receiver, Mutex}};
struct Loud; impl Drop for Loud { fn drop(&mut self) { work() } }
impl Loud { fn get(&self) -> Option<u8> { None } }
fn work() { println!() }
fn maybe() -> Option<Loud> { None }
fn attempt() -> Result<(), Box<dyn Error>> { Ok(()) }
fn load() -> Result<Loud, String> { Ok(Loud) }
`;

const LOCKED = 'if let Some(_) = *m.lock().unwrap() {} else { work() };';

/** The names of the functions that are rewritten, listed to review, and counted as harmless. */
async function upgrade(context: TestContext, code: string, flags: string[] = [], files: Files = {}) {
  needRust(context);
  using tree = Tree.crate({ 'src/lib.rs': PRELUDE + code, ...files });
  const before = tree.read('src/lib.rs').split('\n');
  const result = await tree.migrate(['--upgrade', '--write', '--format', 'json', ...flags]);
  expect(result.code, result.stderr).toBe(0);
  const { review, warnings } = (JSON.parse(result.stdout) as { upgrade: Upgrade }).upgrade;
  const after = tree.read('src/lib.rs').split('\n');
  const nameIn = (line: string) => /(?:fn|macro_rules!) (\w+)/.exec(line)?.[1];
  const namesAt = (places: readonly { start: { line: number } | null }[]) =>
    places.map(({ start }) => nameIn(before[(start?.line ?? 0) - 1])).sort();
  return {
    rewritten: before.flatMap((line, index) => (line === after[index] ? [] : nameIn(line))).sort(),
    listed: namesAt(review),
    harmless: namesAt(warnings.filter(({ matters }) => !matters)),
  };
}

const namesStartingWith = (prefix: string, code: string) =>
  [...(code.match(new RegExp(`\\b${prefix}_\\w+`, 'g')) ?? [])].sort();

test('an `if let` is rewritten, and a drop order listed, only where the program can tell', async (context) => {
  const code = `
fn rewritten_lock(m: &Mutex<Option<u8>>) { ${LOCKED} }
fn rewritten_poisoned(m: &Mutex<u8>) { if let Ok(_) = m.lock() {} else { work() }; }
fn rewritten_own_type() { if let Some(_) = Loud.get() {} else { work() }; }
fn rewritten_full_on_failure() { if let None = maybe() {} else { work() }; }
fn rewritten_inner_lock(m: &Mutex<Vec<Loud>>) { if let Some(x) = m.lock().unwrap().pop() {} else { work() }; }
fn rewritten_borrowed() { print!("{}", if let Some(x) = String::new().get(1..) { x } else { "" }); }
fn harmless_none() { if let Some(x) = maybe() {} else { work() }; }
fn harmless_unit() { if let Err(error) = attempt() {} else { work() }; }
fn harmless_plain_error() { if let Ok(x) = load() {} else { work() }; }
fn harmless_channel(r: Receiver<Loud>) { if let Ok(x) = r.try_recv() {} else { work() }; }
fn harmless_handle() { if let Ok(x) = fs::read_dir("") {} else { work() }; }
fn harmless_idle_else(m: &Mutex<Option<u8>>) { if let Some(_) = *m.lock().unwrap() {} else { return }; }
fn listed_tail(m: &Mutex<u8>) -> u8 { let local = Loud; *m.lock().unwrap() }
macro_rules! peek { () => { Loud.get() } }
fn listed_caller() -> Option<u8> { let local = Loud; peek!() }
fn harmless_tail_handle() -> bool { let local = Loud; fs::read_dir("").is_ok() }
fn harmless_tail_emptied() { let local = Loud; while let Some(x) = maybe() {} }
`;
  expect(await upgrade(context, code)).toEqual({
    rewritten: namesStartingWith('rewritten', code),
    listed: namesStartingWith('listed', code),
    harmless: namesStartingWith('harmless', code),
  });
});

const PARTLY_ALLOWED = `
#[allow(if_let_rescope)] fn on_item(m: &Mutex<Option<u8>>) { ${LOCKED} }
fn on_statement(m: &Mutex<Option<u8>>) { #[allow(if_let_rescope)] ${LOCKED} }
mod inner { #![allow(if_let_rescope)] use super::*; fn on_module(m: &Mutex<Option<u8>>) { ${LOCKED} } }
#[allow(tail_expr_drop_order)] fn on_tail() -> Option<u8> { let local = Loud; Loud.get() }
fn needed(m: &Mutex<Option<u8>>) { ${LOCKED} }
fn needless() { if let Some(x) = maybe() {} else { work() }; }
macro_rules! two_rules { ($e:expr) => {}; (_) => {} }
macro_rules! one_rule { ($e:expr) => {} }
`;

test('where a lint is allowed, its rewrite is not made and its place is not listed', async (context) => {
  expect(await upgrade(context, PARTLY_ALLOWED)).toMatchObject({ rewritten: ['needed', 'two_rules'], listed: [] });
});

test('the manifest can allow the lints', async (context) => {
  const files = { 'Cargo.toml': manifest('2021', '[lints.rust]\nrust-2024-compatibility = "allow"\n') };
  expect(await upgrade(context, PARTLY_ALLOWED, [], files)).toMatchObject({ rewritten: [], listed: [] });
});

test('--exact makes every rewrite', async (context) => {
  expect(await upgrade(context, PARTLY_ALLOWED, ['--exact'])).toEqual({
    rewritten: ['needed', 'needless', 'on_item', 'on_module', 'on_statement', 'one_rule', 'two_rules'],
    listed: ['on_tail'],
    harmless: [],
  });
});

test('--no-cargo-fix lists once each change of behaviour that it leaves', async (context) => {
  const code = `${PARTLY_ALLOWED}
fn closure() { let pair = (Loud, Loud); let take = || drop(pair.0); take(); }
fn array() { for x in [1].into_iter() {} }
fn braces() { panic!("{{}}") }
`;
  expect(await upgrade(context, code, ['--no-cargo-fix'], { 'Cargo.toml': manifest('2018') })).toMatchObject({
    rewritten: [],
    listed: ['array', 'braces', 'closure', 'needed', 'two_rules'],
  });
});

test('a `Drop` in another package of the workspace counts', async (context) => {
  const files = {
    'Cargo.toml': manifest('2021', '[dependencies]\npool = { path = "pool" }\n[workspace]\n'),
    'pool/Cargo.toml': manifest('2021', '', 'pool'),
    'pool/src/lib.rs': `pub struct Lease(Vec<u8>);
impl Drop for Lease { fn drop(&mut self) {} }
impl std::ops::Deref for Lease { type Target = [u8]; fn deref(&self) -> &[u8] { &self.0 } }
pub fn lease() -> Lease { Lease(vec![]) }
`,
  };
  const code = 'fn leased() { if let Some(_) = pool::lease().first() {} else { work() }; }\n';
  expect(await upgrade(context, code, [], files)).toMatchObject({ rewritten: ['leased'] });
});

test('a doctest of edition 2015 in a Markdown file still includes the same file', async (context) => {
  needRust(context);
  using tree = new Tree({
    'Cargo.toml': manifest('2015'),
    'src/lib.rs': '#![doc = include_str!("../README.md")]\n',
    'src/data.txt': '',
    'README.md': '```\nlet _ = include_str!("data.txt");\n```\n',
  });
  expect(await tree.migrate(['--upgrade', '--write'])).toMatchObject({ code: 0 });
  expect(tree.read('README.md')).toContain('include_str!("src/data.txt")');
});
