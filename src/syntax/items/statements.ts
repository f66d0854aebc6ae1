import { Token } from '../lex/token.js';
import { afterOuterAttributes } from './attributes.js';
import { itemAt } from './outline.js';

function startsAfter(boundary: Token): boolean {
  const { next, tokens } = boundary;
  if (boundary.is('}')) return !next.is('else', '.', '?', '=', '=>', ',', ';');
  // A comma ends a field or match arm only at the end of a line. Within a line it may be the comma of `Map<K, V>`.
  if (boundary.is(',')) return tokens.text.slice(boundary.span.end, next.span.start).includes('\n');
  return boundary.is(';', '') || boundary.isOpener;
}

/**
 * The start of the innermost item, statement, field or match arm that contains a token, both before and after its
 * attributes.
 */
export function headOfStatement(token: Token): { first: Token; afterAttributes: Token } {
  const { tokens } = token;
  const item = itemAt(tokens, token.index);
  if (item) return { first: new Token(tokens, item.first), afterAttributes: new Token(tokens, item.keyword) };
  let first = token;
  while (!startsAfter(first.previous)) first = first.previousTree;
  return { first, afterAttributes: new Token(tokens, afterOuterAttributes(tokens, first.index)) };
}

/** Whether a token starts a statement, or the last expression of a block. Attributes may stand before it. */
export function startsStatement(token: Token): boolean {
  const hash = token.previousTree.previous;
  return token.previous.is(']') && hash.is('#') ? startsStatement(hash) : token.previous.is(';', '{', '}', '');
}

/** The last token before the next `,`, `;` or `=>`, or before the end of the group. */
export function endOfListEntry(first: Token): Token {
  let last = first;
  while (!last.isLastInGroup && !last.nextTree.is(',', ';', '=>')) last = last.nextTree;
  return last.endOfTree;
}
