import { describe, expect, test } from 'vitest';
import { needRust } from './support/toolchain.js';
import { manifest, Tree } from './support/tree.js';
import { dependingOn, LIST, needing, site, workspace } from './support/upgrade.js';

/** The names of the functions that have a list. */
const listed = (text: string) => [...text.matchAll(/fn (\w+).*use</g)].map(([, name]) => name);
const sites = (names: string[], prefix = '') => names.map((name) => prefix + site(name, LIST)).join('');

describe.concurrent('--minimal', () => {
  test('keeps the lists that a caller needs, or that this build cannot judge', async (context) => {
    needRust(context);
    const kept = ['needed', 'inner', 'by_item', 'by_statement', 'by_macro', 'by_dropped', 'by_alias'];
    using tree = new Tree({
      'Cargo.toml': manifest('2024'),
      'src/lib.rs': `${sites(['idle', 'beside', 'in_macro', ...kept])}pub ${site('exported', LIST)}#[cfg(any())]\n${site('absent', LIST)}
fn outer(s: &str) -> impl Copy + use<> { inner(s) }
${needing('needed')}${needing('outer', 'second')}
macro_rules! plain { () => { in_macro("") } }
macro_rules! hidden { () => { by_macro("") } }
#[cfg(not(any()))] macro_rules! log { ($e:expr) => {} }
use by_alias as alias;
pub fn run() {
    idle("");
    plain!();
    log!(by_dropped(""));
    #[cfg(any())]
    by_statement("");
    beside("");
}
#[cfg(any())]
fn other() { by_item(""); hidden!(); alias(""); }
`,
    });
    const { code, stderr } = await tree.migrate(['--minimal', '--write']);
    expect({ code, listed: listed(tree.read('src/lib.rs')) }).toEqual({
      code: 0,
      listed: [...kept, 'exported', 'absent', 'outer'],
    });
    expect(stderr).toContain('1 function that other crates can call');
    expect(stderr).toContain('6 functions in or used by code that `cfg` may disable');
  });

  test.for([
    ['a published library', '', [], ['idle', 'needed', 'shown']],
    ['--allow-breaking', '', ['--allow-breaking'], ['needed', 'shown']],
    ['publish = false', 'publish = false\n', [], ['needed', 'shown']],
  ] as const)(
    'treats the exports of %s, with a caller in a member that is not chosen',
    async ([, rest, flags, kept], context) => {
      needRust(context);
      using tree = new Tree({
        'Cargo.toml': workspace(['a', 'b']),
        'a/Cargo.toml': manifest('2024', rest, 'a'),
        'a/src/lib.rs': `//! \`\`\`\n//! a::shown("");\n//! \`\`\`\n${sites(['idle', 'needed', 'shown'], 'pub ')}`,
        'b/Cargo.toml': dependingOn('b', 'a'),
        'b/src/lib.rs': `${needing('a::needed')}pub fn f() { a::idle(""); }\n`,
      });
      await tree.migrate(['--minimal', '--write', '-p', 'a', ...flags]);
      expect(listed(tree.read('a/src/lib.rs'))).toEqual(kept);
    },
  );

  test('under --upgrade, names no argument for a list that it does not keep, and judges the old lists too', async (context) => {
    needRust(context);
    const idle = 'pub fn idle(s: &str, _v: impl Copy) -> impl Copy { s.len() }\n';
    const main = `${needing('needed')}fn main() { idle("", 1); old(""); }\n`;
    using tree = Tree.crate({ 'src/main.rs': idle + site('needed') + site('old', LIST) + main });
    expect((await tree.migrate(['--upgrade', '--minimal', '--write'])).code).toBe(0);
    expect(tree.read('src/main.rs')).toBe(idle + site('needed', LIST) + site('old') + main);
    expect((await tree.migrate(['--upgrade', '--minimal', '--check'])).code).toBe(0);
  });

  test('takes as many builds for 100 sites as for 2', async (context) => {
    needRust(context);
    const run = async (pairs: number) => {
      const pair = (_, index: number) =>
        sites([`idle${index}`, `needed${index}`]) + needing(`needed${index}`, `caller${index}`);
      using tree = new Tree({
        'Cargo.toml': manifest('2024'),
        'src/lib.rs': Array.from({ length: pairs }, pair).join(''),
      });
      const { findings, notes } = await tree.json(['--minimal']);
      expect(findings).toHaveLength(pairs);
      return notes;
    };
    expect(await run(50)).toEqual(await run(1));
  });
});
