// What an upgrade does for rustfmt, clippy and CI. The real `cargo fmt --check` is the judge.
import { expect, test, vi } from 'vitest';
import { Locator } from '../src/findings/locator.js';
import { keepFormattingGreen } from '../src/formatting/keep-green.js';
import { parseMetadata } from '../src/toolchain/metadata.js';
import { oldToolchainsInCi } from '../src/upgrade/ci-files.js';
import { moveToolSettings } from '../src/upgrade/tool-settings.js';
import { needRust } from './support/toolchain.js';
import { manifest, Tree } from './support/tree.js';

const OLD_ORDER = 'pub use std::collections::{hash_map, HashMap};\n';
const NEW_ORDER = 'pub use std::collections::{HashMap, hash_map};\n';
const UNSAFE = 'pub unsafe fn read(p: *const u8) -> u8 {\n    let byte = *p;\n    byte\n}\n';
const EDITED = 'pub unsafe fn read(p: *const u8) -> u8 { unsafe {\n    let byte = *p;\n    byte\n}}\n';

const isFormatted = async (tree: Tree) => (await tree.run(['cargo', 'fmt', '--all', '--check'])).code === 0;

/** Moves every member that is not named `stays`, with some edits, and writes the result. */
async function upgrade(tree: Tree, edits: Record<string, string> = {}) {
  const { members } = parseMetadata((await tree.run(['cargo', 'metadata', '--no-deps', '--format-version=1'])).stdout);
  const moving = members.filter(({ name, edition }) => name !== 'stays' && edition !== '2024');
  const input = { rootDirectory: tree.root, members, moving, locator: new Locator(tree.root) };
  const tools = moveToolSettings(input);
  const own = Object.entries(edits).map(([file, after]) => ({ path: tree.path(file), before: tree.read(file), after }));
  const edited = [...own, ...tools.files];
  const formatting = await keepFormattingGreen({ ...input, edited });
  for (const { path, after } of [...edited, ...formatting.files]) tree.write({ [input.locator.path(path)]: after });
  for (const file of moving.map(({ manifestPath }) => input.locator.path(manifestPath)))
    tree.write({ [file]: tree.read(file).replace(/edition = "20.."/, 'edition = "2024"') });
  return {
    settings: [...tools.settings, ...formatting.settings].map(({ path, key, value }) => `${path} ${key} ${value}`),
    advice: [...tools.advice, ...formatting.advice].join('\n'),
  };
}

test('edits are laid out, and the style is left alone where it changes nothing', async (context) => {
  needRust(context);
  using tree = Tree.crate({
    'src/lib.rs': `mod a;\ninclude!("b.rs");\n`,
    'src/a.rs': UNSAFE,
    'src/b.rs': 'fn  b() {}',
  });
  expect(await upgrade(tree, { 'src/a.rs': EDITED, 'src/b.rs': 'fn  c() {}' })).toEqual({ settings: [], advice: '' });
  expect(await isFormatted(tree)).toBe(true);
  expect(tree.read('src/b.rs')).toBe('fn  c() {}');
});

test('the old style is kept for a file that is not edited', async (context) => {
  needRust(context);
  using tree = Tree.crate({ 'src/lib.rs': UNSAFE, 'tests/t.rs': OLD_ORDER });
  const { advice } = await upgrade(tree, { 'src/lib.rs': EDITED });
  expect(tree.read('rustfmt.toml')).toBe('style_edition = "2021"\n');
  expect(advice).toContain('in a commit of its own');
  expect(await isFormatted(tree)).toBe(true);
});

test('a file of edition 2015 is read as that before the edit, and as 2024 after it', async (context) => {
  needRust(context);
  using tree = new Tree({ 'Cargo.toml': manifest('2015'), 'src/lib.rs': `${OLD_ORDER}fn async() {}\n${UNSAFE}` });
  await upgrade(tree, { 'src/lib.rs': `${OLD_ORDER}fn r#async() {}\n${EDITED}` });
  expect(tree.read('src/lib.rs')).toContain(OLD_ORDER);
  expect(await isFormatted(tree)).toBe(true);
});

