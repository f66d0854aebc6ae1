// Each test is the smallest crate that shows a shape which `--upgrade` once got wrong in a published crate.
import { expect, test, type TestContext } from 'vitest';
import { needRust } from './support/toolchain.js';
import { type Files, manifest, Tree } from './support/tree.js';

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
  expect(stderr).toMatch(/with [23] builds/);
});
