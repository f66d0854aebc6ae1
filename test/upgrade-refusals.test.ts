// Each refusal must name its cause, write nothing, and suggest a step. The test takes that step, and the upgrade must work.
import { describe, expect, test } from 'vitest';
import { needRust } from './support/toolchain.js';
import { BEFORE, type Files, manifest, Tree } from './support/tree.js';
import { needing, workspace } from './support/upgrade.js';

interface Case {
  name: string;
  files: Files;
  flags?: string[];
  says: (string | RegExp)[];
  /** The suggested steps, any one of which must do. */
  steps: { files?: Files; flags?: string[] }[];
}

const lib = (text: string): Files => ({ 'src/lib.rs': text });
const EXTERN = 'extern "C" { pub fn abs(n: i32) -> i32; }\n';
const generating = (code: string): Files => ({
  'build.rs': `fn main() { std::fs::write(std::env::var("OUT_DIR").unwrap() + "/ffi.rs", ${JSON.stringify(code)}).unwrap(); }\n`,
});
/** The output has the edition of the macro's crate, but no rule can fix a string. */
const expandingTo = (code: string): Files => ({
  'mac/src/lib.rs': `use proc_macro::TokenStream;\n#[proc_macro]\npub fn make(_: TokenStream) -> TokenStream { ${JSON.stringify(code)}.parse().unwrap() }\n`,
});
const counter = (attribute: string) =>
  lib(`static mut N: u8 = 0;\n${attribute}pub fn n() -> String { unsafe { N.to_string() } }\n`);
const setting = (level: string) => lib(`#![${level}(unsafe_code)]\npub fn set() { std::env::set_var("A", "b"); }\n`);
const inMacro = (bounds: string) =>
  lib(
    `macro_rules! make { ($($t:tt)*) => { pub fn size(s: &str) -> impl $($t)* { s.len() } } } make!(${bounds});\n${needing('size')}`,
  );
const importingFuture = (attribute: string) =>
  lib(`#![deny(redundant_imports)]\n${attribute}use std::future::Future;\npub fn f(_: impl Future) {}\n`);

