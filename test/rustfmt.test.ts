import { describe, expect, test } from 'vitest';
import { needRust } from './support/toolchain.js';
import { type Files, manifest, Tree } from './support/tree.js';

const NARROW = 'max_width = 60\n';
/** Just fits in 60 columns. */
const FITS = 'pub fn a_rather_long_name(text: &str) -> impl Copy + Sync {\n    text.len()\n}\n';
const LISTED = FITS.replace('Sync', 'Sync + use<>');
const WRAPPED = LISTED.replace('text: &str', '\n    text: &str,\n');
/** The two styles order these names differently. */
const OLD_IMPORTS = 'pub use std::fmt::{write, Debug};\n';

const isClean = async (tree: Tree, ...flags: string[]) =>
  (await tree.run(['cargo', 'fmt', '--check', '--', ...flags])).code === 0;

describe.concurrent('--rustfmt leaves `cargo fmt --check` passing', () => {
  const inModule = { 'src/lib.rs': 'pub mod m;\n', 'src/m/mod.rs': FITS };
  test.for<[string, Files]>([
    ['with settings beside a module, which do not count', { ...inModule, 'src/m/rustfmt.toml': NARROW }],
    ["with settings beside the crate's root", { ...inModule, 'src/.rustfmt.toml': NARROW, 'rustfmt.toml': '' }],
    [
      'for a module outside the folder of the settings',
      { 'src/lib.rs': '#[path = "../m.rs"]\npub mod m;\n', 'm.rs': FITS, 'src/rustfmt.toml': NARROW },
    ],
    [
      "with the edition of a file's own target",
      {
        'Cargo.toml': manifest('2021', '[lib]\nedition = "2015"\n'),
        'src/lib.rs': `fn async() {}\n${FITS}`,
        'rustfmt.toml': NARROW,
      },
    ],
    [
      'with macros that the root tells rustfmt to skip',
      {
        'src/lib.rs': '#![rustfmt::skip::macros(table)]\npub mod m;\n',
        'src/m.rs': `//! Text.\n\nconst T: u8 = table!(1,   2);\n${FITS}`,
        'rustfmt.toml': NARROW,
      },
    ],
    [
      'with CRLF and a byte-order mark',
      { 'src/lib.rs': `\uFEFF${FITS.replaceAll('\n', '\r\n')}`, 'rustfmt.toml': NARROW },
    ],
  ])('%s', async ([, files], context) => {
    needRust(context);
    using tree = Tree.crate(files);
    expect(await isClean(tree)).toBe(true);
    expect(await tree.json(['--write', '--rustfmt'])).toMatchObject({ files: [{}], skipped: [], errors: [] });
    expect(await isClean(tree)).toBe(true);
  });
});

test.concurrent.for<[string, Files]>([
  ['not formatted before', { 'src/m.rs': `fn  untidy() {}\n${FITS}` }],
  ['rustfmt::skip', { 'src/lib.rs': '#[rustfmt::skip]\npub mod m;\n' }],
  ['rustfmt failed with', { 'rustfmt.toml': 'max_width = "wide"' }],
])('a file that rustfmt skips is patched, and counted as "%s"', async ([detail, files], context) => {
  needRust(context);
  using tree = Tree.crate({ 'src/lib.rs': 'pub mod m;\n', 'src/m.rs': FITS, 'rustfmt.toml': NARROW, ...files });
  const expected = tree.read('src/m.rs').replace(FITS, LISTED);
  expect((await tree.json(['--write', '--rustfmt'])).skipped).toMatchObject([
    { path: 'src/m.rs', reason: 'not-formatted', message: expect.stringContaining(detail) },
  ]);
  expect(tree.read('src/m.rs')).toBe(expected);
});

test('after the bump, a file in the old style is rewrapped and stays in that style', async (context) => {
  needRust(context);
  const code = OLD_IMPORTS + WRAPPED.replace('use<>', "use<'_>");
  using tree = Tree.crate({ 'Cargo.toml': manifest('2024'), 'src/lib.rs': code, 'rustfmt.toml': NARROW });
  expect([await isClean(tree), await isClean(tree, '--style-edition', '2021')]).toEqual([false, true]);
  await tree.migrate(['--write', '--rustfmt']);
  expect(tree.read('src/lib.rs')).toBe(OLD_IMPORTS + FITS);
});
