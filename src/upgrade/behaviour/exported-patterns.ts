// A pattern in a macro's body follows the edition of the macro, but matches the caller's types. So no build of ours shows
// whether a `ref` in an exported macro will be an error: https://doc.rust-lang.org/edition-guide/rust-2024/match-ergonomics.html
import { outerAttributes } from '../../syntax/items/attributes.js';
import { macroDefinitionsAround } from '../../syntax/items/macro-names.js';
import { isTranscriber } from '../../syntax/items/macro-rules.js';
import { type Token, tokensSpelled } from '../../syntax/lex/token.js';
import type { Source } from '../../syntax/source.js';
import type { TextCheck, TextHit } from './text-check.js';

const MESSAGE =
  'On edition 2024, `ref` is an error in a pattern that matches a reference without `&`. If callers of this exported ' +
  'macro may pass a reference here, write the pattern without `ref`.';

/** In `match $value { .. }` or `let .. = $value`, the caller chooses the type. */
const MATCHES_ARGUMENT = /\bmatch\s*\(?\s*\$|\bref\b[^;={}]*=\s*\$/;

/** Whether `ref x` is the whole pattern. It then matches through no reference, and is valid on 2024. */
function isWholePattern({ previous, next }: Token): boolean {
  return previous.is('let', 'static') || (next.is('mut') ? next.next : next).next.is('=>');
}

function findIn({ tokens, code }: Source): TextHit[] {
  const isAtRisk = (keyword: Token): boolean => {
    const body = keyword.ancestors.find(isTranscriber);
    if (!body || isWholePattern(keyword)) return false;
    const { start, end } = body.through(body.endOfTree);
    const isExported = macroDefinitionsAround(tokens, keyword.index)
      .flatMap(outerAttributes)
      .some(({ name }) => name === 'macro_export');
    return isExported && MATCHES_ARGUMENT.test(code.slice(start, end));
  };
  return tokensSpelled(tokens, 'ref')
    .filter(isAtRisk)
    .map(({ span }) => ({ span, message: MESSAGE }));
}

export const EXPORTED_PATTERNS: TextCheck = {
  edition: 2024,
  kind: 'behaviour',
  pattern: /macro_export/,
  hasLint: false,
  find: findIn,
};
