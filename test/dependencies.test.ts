import { describe, expect, test } from 'vitest';
import { type Files, manifest, Tree } from './support/tree.js';

const HIDING = "pub struct Token<'s>(pub &'s str);\n";
const PLAIN = 'pub struct Token(pub String);\n';
const REGISTRY = 'registry+https://example.invalid/index';

const dependency = (directory: string, source: string, name = 'dep', version = '0.1.0', rest = '') => ({
  [`${directory}/Cargo.toml`]: manifest('2021', rest, name).replace('0.1.0', version),
  [`${directory}/src/lib.rs`]: source,
});
const locked = (name: string, version: string, source?: string, dependencies: string[] = []) =>
  `[[package]]\nname = "${name}"\nversion = "${version}"\n${source ? `source = "${source}"\n` : ''}dependencies = ${JSON.stringify(dependencies)}\n\n`;

async function planWith(requirement: string, lock: string, files: Files) {
  using tree = new Tree({
    'app/Cargo.toml': manifest('2021', `[dependencies]\n${requirement}`),
    'app/Cargo.lock': `version = 4\n\n${lock}`,
    'app/src/lib.rs': 'pub fn size(t: dep::Token) -> impl Copy { t.0.len() }\n',
    ...files,
  });
  const { findings, assumed } = await tree.json(['app'], { env: { CARGO_HOME: tree.path('home') } });
  return { replacements: findings.map((finding) => finding.replacement), assumed: assumed.length };
}

describe.concurrent('a type of another crate is found', () => {
  const app = (...dependencies: string[]) => locked('case', '0.1.0', undefined, dependencies);
  const lock = app('dep') + locked('dep', '0.1.0', REGISTRY);

  test.each<[string, string, string, Files]>([
    [
      'in the registry, at the locked version',
      'dep = "0.2"',
      app('dep 0.2.0') + locked('dep', '0.1.0', REGISTRY) + locked('dep', '0.2.0', REGISTRY),
      {
        ...dependency('home/registry/src/index/dep-0.1.0', PLAIN),
        ...dependency('home/registry/src/index/dep-0.2.0', HIDING, 'dep', '0.2.0'),
      },
    ],
    [
      "through its own dependency's re-export",
      'dep = "0.1"',
      app('dep') + locked('dep', '0.1.0', REGISTRY, ['core-part']) + locked('core-part', '0.1.0', REGISTRY),
      {
        ...dependency(
          'home/registry/src/index/dep-0.1.0',
          'pub use core_part::*;',
          'dep',
          '0.1.0',
          '[dependencies]\ncore-part = "0.1"',
        ),
        ...dependency('home/registry/src/index/core-part-0.1.0', HIDING, 'core-part'),
      },
    ],
    [
      'under a library name of its own',
      'dep-rs = "0.1"',
      app('dep-rs') + locked('dep-rs', '0.1.0', REGISTRY),
      dependency('home/registry/src/index/dep-rs-0.1.0', HIDING, 'dep-rs', '0.1.0', '[lib]\nname = "dep"'),
    ],
    [
      'in a git checkout',
      'dep = { git = "https://example.invalid/repo" }',
      app('dep') + locked('dep', '0.1.0', 'git+https://example.invalid/repo#abcdef0123456789'),
      {
        ...dependency('home/git/checkouts/repo-1/0000000/dep', PLAIN),
        ...dependency('home/git/checkouts/repo-1/abcdef0/crates/dep', HIDING),
      },
    ],
    ['in vendor/', 'dep = "0.1"', lock, dependency('app/vendor/dep', HIDING)],
    [
      'in a configured vendor folder',
      'dep = "0.1"',
      lock,
      { 'app/.cargo/config.toml': '[source.local]\ndirectory = "../third"', ...dependency('third/dep', HIDING) },
    ],
    [
      'in a patch',
      'dep = "0.1"\n[patch.crates-io]\ndep = { path = "../fork" }',
      app('dep') + locked('dep', '0.1.0'),
      dependency('fork', HIDING),
    ],
    [
      'when inherited from the workspace',
      'dep.workspace = true\n[workspace.dependencies]\ndep = { path = "../dep" }',
      '',
      dependency('dep', HIDING),
    ],
  ])('%s', async (_name, requirement, lockfile, files) => {
    expect(await planWith(requirement, lockfile, files)).toEqual({ replacements: ['impl Copy + use<>'], assumed: 0 });
  });

  test('or else is assumed to hide no lifetime', async () => {
    expect(await planWith('dep = "0.1"', lock, {})).toEqual({ replacements: [], assumed: 1 });
  });
});