const CASES: Case[] = [
  {
    name: 'code that does not compile',
    files: lib('\npub fn wrong() -> u8 { "" }\n'),
    says: ['does not compile as it is', /src\/lib\.rs:2:24/, 'pub fn wrong() -> u8 { "" }', 'Fix these errors first'],
    steps: [{ files: lib('pub fn right() -> u8 { 0 }\n') }],
  },
  {
    name: 'a member that does not compile',
    files: {
      'Cargo.toml': workspace(['a', 'b']),
      'a/Cargo.toml': manifest('2021', '', 'a'),
      'a/src/lib.rs': '',
      'b/Cargo.toml': manifest('2021', '', 'b'),
      'b/src/lib.rs': 'use missing::Thing;\n',
    },
    says: ['b/src/lib.rs:1:', 'choose them with -p'],
    steps: [{ flags: ['-p', 'a'] }],
  },
  {
    name: 'a change that could break callers',
    files: lib(
      `pub fn size<T>(_s: &str, v: impl Copy) -> impl Sized { v }\n${needing('size').replace('(&String::new()', '::<u8>(&String::new(), 1')}`,
    ),
    says: ['src/lib.rs:2:', 'Add --allow-breaking'],
    steps: [{ flags: ['--allow-breaking'] }],
  },
  {
    name: 'an allowed lint',
    files: lib(`#[allow(impl_trait_overcaptures)] ${BEFORE}${needing('size')}`),
    says: ['src/lib.rs:2:', '--ignore-allow'],
    steps: [{ flags: ['--ignore-allow'] }],
  },
  {
    name: 'a return type that a macro puts together',
    files: inMacro('Copy'),
    says: ['by hand'],
    steps: [{ files: inMacro('Copy + use<>') }],
  },
  {
    name: '--no-cargo-fix',
    files: lib(EXTERN),
    flags: ['--no-cargo-fix'],
    says: ['src/lib.rs:1:', 'Leave out --no-cargo-fix'],
    steps: [{ flags: [] }],
  },
  {
    name: 'an excluded file',
    files: { ...lib('pub mod ffi;\n'), 'src/ffi.rs': EXTERN },
    flags: ['--exclude', 'ffi.rs'],
    says: ['src/ffi.rs is excluded'],
    steps: [{ flags: [] }, { files: { 'src/ffi.rs': `unsafe ${EXTERN}` } }],
  },
  {
    name: 'a reference to a static mut',
    files: counter(''),
    says: ['src/lib.rs:2:', 'atomic', '&raw const', '#[allow(static_mut_refs)]'],
    steps: [
      { files: counter('#[allow(static_mut_refs)]\n') },
      { files: lib('static mut N: u8 = 0;\npub fn n() -> String { unsafe { (&raw const N).read().to_string() } }\n') },
    ],
  },
  {
    name: 'set_var where unsafe code is forbidden',
    files: setting('forbid'),
    says: ['src/lib.rs:2:', 'set_var', 'forbids `unsafe_code`', 'change that `forbid` to `deny`'],
    steps: [{ files: setting('deny') }],
  },
  {
    name: 'a denied lint that fires only on 2024',
    files: importingFuture(''),
    says: ['#[allow(redundant_imports)]'],
    steps: [{ files: importingFuture('#[allow(redundant_imports)]\n') }],
  },
  {
    name: "an error in a build script's output",
    files: { ...generating(EXTERN), ...lib('include!(concat!(env!("OUT_DIR"), "/ffi.rs"));\n') },
    says: ['build.rs writes $OUT_DIR/ffi.rs', 'extern blocks must be unsafe'],
    steps: [{ files: generating(`unsafe ${EXTERN}`) }],
  },
  {
    name: "an error in a procedural macro's output",
    files: {
      'Cargo.toml': manifest('2021', '[workspace]\n[dependencies]\nmac = { path = "mac" }\n'),
      'mac/Cargo.toml': manifest('2021', '[lib]\nproc-macro = true\n', 'mac'),
      ...expandingTo('#[no_mangle] pub fn start() {}'),
      ...lib('mac::make!();\n'),
    },
    says: ['src/lib.rs:1:', 'Change the macro'],
    steps: [{ files: expandingTo('#[unsafe(no_mangle)] pub fn start() {}') }],
  },
  {
    name: 'a build script that cannot read the new syntax',
    files: {
      'build.rs':
        'fn main() { assert!(!std::fs::read_to_string("src/lib.rs").unwrap().contains("unsafe"), "bad token"); }\n',
      ...lib(EXTERN),
    },
    says: ['the build script of case fails', 'bad token', 'update that to a version'],
    steps: [{ files: { 'build.rs': 'fn main() {}\n' } }],
  },
];

describe.concurrent('--upgrade is refused, with a step that works, for', () => {
  test.for(CASES.map((one) => [one.name, one] as const))('%s', async ([, one], context) => {
    const { files, flags = [], says, steps } = one;
    needRust(context);
    using tree = Tree.crate(files);
    const before = tree.snapshot();
    const { code, stdout, stderr } = await tree.migrate(['--upgrade', '--write', ...flags]);
    expect({ code, stdout, files: tree.snapshot() }, stderr).toEqual({ code: 2, stdout: '', files: before });
    for (const text of says) expect(stderr).toMatch(text);
    // The scratch copy is gone by now, so no message may name it.
    expect(stderr).not.toContain('rpit-migrate-');

    for (const step of steps) {
      tree.write({ ...before, ...step.files });
      const retried = await tree.migrate(['--upgrade', ...(step.flags ?? flags)]);
      expect(retried, retried.stderr).toMatchObject({ code: 0, stdout: expect.stringContaining('+edition = "2024"') });
    }
  });
});
