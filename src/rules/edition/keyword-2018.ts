import type { Token } from '../../syntax/lex/token.js';
import { Kind } from '../../syntax/lex/tokens.js';
import { editionGuide } from '../rule-doc.js';
import type { EditionRule } from './rule.js';
import { escapeKeyword, looksLikeName } from './shared/keywords.js';

/** Whether a `dyn` starts a trait object. Even on edition 2015, it is a keyword where a bound follows it. */
function startsTraitObject({ previous, next }: Token): boolean {
  if (next.is('(')) return previous.is('<', '&', 'mut', 'const', 'for') || previous.kind === Kind.Lifetime;
  if (next.is('?')) return next.next.isWord;
  return next.kind === Kind.Lifetime || next.is('$', '#') || (next.isWord && !next.is('as', 'else', 'if', 'in'));
}

function isKeywordUse(token: Token, mayBeKeyword: boolean): boolean {
  if (token.is('dyn') && (startsTraitObject(token) || (mayBeKeyword && token.next.is('::', '(')))) return true;
  return mayBeKeyword && (!looksLikeName(token) || (token.is('await') && token.previous.is('.')));
}

export const keyword2018: EditionRule = {
  name: 'keyword-2018',
  edition: 2018,
  replacesLints: ['keyword_idents_2018'],
  summary: 'Escapes the names `async`, `await`, `dyn` and `try`, which are keywords from edition 2018 on',
  doc: {
    what: [
      'In code of edition 2015, writes `r#` before `async`, `await`, `dyn` and `try` wherever they are names, so `try!(..)` becomes `r#try!(..)`. A lifetime or label of such a name gets a trailing `_`. Macros are treated as by `gen-keyword`.',
    ],
    why: ['Edition 2018 made these four words keywords.'],
    fixSafety: [
      'As for `gen-keyword`: the name stays the same, and places where it may become text are listed for review.',
    ],
    references: [editionGuide('New keywords', 'rust-2018/new-keywords')],
  },
  example: {
    edition: 2015,
    before: 'pub fn is_blocking(async: bool) -> bool {\n    !async\n}',
    after: 'pub fn is_blocking(r#async: bool) -> bool {\n    !r#async\n}',
  },
  prefilter: /(?:\b|\\n)(?:async|await|dyn|try)\b/,
  *find(code) {
    for (const word of ['async', 'await', 'dyn', 'try'])
      yield* escapeKeyword(code, { word, edition: 2018, isKeywordUse });
  },
};
