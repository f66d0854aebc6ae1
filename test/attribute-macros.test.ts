import { expect, test } from 'vitest';
import { macrosOn } from '../src/scan/attribute-macros.js';
import { selectPaths } from '../src/scan/selection.js';
import { scanSources } from '../src/scan/scan.js';
import { type Files, manifest, Tree } from './support/tree.js';

const FN = 'pub fn f(s: &str) -> impl Copy { s.len() }';
const DEPENDENCIES = `[dependencies]
bon = "3"
mockall = "0.13"
leptos = "0.8"
rstest = "0.29"
old_tokio = { package = "tokio", version = "0.2" }
tokio = "1"
tracing = "0.1"
async-recursion = "1"
other = "1"
fake = { package = "mockall_derive", version = "0.13" }
`;

/** The macros on the one function of `src` that returns `impl Trait`. */
async function macrosIn(code: string, files: Files = {}) {
  using tree = new Tree({ 'Cargo.toml': manifest('2021', DEPENDENCIES), 'src/lib.rs': code, ...files });
  const { functions } = await scanSources(selectPaths(['src'], tree.root, {}), {});
  expect(functions).toHaveLength(1);
  return macrosOn(functions[0]);
}

async function verdictsIn(code: string, files?: Files) {
  return (await macrosIn(code, files)).map(({ name, useBound }) => `${name} ${useBound}`).join(', ');
}

test.for([
  [`#[inline] #[must_use] #[doc = "x"] #[unsafe(no_mangle)] #[cfg_attr(a, cold)] ${FN}`, ''],
  [`#[rustfmt::skip] #[clippy::msrv = "1.0"] #[diagnostic::do_not_recommend] ${FN}`, ''],
  [`use other::*; #[test] fn t() { ${FN} }`, ''],
  [`#[core::prelude::v1::test] fn t() { ${FN} }`, ''],
  [`use other::test; #[test] fn t() { ${FN} }`, '#[test] unknown'],
  [`#[bon::builder] ${FN}`, '#[bon::builder] refuses'],
  [`#[::bon::builder(on(_, into))] ${FN}`, '#[::bon::builder] refuses'],
  [`#[other::builder] ${FN}`, '#[other::builder] unknown'],
  [`#[nowhere] ${FN}`, '#[nowhere] unknown'],
  [`use bon::builder as b; #[b] ${FN}`, '#[b] refuses'],
  [`use bon as good; #[good::builder] ${FN}`, '#[good::builder] refuses'],
  [`use other as tracing; #[tracing::instrument] ${FN}`, '#[tracing::instrument] unknown'],
  [`mod tracing { pub use other::instrument; } #[tracing::instrument] ${FN}`, '#[tracing::instrument] unknown'],
  [`use other::*; use leptos::prelude::*; #[component] ${FN}`, '#[component] refuses'],
  [`use leptos::*; use other::component; #[component] ${FN}`, '#[component] unknown'],
  [`mod p { pub use bon::builder; } mod m { use crate::p::*; #[builder] ${FN} }`, '#[builder] refuses'],
  [`use bon::builder; mod m { use super::*; #[builder] ${FN} }`, '#[builder] refuses'],
  [`#[macro_use] extern crate tracing; mod m { #[instrument] ${FN} }`, '#[instrument] accepts'],
  [`extern crate bon as b; mod m { #[b::builder] ${FN} }`, '#[b::builder] refuses'],
  [`#[fake::automock] impl A { ${FN} }`, '#[fake::automock] refuses'],
  [`#[cfg_attr(test, cfg_attr(a, inline, mockall::automock))] impl A { ${FN} }`, '#[mockall::automock] refuses'],
  [`#[mockall::automock] mod m { ${FN} }`, '#[mockall::automock] refuses'],
  [`use async_recursion::async_recursion; #[async_recursion] ${FN}`, '#[async_recursion] accepts'],
  [`use bon::bon; #[bon::bon] impl A { #[builder] ${FN} }`, '#[bon::bon] refuses'],
  [`use bon::bon; #[bon] impl A { ${FN} }`, '#[bon] accepts'],
  [`#[rstest::fixture] #[once] ${FN}`, '#[rstest::fixture] accepts'],
  [`#[rstest::fixture] ${FN.replace('&str', '&impl Len')}`, '#[rstest::fixture] refuses'],
  [`#[old_tokio::main] ${FN}`, '#[old_tokio::main] unknown'],
  [`#[leptos::component] fn Outer() { ${FN} }`, '#[leptos::component] accepts'],
  [`#[other::x] mod m { #[tokio::main] fn main() { ${FN} } }`, '#[other::x] unknown, #[tokio::main] accepts'],
  [`#[cfg(a)] use tracing::instrument as x; #[cfg(not(a))] use other::x; #[x] ${FN}`, '#[x] unknown'],
  [`use a::x; mod a { pub use super::b::*; } mod b { pub use super::a::*; } #[x] ${FN}`, '#[x] unknown'],
  [`use mockall::mock; mock! { impl T for A { ${FN} } }`, 'mock! refuses'],
  [`macro_rules! m { ($($i:item)*) => { $(#[bon::builder] #[inline] $i)* } } m! { ${FN} }`, '#[bon::builder] refuses'],
  [`macro_rules! m { ($(#[$a:meta])*) => { $(#[$a])* ${FN} } } m!(#[bon::builder]);`, '#[bon::builder] refuses'],
  [`macro_rules! m { (#[$a:meta] $t:item) => { $t #[$a] ${FN} } } m!(#[inline] #[serde(x)] struct A;);`, ''],
  [`cfg_if::cfg_if! { if #[cfg(a)] { ${FN} } }`, ''],
])('%s', async ([code, expected]) => {
  expect(await verdictsIn(code)).toBe(expected);
});

