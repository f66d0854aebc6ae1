import { describe, expect, test } from 'vitest';
import { needRust } from './support/toolchain.js';
import { AFTER, BEFORE, manifest, Tree } from './support/tree.js';

const TRICK = "pub fn all(s: &str) -> impl Copy + '_ { s }\n";

describe.concurrent('the summary', () => {
  test('counts a skipped return type, says what to do, and does not advise the upgrade', async () => {
    using tree = Tree.crate({ 'src/lib.rs': `#![allow(impl_trait_overcaptures)]\n${BEFORE}` });
    const { code, stderr } = await tree.migrate(['--check']);
    expect(code).toBe(0);
    expect((await tree.migrate()).stderr).toBe(
      [
        'Nothing was patched (read 1 file with 1 `impl Trait` return type).',
        'Skipped 1 place where `impl_trait_overcaptures` is allowed (src/lib.rs:2:25). Edition 2024 changes its meaning. Add --ignore-allow to patch there too.',
        'Before you raise the edition, patch the code that was skipped, or check that it may capture more lifetimes.\n',
      ].join('\n'),
    );
    expect(stderr).toContain('Skipped 1 place');
    expect((await tree.json()).skipped).toMatchObject([{ reason: 'lint-allowed', changesMeaning: true }]);
  });

  test('--ignore-allow overrides a lint level, but not our own comment', async () => {
    const ignored = `// rpit-migrate: ignore\n${BEFORE.replace('size', 'other')}`;
    using tree = Tree.crate({ 'src/lib.rs': `#![allow(impl_trait_overcaptures)]\n${BEFORE}${ignored}` });
    const { stderr } = await tree.migrate(['--ignore-allow', '--write']);
    expect(tree.read('src/lib.rs')).toBe(`#![allow(impl_trait_overcaptures)]\n${AFTER}${ignored}`);
    expect(stderr).toContain('Skipped 1 place under a `rpit-migrate: ignore` comment');
  });

  test('advises --upgrade once nothing is left', async () => {
    using tree = Tree.crate({ 'src/lib.rs': AFTER });
    expect((await tree.migrate()).stderr).toContain('Next: run with --upgrade');
  });

  test('names a lock file that cannot be read, and does not advise a fetch', async () => {
    using tree = new Tree({
      'Cargo.toml': manifest('2021', '[dependencies]\ndep = "1"'),
      'Cargo.lock': '=======\n',
      'src/lib.rs': 'pub fn f(_: dep::Token) -> impl Sized {}\n',
    });
    const { stderr } = await tree.migrate();
    expect(stderr).toContain('note: Cargo.lock cannot be read, so the types of dependencies are unknown');
    expect(stderr).not.toContain('cargo fetch');
  });
});

test.concurrent.for([
  ['rust-version', { 'Cargo.toml': manifest('2021', 'rust-version = "1.81"') }, [], false],
  ['rust-version', { 'Cargo.toml': manifest('2021', 'rust-version = "1.82"') }, [], true],
  ['a pin', { 'rust-toolchain.toml': '[toolchain]\nchannel = "1.81.0"' }, [], false],
  ['an old form of pin', { 'rust-toolchain': 'nightly-2024-01-01\n' }, [], false],
  ['a moving channel', { 'rust-toolchain.toml': '[toolchain]\nchannel = "stable"' }, [], true],
  ['the flag over a pin', { 'rust-toolchain': '1.70' }, ['--rust-version', '1.82'], true],
  ['the flag alone', {}, ['--rust-version', '1.80.1'], false],
] as const)('the MSRV holds back only cleanups: %s', async ([, files, flags, isCleanedUp]) => {
  using tree = Tree.crate({ ...files, 'src/lib.rs': BEFORE + TRICK });
  const { skipped } = await tree.json(['--write', ...flags]);
  expect(tree.read('src/lib.rs')).toBe(AFTER + (isCleanedUp ? TRICK.replace("'_", "use<'_>") : TRICK));
  expect(skipped).toMatchObject(isCleanedUp ? [] : [{ reason: 'rust-version', changesMeaning: false }]);
});

test.concurrent.for([
  'impl_trait_overcaptures = "allow"\nrust_2024_compatibility = { level = "warn", priority = 1 }',
  'impl_trait_overcaptures = "allow"\nrust_2024_compatibility = { level = "warn", priority = -1 }',
  'impl_trait_overcaptures = { level = "warn", priority = -1 }\nrust-2024-compatibility = "allow"',
  'impl_trait_overcaptures = "warn"\nrust_2024_compatibility = "allow"',
  'rust_2024_compatibility = "warn"\nimpl_trait_overcaptures = "allow"',
])('[lints] turn the rules off exactly where cargo turns the lint off: %j', async (lints, context) => {
  needRust(context);
  using tree = new Tree({ 'Cargo.toml': manifest('2021', `[lints.rust]\n${lints}`), 'src/lib.rs': BEFORE });
  const { findings } = await tree.json();
  const { code, stdout } = await tree.run(['cargo', 'check', '--offline', '--message-format=json']);
  expect(code).toBe(0);
  expect(findings.length > 0).toBe(stdout.includes('"code":"impl_trait_overcaptures"'));
});
