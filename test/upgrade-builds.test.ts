// Each case names the builds that work before the upgrade. cargo must find that they work after it.
import { describe, expect, test } from 'vitest';
import { needRust, needWindowsStd, WINDOWS } from './support/toolchain.js';
import { BEFORE, type Files, manifest, Tree } from './support/tree.js';
import { dependingOn, workspace } from './support/upgrade.js';

/** Only the compiler can tell that this pattern needs a fix. */
const pattern = (name = 'width') =>
  `pub fn ${name}(o: &Option<String>) -> usize { match o { Some(ref s) => s.len(), None => 0 } }\n`;
const features = (...lines: string[]) => manifest('2021', `[features]\n${lines.join('\n')}\n`);
const doctest = (code: string, info = '') =>
  ['```' + info, ...code.trim().split('\n'), '```'].map((line) => `/// ${line}\n`).join('');

/** Gives its own `unsafe fn` the span of the item's name, so that rustc's suggestion for that function is nonsense. */
const MISLEADING_MACRO = {
  'mac/Cargo.toml': manifest('2021', '[lib]\nproc-macro = true\n', 'mac'),
  'mac/src/lib.rs': `use proc_macro::{Group, Span, TokenStream, TokenTree};
fn respan(tokens: TokenStream, span: Span) -> TokenStream {
    tokens.into_iter().map(|tree| {
        let mut tree = match tree {
            TokenTree::Group(group) => Group::new(group.delimiter(), respan(group.stream(), span)).into(),
            other => other,
        };
        tree.set_span(span);
        tree
    }).collect()
}
#[proc_macro_attribute]
pub fn wrap(_: TokenStream, mut item: TokenStream) -> TokenStream {
    let span = item.clone().into_iter().last().unwrap().span();
    item.extend(respan("pub unsafe fn wrapper(p: *const u8) -> u8 { *p }".parse().unwrap(), span));
    item
}
`,
};

const BACKENDS = ['a', 'b', 'c', 'd', 'e', 'f'];

interface Case {
  name: string;
  files: Files;
  /** Arguments of cargo. */
  builds: string[];
  flags?: string[];
  /** These fail before the upgrade, and it repairs them. */
  repaired?: string[];
  says?: string[];
  /** Text that is in a file afterwards. */
  has?: Record<string, string>;
}

