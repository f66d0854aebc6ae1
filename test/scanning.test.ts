import { migrateSource } from 'rpit-migrate';
import { expect, test } from 'vitest';
import { STD_TABLE } from '../src/resolve/std-table.js';
import { stdEntry } from '../src/resolve/std.js';
import { AFTER, BEFORE } from './support/tree.js';

// Each holds what would be a site or an open bracket if it were taken for code.
const DECOY = '{ fn f(s: &str) -> impl Copy {';

test.each([
  ['a long run of line comments', `// ${DECOY}\r\n`.repeat(5000)],
  ['a string with many escapes', `const S: &str = "${`\\" ${DECOY} \\\\\\\n`.repeat(5000)}";\n`],
  ['a line of several megabytes', `// ${DECOY.repeat(200_000)}\nconst S: &str = "${DECOY.repeat(200_000)}";\n`],
  ['a shebang that opens a comment', '#!/bin/run /* "\n'],
])('%s hides its contents and nothing after it', async (_, prefix) => {
  const { output, findings } = await migrateSource(prefix + BEFORE);
  expect(findings).toHaveLength(1);
  expect(output === prefix + AFTER).toBe(true);
});

test.each([
  ['a const block', 'Grid<{ 1 }, '],
  ['a const block on a new line', 'Grid<u8,\n    { 1 }, '],
  ['an array', 'Result<[u8; 1], '],
  ['a comment', 'Option</* ; { */ '],
  ['a very long type', `Result<(${'u8, '.repeat(200)}), `],
])('a site is found behind %s in the return type', async (_, start) => {
  const source = (site: string) => `fn f(s: &str) -> ${start}${site}> { todo!() }`;
  expect((await migrateSource(source('impl Copy'))).output).toBe(source('impl Copy + use<>'));
});

test.each([
  [
    'a block comment',
    (site) => `/**\n * ~~~\n * fn f(s: &str) -> Grid<\n *   { 1 }, ${site}> { todo!() }\n * ~~~\n */`,
  ],
  ['a hidden line', (site) => `/**\n~~~\nfn f(s: &str) -> Grid<\n# { 1 }, ${site}> { todo!() }\n~~~\n*/`],
])('in a doctest, a site is found behind a const block that follows the marker of %s', async (_, doc) => {
  const source = (site: string) => `${doc(site)}\npub struct A;\n`;
  expect((await migrateSource(source('impl Copy'))).output).toBe(source('impl Copy + use<>'));
});

test('an import that is cut off after `as` does not hang the search for calls', async () => {
  const source = 'fn parse<T>(s: &str, a: impl Copy) -> impl Sized {}\nfn caller() {\n    use self::parse as';
  expect((await migrateSource(source)).output).toContain(
    'fn parse<T, U: Copy>(s: &str, a: U) -> impl Sized + use<T, U> {}',
  );
});

test('every row of the standard library table can be looked up', () => {
  const rows = STD_TABLE.trim().split('\n');
  const paths = rows.map((row) => row.slice(0, row.indexOf(' ')));
  expect(paths.map((path) => `${path} ${JSON.stringify(stdEntry(path))}`)).toEqual(rows);
  expect(['a', 'std::ve', 'std::vec::Vecs', 'zzz'].map(stdEntry)).toEqual(Array(4).fill(undefined));
});
