// Damages Rust sources and migrates them.
import fc from 'fast-check';
import { migrateSource } from '../../src/index.js';

const SNIPPETS = [
  ...'{ } ( ) [ ] < > " \' r#" "# /* */ // /// ``` \\ -> :: ; , + & $ $( # #[ ! ? = => \u{1F600} \uFEFF \0'.split(' '),
  ...[
    'impl ',
    'dyn ',
    'fn f',
    'for<',
    'use<',
    "'a",
    "'_",
    'use ',
    'mod m',
    'self',
    'Self',
    'where ',
    'macro_rules! m',
    'Captures<',
    '#[doc = ',
    '#[cfg_attr(a, doc = "```")]',
    'concat!(',
    '\\n',
    '\\u{',
    '---\n',
    'e\u0301',
    '\n',
    '\r',
  ],
];

/** A source with a few cuts, insertions and repeats, and perhaps truncated. */
export function mutated(sources: readonly string[]): fc.Arbitrary<string> {
  const position = fc.noBias(fc.nat(1_000_000));
  const mutation = fc.record({
    at: position,
    cut: fc.oneof(fc.constant(0), fc.nat(12)),
    insert: fc.constantFrom('', 'repeat', ...SNIPPETS),
  });
  return fc
    .tuple(fc.nat(sources.length - 1), fc.array(mutation, { maxLength: 4 }), fc.option(position, { freq: 2 }))
    .map(([index, mutations, end]) => {
      const text = mutations.reduce((current, { at, cut, insert }) => {
        const start = at % (current.length + 1);
        return (
          current.slice(0, start) +
          (insert === 'repeat' ? current.slice(start, start + 40) : insert) +
          current.slice(start + cut)
        );
      }, sources[index] ?? '');
      return end === null ? text : text.slice(0, end % (text.length + 1));
    });
}

/** Migrates a text as edition 2021 and as 2024. Only the documented refusals are allowed; any other error is thrown. */
export async function survives(text: string): Promise<void> {
  for (const edition of [2021, 2024] as const) {
    await migrateSource(text, { edition, allowBreaking: true }).catch((error: Error) => {
      if (!/^in the comment|than the limit|carriage return/.test(error.message)) throw error;
    });
  }
}
