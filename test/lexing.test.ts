import { migrateSource } from 'rpit-migrate';
import { expect, test } from 'vitest';
import { tokenize } from '../src/syntax/lex/lexer.js';
import { frontmatterOf } from '../src/syntax/lex/preamble.js';
import { needRust } from './support/toolchain.js';
import { AFTER, BEFORE, Tree } from './support/tree.js';

async function complaintsAbout(text: string, ...flags: string[]) {
  using tree = new Tree({ 'lib.rs': text });
  const command = ['rustc', '--edition=2021', '--crate-type=lib', '--emit=metadata', '-Awarnings', ...flags, 'lib.rs'];
  return (await tree.run(command, { env: { RUSTC_BOOTSTRAP: '1' } })).stderr;
}

// `É` and `È` stand for the two spellings of one letter; U+212A, the Kelvin sign, is `K` in NFC.
const spelled = (text: string) => text.replaceAll('É', '\u00e9').replaceAll('È', 'e\u0301');
const UNDER_NFC = [
  [
    "fn a<'É>(s: &'È str, t: &str) -> impl Copy + 'È { s }",
    "fn a<'É>(s: &'È str, t: &str) -> impl Copy + use<'É> { s }",
  ],
  [
    "fn b<'r#È>(s: &'É str, t: &str) -> impl Copy + 'É { s }",
    "fn b<'r#È>(s: &'É str, t: &str) -> impl Copy + use<'r#È> { s }",
  ],
  [
    "struct CÈ<'a>(&'a u8); fn c(t: r#CÉ) -> impl Sized {}",
    "struct CÈ<'a>(&'a u8); fn c(t: r#CÉ) -> impl Sized + use<> {}",
  ],
  [
    "struct \u212a<'a>(&'a u8); fn d(t: K) -> impl Sized {}",
    "struct \u212a<'a>(&'a u8); fn d(t: K) -> impl Sized + use<> {}",
  ],
  [
    'fn É<T>(s: &str, a: impl Copy) -> impl Sized {} fn e() { È::<u8>("", 1); }',
    'fn É<T, U: Copy>(s: &str, a: U) -> impl Sized + use<T, U> {} fn e() { È::<u8, _>("", 1); }',
  ],
].map((pair) => pair.map(spelled));

test.each(UNDER_NFC)('names are equal under NFC in `%s`', async (before, after) => {
  expect((await migrateSource(before)).output).toBe(after);
});

test('rustc takes those names for equal too', async (context) => {
  needRust(context);
  expect(await complaintsAbout(UNDER_NFC.map(([, after]) => after).join('\n'))).toBe('');
});

const TOML = '# it\'s /* "open\n[package]\n';
const SCRIPTS = [
  ['at the very start', `---\n${TOML}---\n`, TOML],
  ['after a shebang and blank lines', `#!/usr/bin/env cargo\n\n \n--- cargo\n${TOML}--- \n`, TOML],
  ['after a byte-order mark, with CRLF', '\uFEFF---\r\na = "\r\n---\r\n', 'a = "\r\n'],
  ['in longer fences', `-----\n${TOML}---\n-----\n`, `${TOML}---\n`],
  ['with nothing in it', '---\n---\n', ''],
  ['inside a comment', '/*\n---\n---\n*/\n', undefined],
] as const;

test.for(SCRIPTS)('frontmatter %s is no code', async ([, preamble, toml], context) => {
  const text = `${preamble}fn main() {}\n`;
  expect(frontmatterOf(text)).toBe(toml);
  expect(tokenize(text).start(0)).toBe(preamble.length);
  needRust(context);
  expect(await complaintsAbout(text, '-Zcrate-attr=feature(frontmatter)')).toBe('');
});

test.for([
  ['in a doc comment', `\n/// a\r${BEFORE}`, undefined],
  ['in a plain comment', `// a\r${BEFORE}`, `// a\r${BEFORE}`],
  ['between items', `struct A;\r${BEFORE}`, `struct A;\r${AFTER}`],
] as const)('a carriage return alone %s is read as rustc reads it', async ([, before, after], context) => {
  using tree = new Tree({ 'lib.rs': before });
  const { code, stderr } = await tree.migrate(['--write']);
  expect([code, tree.read('lib.rs')]).toEqual(after ? [0, after] : [2, before]);
  if (!after) expect(stderr).toContain('lib.rs: the doc comment on line 2 holds a carriage return');
  needRust(context);
  expect((await complaintsAbout(before)).includes('bare CR')).toBe(!after);
});
