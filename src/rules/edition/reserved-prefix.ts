import { insertion } from '../../syntax/edit.js';
import { type Token, tokensOfKind } from '../../syntax/lex/token.js';
import { Kind } from '../../syntax/lex/tokens.js';
import { editionGuide, rfc } from '../rule-doc.js';
import type { EditionRule } from './rule.js';

/**
 * Whether a word or lifetime is a prefix that edition 2021 reserves. Before that edition `c"text"` is two tokens, so
 * its `c` counts too.
 */
function isReservedPrefix(token: Token, isOnNewEdition: boolean): boolean {
  const { text, next, previous } = token;
  const isSuffix = previous.kind === Kind.Literal && previous.touchesNext;
  if (!token.touchesNext || text.includes('#') || isSuffix) return false;
  if (next.is('#')) return true;
  return token.isWord && /^["']/.test(next.text) && text !== 'b' && !(isOnNewEdition && text === 'c');
}

export const reservedPrefix: EditionRule = {
  name: 'reserved-prefix',
  edition: 2021,
  replacesLints: ['rust_2021_prefixes_incompatible_syntax'],
  summary: 'Separates a word from a following `#` or quote, which edition 2021 reads as a prefix',
  doc: {
    what: [
      'In code older than edition 2021, puts a space between a word and a `#`, `"` or `\'` that directly follows it.',
    ],
    why: [
      'Edition 2021 reserves such prefixes for new syntax, as it has since done with `c"text"`, and rejects them even in macros.',
    ],
    fixSafety: ['The fix is safe: the tokens are the same as before.'],
    references: [
      editionGuide('Reserved syntax', 'rust-2021/reserved-syntax'),
      rfc('Reserved prefixes', '3101-reserved_prefixes'),
    ],
  },
  example: {
    edition: 2018,
    before: 'pub const TAG: &str = stringify!(html"tag");',
    after: 'pub const TAG: &str = stringify!(html "tag");',
  },
  prefilter: /\w[#"']/,
  *find({ scope: { source }, isOnNewEdition }) {
    for (const token of [...tokensOfKind(source.tokens, Kind.Word), ...tokensOfKind(source.tokens, Kind.Lifetime)]) {
      if (!isReservedPrefix(token, isOnNewEdition)) continue;
      yield {
        span: token.through(token.next),
        message: `on edition 2021, \`${token.text}\` here would be a reserved prefix`,
        edits: [insertion(token.span.end, ' ')],
      };
    }
  },
};
