import { editionGuide, rfc } from '../rule-doc.js';
import type { EditionRule } from './rule.js';
import { escapeKeyword, looksLikeName } from './shared/keywords.js';

export const genKeyword: EditionRule = {
  name: 'gen-keyword',
  edition: 2024,
  replacesLints: ['keyword_idents_2024'],
  summary: 'Escapes the name `gen`, which is a keyword on edition 2024',
  doc: {
    what: [
      "Writes `r#gen` wherever `gen` is a name. A lifetime or label `'gen` becomes `'r#gen`, or `'gen_` where raw lifetimes are not available (before edition 2021 or Rust 1.83).",
      'In the input of a `macro_rules!` macro, the rule follows the token through the expansion. A `gen` that is only matched or passed to `stringify!` stays, and so do `$gen`, `{gen}` in a format string, and a key such as `#[attribute(gen = 1)]`.',
    ],
    why: ['Edition 2024 reserves `gen` for generator blocks.'],
    fixSafety: [
      '`r#gen` is the same name as `gen`, so other crates are not affected, and `mod r#gen;` still loads `gen.rs`.',
      "The `r#` does show where a name becomes text: in `stringify!`, in `module_path!()`, and in some derives. Such places are listed for review. If a macro's definition cannot be read, the rule assumes that its input is code, and says so.",
    ],
    references: [editionGuide('The gen keyword', 'rust-2024/gen-keyword'), rfc('Gen blocks', '3513-gen-blocks')],
  },
  example: {
    edition: 2021,
    before: 'pub fn next(gen: u32) -> u32 {\n    gen + 1\n}',
    after: 'pub fn next(r#gen: u32) -> u32 {\n    r#gen + 1\n}',
  },
  prefilter: /(?:\b|\\n)gen\b/,
  find(code) {
    const { source, crate } = code.scope;
    const hasGenBlocks = [source, crate.root.source].some((one) => one.mayMention('gen_blocks'));
    return escapeKeyword(code, {
      word: 'gen',
      edition: 2024,
      isKeywordUse: (token, mayBeKeyword) =>
        mayBeKeyword &&
        (token.next.is('move', 'fn') || (hasGenBlocks && token.next.is('{', '|') && !looksLikeName(token))),
    });
  },
};