test("the project's own files are edited", async (context) => {
  needRust(context);
  using tree = Tree.crate({
    '.rustfmt.toml': 'edition = "2021" # as in Cargo.toml\r\nmax_width = 80',
    'clippy.toml': "msrv = '1.75.0'\n",
    'src/lib.rs': OLD_ORDER,
  });
  await upgrade(tree);
  expect(tree.read('.rustfmt.toml')).toBe(
    'edition = "2024" # as in Cargo.toml\r\nmax_width = 80\r\nstyle_edition = "2021"\r\n',
  );
  expect(tree.read('clippy.toml')).toBe("msrv = '1.85'\n");
  expect(await isFormatted(tree)).toBe(true);
});

test('members that do not move keep their style and their settings', async (context) => {
  needRust(context);
  using tree = new Tree({
    'Cargo.toml': '[workspace]\nmembers = ["old", "new", "stays"]\n',
    'rustfmt.toml': 'tab_spaces = 2\n',
    'clippy.toml': 'msrv = "1.70"\n',
    'old/Cargo.toml': manifest('2018', '', 'old'),
    'old/src/lib.rs': `${OLD_ORDER}fn f() {\n  f();\n}\n`,
    'new/Cargo.toml': manifest('2024', '', 'new'),
    'new/src/lib.rs': NEW_ORDER,
    'stays/Cargo.toml': manifest('2021', '', 'stays'),
    'stays/src/lib.rs': OLD_ORDER,
  });
  const { settings, advice } = await upgrade(tree);
  expect(settings).toEqual(['old/rustfmt.toml style_edition 2021']);
  expect(advice).toContain('clippy.toml still has `msrv = "1.70"`, because stays uses it too');
  expect(await isFormatted(tree)).toBe(true);
});

test.for([
  { name: 'is not formatted', files: { 'src/lib.rs': `${OLD_ORDER}fn  f() {}\n` } },
  { name: 'has chosen a style', files: { 'src/lib.rs': NEW_ORDER, 'rustfmt.toml': 'style_edition = "2024"\n' } },
])('a project that $name gets no setting', async ({ files }, context) => {
  needRust(context);
  using tree = Tree.crate(files as Record<string, string>);
  expect(await upgrade(tree)).toEqual({ settings: [], advice: '' });
});

test('without rustfmt, the edits stay as they are', async (context) => {
  needRust(context);
  using tree = Tree.crate({ 'src/lib.rs': UNSAFE });
  vi.stubEnv('RUSTFMT', tree.path('absent'));
  context.onTestFinished(() => void vi.unstubAllEnvs());
  expect((await upgrade(tree, { 'src/lib.rs': EDITED })).advice).toContain('rustfmt is not installed');
  expect(tree.read('src/lib.rs')).toBe(EDITED);
});

test('the lines of CI that ask for an older Rust are found', () => {
  using tree = new Tree({
    '.git/HEAD': '',
    '.gitlab-ci.yml': 'image: rust:1.74-slim\n',
    '.github/workflows/ci.yml': [
      'rust:',
      '  - stable',
      '  - "1.63.0"',
      '  - 1.85',
      'go-version:',
      '  - 1.22',
      '- name: Rust 1.70',
      '- uses: Swatinem/rust-cache@v1.40.0',
      '- uses: dtolnay/rust-toolchain@1.70 # not 1.60',
      '# toolchain: 1.56',
      'toolchain: [nightly-2025-06-01, nightly-2023-01-01]',
    ].join('\n'),
    'rust/Cargo.toml': manifest(),
  });
  expect(oldToolchainsInCi(tree.path('rust')).map(({ line, version }) => `${line} ${version}`)).toEqual([
    '1 1.74',
    '3 1.63.0',
    '9 1.70',
    '11 nightly-2023-01-01',
  ]);
});
