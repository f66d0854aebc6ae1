import { tokensOfKind } from '../../syntax/lex/token.js';
import { Kind } from '../../syntax/lex/tokens.js';
import { editionGuide, rfc } from '../rule-doc.js';
import type { EditionRule } from './rule.js';

export const reservedGuard: EditionRule = {
  name: 'reserved-guard',
  edition: 2024,
  replacesLints: [],
  summary: 'Reports `#"` and `##`, which edition 2024 reserves',
  doc: {
    what: [
      "Reports a `#` that is directly followed by a string or by another `#`. Both can only occur in a macro's input or definition.",
    ],
    why: [
      'Edition 2024 reserves `#"..."#` and `##` for a future kind of string literal, and rejects them even in macros.',
    ],
    fixSafety: [
      'The finding is manual. A space after the `#` keeps the tokens the same, but a procedural macro can see the space, and may rely on the two being joined. Under `--upgrade`, rustc adds the space in the files that it compiles.',
    ],
    references: [
      editionGuide('Reserved syntax', 'rust-2024/reserved-syntax'),
      rfc('Unprefixed guarded strings', '3593-unprefixed-guarded-strings'),
    ],
  },
  example: {
    edition: 2021,
    before: 'pub const TAG: &str = stringify!(#"tag");',
    after: 'pub const TAG: &str = stringify!(# "tag");',
  },
  prefilter: /#[#"]/,
  *find({ scope }) {
    for (const hash of tokensOfKind(scope.source.tokens, Kind.Hash)) {
      const continuesRun = hash.previous.is('#') && hash.previous.touchesNext;
      if (continuesRun || !hash.touchesNext || !/^[#"]/.test(hash.next.text)) continue;
      yield {
        span: hash.through(hash.next),
        message: `edition 2024 reserves \`#${hash.next.text.charAt(0)}\``,
        edits: [],
        obstacle: 'a macro may rely on these tokens being joined; if it does not, put a space after each `#`',
      };
    }
  },
};