/** A lock file of packages that are each written as "name version: dependency, dependency". */
function lock(...packages: string[]) {
  const entries = packages.map((line) => {
    const [head, list = ''] = line.split(': ');
    const [name, version, isLocal = name === 'case'] = head.split(' ');
    const source = isLocal ? '' : 'source = "registry+https://example.invalid/index"\n';
    const dependencies = JSON.stringify(list.split(', ').filter(Boolean));
    return `[[package]]\nname = "${name}"\nversion = "${version}"\n${source}dependencies = ${dependencies}\n`;
  });
  return { 'Cargo.lock': `version = 3\n\n${entries.join('\n')}` };
}

test.for([
  ['1.0.109', 'refuses'],
  ['2.0.9', 'refuses'],
  ['2.0.71', 'refuses'],
  ['2.0.72', 'accepts'],
  ['2.0.100', 'accepts'],
  ['3.0.0', 'accepts'],
])('a facade whose macros are locked to syn %s %s, whatever syn others have', async ([version, useBound]) => {
  const files = lock(
    'case 0.1.0: tracing, syn 0.15.0',
    'tracing 0.1.999: tracing-attributes, tracing-core',
    'tracing-core 0.1.999',
    `tracing-attributes 0.1.999: syn ${version}`,
    `syn ${version}`,
    'syn 0.15.0',
  );
  const why = `according to Cargo.lock that macro uses syn ${version}, which cannot parse \`use<..>\``;
  expect(await macrosIn(`#[tracing::instrument] ${FN}`, files)).toEqual([
    { name: '#[tracing::instrument]', useBound, ...(useBound === 'refuses' && { why }) },
  ]);
});

test('an unknown macro refuses on an old syn, and stays unknown on a new one', async () => {
  const on = (syn: string) =>
    verdictsIn(`#[other::x] ${FN}`, lock('case 0.1.0: other', 'other 1.0.0: other_impl', 'other_impl 1.0.0: syn', syn));
  expect(await on('syn 1.0.109')).toBe('#[other::x] refuses');
  expect(await on('syn 2.0.100')).toBe('#[other::x] unknown');
});

test('a macro is followed through the re-exports of crates on disk', async () => {
  const files = {
    'Cargo.toml': manifest('2021', '[dependencies]\ncommon = { path = "common" }\n'),
    'common/Cargo.toml': manifest('2021', '[dependencies]\nbon = "3"\nold = { path = "../old" }\n', 'common'),
    'common/src/lib.rs': 'pub mod prelude { pub use bon::builder as build; pub use old::*; }',
    'old/Cargo.toml': manifest('2021', '[lib]\nproc-macro = true\n[dependencies]\nsyn = "1"\n', 'old'),
    'old/src/lib.rs': '#[proc_macro_attribute] pub fn timed(_: T, item: T) -> T { item }',
    ...lock('case 0.1.0: common', 'common 0.1.0 local: old', 'old 0.1.0 local: syn', 'syn 1.0.109'),
  };
  expect(await verdictsIn(`use common::prelude::*; #[build] #[timed] #[absent] ${FN}`, files)).toBe(
    '#[build] refuses, #[timed] refuses, #[absent] unknown',
  );
});
