import { expect, test } from 'vitest';
import { needRust } from './support/toolchain.js';
import { BEFORE, type Files, manifest, Tree } from './support/tree.js';

/** For each file that a run patches, skips or fails on: what became of it. */
async function fates(tree: Tree, ...args: string[]) {
  const { findings, skipped, errors } = await tree.json(args);
  return Object.fromEntries([
    ...findings.map(({ path }: { path: string }) => [path, 'patched']),
    ...errors.map(({ path }: { path: string }) => [path, 'error']),
    ...skipped.map(({ path, reason, changesMeaning }: Record<string, string>) => [
      path,
      changesMeaning ? `${reason}, and changes` : reason,
    ]),
  ]);
}

const withSites = (files: object): Files => Object.fromEntries(Object.keys(files).map((file) => [file, BEFORE]));

const LOADERS = {
  'build.rs': 'fn main() {}',
  'src/lib.rs': String.raw`
    pub mod both;
    #[path = "../far/by_path.rs"] pub mod by_path;
    pub mod spliced { include!(concat!(env!("CARGO_MANIFEST_DIR"), "/far/included.rs")); }
    pub fn body() { #[path = "../far/in_body.rs"] mod inner; inner::size(""); }
    pub const TEXTS: [&str; 3] = [include_str!("both.rs"), std::include_str!["te\x78t.rs"], include_str!("../far/text.rs")];
    pub const BYTES: &[u8] = include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/src/bytes.rs"));
    // include_str!("dead.rs")`,
  'tests/by_name.rs': `
    macro_rules! case { ($name:ident) => { include_str!(concat!("cases/", stringify!($name), ".rs")) }; }
    const _: &str = case!(a);`,
  'tests/by_path.rs':
    'macro_rules! case { ($path:expr) => { include_str!($path) }; } const _: &str = case!("in/b.rs");',
};
const CODE = {
  'src/both.rs': 'patched',
  'far/by_path.rs': 'patched',
  'far/included.rs': 'patched',
  'far/in_body.rs': 'patched',
};
const DATA = Object.fromEntries(
  ['src/text.rs', 'src/bytes.rs', 'far/text.rs', 'tests/cases/a.rs', 'tests/in/b.rs'].map((file) => [
    file,
    'data-file',
  ]),
);
const FATES = {
  ...CODE,
  ...DATA,
  'src/dead.rs': 'patched',
  'far/dead.rs': 'outside-targets',
  'top.rs': 'outside-targets',
};

test('files that are data or outside the targets are counted, and patched only when named', async () => {
  using tree = Tree.crate({ ...LOADERS, ...withSites(FATES), 'far/plain.rs': 'fn f() -> Token![+] {}' });
  const files = Object.keys(FATES);
  expect(await fates(tree)).toEqual(FATES);
  expect(await fates(tree, '--force-exclude', ...files)).toEqual(FATES);
  expect(await fates(tree, ...files)).toEqual(Object.fromEntries(files.map((file) => [file, 'patched'])));
});

test('rustc compiles just those of the files that we take for code', async (context) => {
  needRust(context);
  using tree = Tree.crate({ ...LOADERS, ...withSites(FATES) });
  const command = ['cargo', 'check', '--offline', '--all-targets', '--message-format=short'];
  const { code, stderr } = await tree.run(command, {
    env: { RUSTFLAGS: '-Awarnings --force-warn impl_trait_overcaptures' },
  });
  expect(code, stderr).toBe(0);
  expect(Object.keys(FATES).filter((file) => stderr.includes(`${file}:`))).toEqual(Object.keys(CODE));
});

test('bytes that are no text are an error only in code', async () => {
  const bytes = Buffer.from([0x61, 0x61, 0xe9]);
  const lib = 'mod code; const _: &[u8] = include_bytes!("bytes.rs");';
  using tree = Tree.crate({ 'src/lib.rs': lib, 'src/bytes.rs': bytes, 'src/code.rs': bytes });
  expect(await fates(tree)).toEqual({ 'src/bytes.rs': 'data-file', 'src/code.rs': 'error' });
});

test("beside a workspace's manifest, a file is code if a member reaches it", async () => {
  const expected = { 'shared/used.rs': 'patched', 'shared/lib.rs': 'outside-targets' };
  using tree = new Tree({
    'Cargo.toml': '[workspace]\nmembers = ["a"]\n',
    'a/Cargo.toml': manifest(),
    'a/src/lib.rs': '#[path = "../../shared/used.rs"] mod used;',
    ...withSites(expected),
  });
  expect(await fates(tree)).toEqual(expected);
  expect(await fates(tree, 'shared')).toEqual(expected);
});

test('with no manifest, only data is skipped', async () => {
  const expected = { 'm.rs': 'patched', 'alone.rs': 'patched', 'text.rs': 'data-file' };
  using tree = new Tree({
    'lib.rs': 'mod m; const _: [&str; 2] = [include_str!("m.rs"), include_str!("text.rs")];',
    ...withSites(expected),
  });
  expect(await fates(tree)).toEqual(expected);
});

test('a file that is left alone is counted if it has a site, with whether edition 2024 reaches it', async () => {
  const expected = {
    'src/made.rs': 'generated, and changes',
    'src/left.rs': 'excluded, and changes',
    'src/ignored.rs': 'vendored, and changes',
    'far/left.rs': 'excluded',
  };
  using tree = Tree.crate({
    '.gitignore': 'ignored.rs\n',
    'src/lib.rs': 'mod made; mod left; mod ignored; mod bare;',
    'src/bare.rs': '// @generated\n',
    ...withSites({ ...expected, 'far/ignored.rs': '', 'vendor/dep/lib.rs': '' }),
    'src/made.rs': `// @generated\n${BEFORE}`,
  });
  await tree.run(['git', 'init']);
  expect(await fates(tree, '--exclude', 'left.rs')).toEqual(expected);
  expect(await fates(tree, '--force-exclude', 'vendor/dep/lib.rs', 'src/made.rs', 'src/bare.rs')).toEqual({
    'vendor/dep/lib.rs': 'vendored',
    'src/made.rs': 'generated, and changes',
  });
});

test.each([
  ['include!(concat!(env!("OUT_DIR"), "/a.rs"));', true],
  ['include!(env!("BINDINGS"));', true],
  ['pub mod pb { tonic::include_proto!("a"); }', true],
  ['// include!(concat!(env!("OUT_DIR"), "/a.rs"));', false],
  ['include!(concat!(env!("CARGO_MANIFEST_DIR"), "/a.rs"));', false],
  ['const _: &str = include_str!(concat!(env!("OUT_DIR"), "/a.txt"));', false],
])("`%s` takes in a build script's code: %s", async (lib, expected) => {
  using tree = Tree.crate({ 'src/lib.rs': lib });
  const { notes } = await tree.json();
  expect(notes.join().includes('build script')).toBe(expected);
});