const CASES: Case[] = [
  {
    name: 'features that exclude each other, and one that needs another',
    files: {
      'Cargo.toml': features('default = ["a"]', 'a = []', 'b = []', 'c = ["b"]'),
      'src/lib.rs': `#[cfg(all(feature = "a", feature = "b"))]\ncompile_error!("choose one");\n#[cfg(feature = "a")]\n${pattern()}#[cfg(all(feature = "b", not(feature = "c")))]\n${pattern()}#[cfg(feature = "c")]\n${pattern()}`,
    },
    builds: ['check', 'check --no-default-features -F b', 'check --no-default-features -F c'],
  },
  {
    name: 'six features that exclude each other, with no `compile_error!` to say so',
    files: {
      'Cargo.toml': features(...BACKENDS.map((name) => `${name} = []`)),
      'src/lib.rs': BACKENDS.map((name) => `#[cfg(feature = "${name}")]\n${pattern()}`).join(''),
    },
    builds: BACKENDS.map((name) => `check -F ${name}`),
  },
  {
    name: 'a warning that the larger prelude would bring',
    files: { 'src/lib.rs': '#![warn(unused_qualifications)]\npub fn f(_: impl std::future::Future) {}\n' },
    builds: ['clippy -- -D warnings'],
  },
  {
    name: 'an example with required features, and code for release builds',
    files: {
      'Cargo.toml': `${features('x = []')}[[example]]\nname = "e"\nrequired-features = ["x"]\n`,
      'src/lib.rs': `#[cfg(not(debug_assertions))]\n${pattern()}`,
      'examples/e.rs': `${pattern()}fn main() {}\n`,
    },
    builds: ['check --examples -F x', 'check --release'],
  },
  {
    name: 'another platform, behind a feature too',
    files: {
      'Cargo.toml': features('x = []'),
      'src/lib.rs': '#[cfg(windows)]\npub mod windows;\n',
      'src/windows.rs': `${pattern()}#[cfg(feature = "x")]\n${pattern('other')}`,
    },
    builds: [`check --target ${WINDOWS}`, `check --target ${WINDOWS} -F x`],
  },
  {
    name: 'options that the build script sets for a platform or a feature',
    files: {
      'Cargo.toml': features('x = []'),
      'build.rs': `fn main() {
    for (variable, option) in [("CARGO_CFG_WINDOWS", "win"), ("CARGO_FEATURE_X", "extra")] {
        println!("cargo::rustc-check-cfg=cfg({option})");
        if std::env::var(variable).is_ok() { println!("cargo::rustc-cfg={option}"); }
    }
}\n`,
      'src/lib.rs': `#[cfg(win)]\n${pattern()}#[cfg(extra)]\n${pattern('other')}`,
    },
    builds: [`check --target ${WINDOWS}`, 'check -F x'],
  },
  {
    name: "code that a dependency's macro keeps only under a feature",
    files: {
      'Cargo.toml': `${features('x = ["dep/x"]')}[dependencies]\ndep = { path = "dep" }\n`,
      'dep/Cargo.toml': manifest('2024', '[features]\nx = []\n', 'dep'),
      'dep/src/lib.rs': ['feature = "x"', 'not(feature = "x")']
        .map((cfg, at) => `#[cfg(${cfg})] #[macro_export] macro_rules! if_x { ($i:item) => { ${at ? '' : '$i'} } }\n`)
        .join(''),
      'src/lib.rs': `dep::if_x! { ${pattern()} }\n`,
    },
    builds: ['check -F x'],
  },
  {
    name: 'what only a caller or rustdoc could show, which is named',
    files: {
      'src/lib.rs': `#[macro_export]
macro_rules! width { ($o:expr) => { match $o { Some(ref s) => s.len(), None => 0 } }; }
#[doc = concat!("\`\`\`\\nlet n = ", line!(), ";\\n\`\`\`")]
pub fn f() {}
`,
    },
    builds: ['check'],
    says: ['src/lib.rs:2: On edition 2024, `ref` is an error', '1 of 1 doctest could not be checked'],
  },
  {
    name: 'a procedural macro that parses its output from a string, which is named',
    files: {
      'Cargo.toml': manifest('2021', '[lib]\nproc-macro = true\n'),
      'src/lib.rs': `use proc_macro::TokenStream;
#[proc_macro]
pub fn make(_: TokenStream) -> TokenStream { "extern \\"C\\" {}".parse().unwrap() }
`,
    },
    builds: ['check'],
    says: ['src/lib.rs:3: If this procedural macro emits this string as code'],
  },
  {
    name: 'a feature that was broken already, and a platform that is not installed',
    files: {
      'Cargo.toml': features('good = []', 'rotten = []'),
      'src/lib.rs': `#[cfg(feature = "rotten")]\nuse missing::Thing;\n#[cfg(feature = "good")]\n${pattern()}#[cfg(target_os = "illumos")]\n${pattern('other')}`,
    },
    builds: ['check -F good'],
    says: ['rotten', 'rustup target add x86_64-unknown-illumos'],
  },
  {
    name: 'doctests of every form',
    files: {
      'Cargo.toml': features('x = []'),
      'README.md': '```\nlet gen = 1;\nassert_eq!(gen, 1);\n```\n',
      'src/lib.rs': [
        '#![doc = include_str!("../README.md")]\n',
        doctest('# let o = &Some(String::new());\nif let Some(ref s) = o { assert!(s.is_empty()) }'),
        doctest('fn main() { let n = case::size(&String::new()); let _ = size_of_val(&n); }'),
        doctest('let (ref a, _) = &(1, 2);\nOk::<(), u8>(())', 'no_run'),
        doctest('let (ref a, _) = &(1, 2);', 'edition2021'),
        doctest('let n: u8 = "";', 'compile_fail'),
        doctest('not Rust at all', 'ignore'),
        BEFORE,
        doctest('let [ref a] = &[case::extra()];'),
        '#[cfg(feature = "x")]\npub fn extra() {}\n',
      ].join(''),
    },
    builds: ['test --doc', 'test --doc -F x'],
    has: { 'src/lib.rs': '```edition2021\n/// let (ref a, _) = &(1, 2);\n' },
  },
  {
    name: 'a doctest beside one that never compiled',
    files: {
      'src/lib.rs': `${doctest('missing();')}pub fn a() {}\n${doctest('let (ref x,) = &(1,);')}pub fn second() {}\n`,
    },
    builds: ['test --doc second'],
    says: ['1 of 2 doctests'],
  },
  {
    name: 'a doctest that includes a file from included Markdown',
    files: {
      'docs/guide.md': '```\nassert_eq!(include_str!("data.txt"), "beside the source");\n```\n',
      'src/data.txt': 'beside the source',
      'src/lib.rs': '#![doc = include_str!("../docs/guide.md")]\n',
    },
    builds: ['test --doc'],
  },
  {
    name: 'a macro that only a member which stays on 2021 expands',
    files: {
      'Cargo.toml': workspace(['a', 'b']),
      'a/Cargo.toml': manifest('2021', '', 'a'),
      'a/src/lib.rs':
        '#[macro_export]\nmacro_rules! ffi { () => { extern "C" { pub fn abs(n: i32) -> i32; } pub fn f() { let gen = 1; std::env::remove_var(gen.to_string()); } }; }\n',
      'b/Cargo.toml': dependingOn('b', 'a'),
      'b/src/lib.rs': 'a::ffi!();\n',
    },
    flags: ['-p', 'a'],
    builds: ['check --workspace'],
  },
  {
    name: 'one nonsensical suggestion among good ones',
    files: {
      ...MISLEADING_MACRO,
      'Cargo.toml': manifest('2021', '[dependencies]\nmac = { path = "mac" }\n'),
      'src/lib.rs': `#[mac::wrap]\npub struct Unit {}\n${pattern()}pub unsafe fn read(p: *const u8) -> u8 { *p }\n`,
    },
    builds: ['check'],
    has: { 'src/lib.rs': 'pub struct Unit {}\n' },
  },
  {
    name: 'a denied lint that the new edition turns on',
    files: {
      'Cargo.toml': manifest('2015', '[dependencies]\ndep = { path = "dep" }\n'),
      'dep/Cargo.toml': manifest('2021', '', 'dep'),
      'dep/src/lib.rs': 'pub fn f() {}\n',
      'src/lib.rs': '#![deny(unused_extern_crates)]\nextern crate dep;\nuse dep::f;\npub fn g() { f() }\n',
    },
    builds: ['check'],
  },
  {
    name: 'a library of edition 2015 in an old place',
    files: { 'Cargo.toml': manifest('2015', '[lib]\nname = "old"\n'), 'src/old.rs': 'pub type B = Box<Send>;\n' },
    builds: ['check'],
    has: { 'Cargo.toml': 'path = "src/old.rs"' },
  },
  {
    name: 'a declared test whose file is missing',
    files: { 'Cargo.toml': manifest('2021', '[[test]]\nname = "gone"\npath = "gone.rs"\n'), 'src/lib.rs': pattern() },
    builds: ['check'],
    says: ['gone'],
  },
  {
    name: 'a generated file that is checked in',
    files: { 'src/lib.rs': 'pub mod schema;\n', 'src/schema.rs': `// @generated\n${pattern()}` },
    builds: ['check'],
    says: ['Update its generator'],
  },
  {
    name: 'a feature that only the old resolver shares with a build dependency',
    files: {
      'Cargo.toml': manifest(
        '2018',
        '[dependencies]\ndep = { path = "dep" }\n[build-dependencies]\ndep = { path = "dep", features = ["x"] }\n',
      ),
      'build.rs': 'fn main() {}\n',
      'dep/Cargo.toml': manifest('2021', '[features]\nx = []\n', 'dep'),
      'dep/src/lib.rs': '#[cfg(feature = "x")]\npub fn f() {}\n',
      'src/lib.rs': 'pub fn f() { dep::f() }\n',
    },
    builds: ['check'],
    has: { 'Cargo.toml': 'resolver = "1"' },
  },
  {
    name: 'changes that need types: the prelude, boxed slices and the never type',
    files: {
      'src/lib.rs': `#![warn(dependency_on_unit_never_type_fallback)]
pub trait Poller { fn poll(self: std::pin::Pin<&mut Self>, _: ()) {} }
impl<T> Poller for T {}
pub fn prelude() { std::pin::pin!(async {}).poll(()) }
pub fn boxed(b: Box<[u8]>) -> u8 { b.into_iter().map(|n| *n).sum() }
fn make<T: Default>() -> Result<T, ()> { Ok(T::default()) }
pub fn never() -> Result<(), ()> { make()?; Ok(()) }
`,
    },
    builds: ['check'],
  },
  {
    name: 'a crate that was bumped too soon',
    files: {
      'Cargo.toml': manifest('2024', '[features]\nx = []\n'),
      'src/lib.rs': `#[cfg(windows)]\n${pattern()}#[cfg(feature = "x")]\npub mod x;\n${doctest('let gen = &(1,);\nlet (ref a,) = gen;')}pub fn f() {}\n`,
      'src/x.rs': `${BEFORE}pub fn caller() -> usize { let n = size(&String::new()); size_of_val(&n) }\n#[no_mangle]\npub fn start() { std::env::set_var("A", "b") }\n`,
    },
    builds: ['check'],
    repaired: ['check -F x', `check --target ${WINDOWS}`, 'test --doc'],
  },
  {
    name: 'a crate that was bumped too soon, with changes that need types',
    files: {
      'Cargo.toml': manifest('2024', '[features]\nx = []\n'),
      'src/lib.rs': '#[cfg(feature = "x")]\npub mod x;\n',
      'src/x.rs': `pub fn boxed(b: Box<[u8]>) -> u8 { b.into_iter().map(|n| *n).sum() }
fn make<T: Default>() -> Result<T, ()> { Ok(T::default()) }
pub fn never() -> Result<(), ()> { make()?; Ok(()) }
`,
    },
    builds: ['check'],
    repaired: ['check -F x'],
  },
];

