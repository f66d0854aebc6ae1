import fs from 'node:fs';
import { describe, expect, test } from 'vitest';
import { editsBetween } from '../src/rewrite/diff.js';
import { selectPaths } from '../src/scan/selection.js';
import { Source } from '../src/syntax/source.js';
import { keepFormatted } from '../src/formatting/rustfmt.js';
import { needRust } from './support/toolchain.js';
import { type Files, manifest, Tree } from './support/tree.js';

const NARROW = 'max_width = 60\n';
/** Just fits in 60 columns. */
const FITS = 'pub fn a_rather_long_name(text: &str) -> impl Copy + Sync {\n    text.len()\n}\n';
const LISTED = FITS.replace('Sync', 'Sync + use<>');
const WRAPPED = LISTED.replace('text: &str', '\n    text: &str,\n');
/** The two styles order these names differently. */
const OLD_IMPORTS = 'pub use std::fmt::{write, Debug};\n';
const NEW_IMPORTS = 'pub use std::fmt::{Debug, write};\n';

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
])('a file that is passed over is patched, and counted as "%s"', async ([detail, files], context) => {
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

describe.concurrent('changes that take a package to 2024', () => {
  /** Writes what becomes of the changes that give each file its new text. */
  async function upgrade(tree: Tree, texts: Record<string, string>, exclude: string[] = []) {
    const changes = Object.entries(texts).map(([name, after]) => {
      const file = new Source(tree.path(name), tree.read(name));
      return { file, after, edits: editsBetween(file.raw, after), group: 0 };
    });
    const result = await keepFormatted(changes, selectPaths(['.'], tree.root, { exclude }), undefined);
    for (const { file, after } of result.changes) fs.writeFileSync(file.path, after);
    expect(result.skips).toEqual([]);
  }

  test.for([
    ['the old style', OLD_IMPORTS, '', []],
    ['a style that the settings fix', NEW_IMPORTS, 'style_edition = "2024"\n', []],
    ['the old style, in a file that the run excludes', OLD_IMPORTS, '', ['lib.rs']],
  ] as const)('keep %s, and only the changed lines move', async ([, imports, settings, exclude], context) => {
    needRust(context);
    using tree = Tree.crate({
      'Cargo.toml': manifest('2015'),
      'src/lib.rs': `${imports}fn async() {}\n${FITS}`,
      'src/main.rs': 'fn main() {}\n',
      'rustfmt.toml': NARROW + settings,
    });
    expect(await isClean(tree)).toBe(true);
    const texts = { 'Cargo.toml': manifest('2024'), 'src/lib.rs': `${imports}fn r#async() {}\n${LISTED}` };
    await upgrade(tree, texts, [...exclude]);
    expect(tree.snapshot()).toMatchObject({ ...texts, 'src/lib.rs': `${imports}fn r#async() {}\n${WRAPPED}` });
  });

  test('take the new style where the file suits both, also by an inherited edition', async (context) => {
    needRust(context);
    const root = (edition: string) => `[workspace]\nmembers = ["a"]\n[workspace.package]\nedition = "${edition}"\n`;
    using tree = new Tree({
      'Cargo.toml': root('2021'),
      'a/Cargo.toml': '[package]\nname = "a"\nedition.workspace = true\n',
      'a/src/lib.rs': 'pub use std::fmt::Debug;\n',
    });
    await upgrade(tree, { 'Cargo.toml': root('2024'), 'a/src/lib.rs': OLD_IMPORTS });
    expect(tree.read('a/src/lib.rs')).toBe(NEW_IMPORTS);
    expect(await isClean(tree)).toBe(true);
  });
});