async function failing(tree: Tree, builds: string[]) {
  const failed: string[] = [];
  for (const build of builds) if ((await tree.shell(`cargo -q ${build}`)).code !== 0) failed.push(build);
  return failed;
}

describe.concurrent('--upgrade keeps every build working, with', () => {
  test.for(CASES.map((one) => [one.name, one] as const))('%s', async ([, one], context) => {
    const { files, builds, flags = [], repaired = [], says = [], has = {} } = one;
    const all = [...builds, ...repaired];
    (all.some((build) => build.includes(WINDOWS)) ? needWindowsStd : needRust)(context);
    using tree = Tree.crate(files);
    expect(await failing(tree, all)).toEqual(repaired);
    const { code, stderr } = await tree.migrate(['--upgrade', '--write', ...flags]);
    expect(code, stderr).toBe(0);
    expect(await failing(tree, all), stderr).toEqual([]);
    for (const text of says) expect(stderr).toContain(text);
    for (const [file, text] of Object.entries(has)) expect(tree.read(file)).toContain(text);
  });
});

describe.concurrent('the number of builds', () => {
  const files = {
    'Cargo.toml': features('a = []', 'unused = []'),
    'src/lib.rs': `${doctest('let (ref a,) = &(1,);')}${BEFORE}${pattern()}#[cfg(not(feature = "a"))]\npub fn off() {}\n#[cfg(feature = "a")]\npub fn on() {}\n`,
  };

  test.for([
    [[], 4, ['checked', 'checked', 'checked']],
    [['--single-build'], 2, ['checked', 'checked', 'over-limit']],
  ] as const)('under %j is two for each configuration', async ([flags, count, statuses], context) => {
    needRust(context);
    using tree = Tree.crate(files);
    const { notes, upgrade } = await tree.json(['--upgrade', ...flags]);
    expect(notes).toContain(`ran \`cargo check\` ${count} times on a copy of case`);
    expect(upgrade.builds.map(({ status }) => status)).toEqual(statuses);
  });
});

test('a run that was killed before it wrote the manifest can be run again', async (context) => {
  needRust(context);
  const bytes = "pub fn bytes(s: &str) -> impl Iterator<Item = u8> + '_ { s.bytes() }\n";
  using tree = Tree.crate({ 'src/lib.rs': `${bytes}${BEFORE}${pattern()}extern "C" {}\n` });
  await tree.migrate(['--upgrade', '--write']);
  const upgraded = tree.snapshot();
  tree.write({ 'Cargo.toml': manifest('2021') });
  expect(await tree.migrate(['--upgrade', '--write'])).toMatchObject({ code: 0 });
  expect(tree.snapshot()).toEqual(upgraded);
});
