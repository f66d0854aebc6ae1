import { memoize } from '../support/collections.js';
import { conditionOf } from '../syntax/items/attributes.js';
import { firstTokenIn, isPrecededBy, wordBefore } from '../syntax/items/neighbours.js';
import { type Item, itemAt, itemsIn } from '../syntax/items/outline.js';
import { Kind, type Tokens } from '../syntax/lex/tokens.js';
import type { Scope } from './scope.js';

/** Macros that turn their input into a string or into tokens, so that it is not compiled as part of this crate. */
export const DATA_MACROS = new Set([
  'stringify',
  'quote',
  'quote_spanned',
  'parse_quote',
  'parse_quote_spanned',
  'format_ident',
]);

/**
 * Whether a `{` in a macro call opens a branch of `cfg_if!` or a similar macro. Its items belong to the outer scope.
 * ```rust
 * cfg_if! { if #[cfg(unix)] { .. } else { .. } }
 * cfg_select! { unix => { .. } }
 * ```
 */
export function isBranch(tokens: Tokens, brace: number, macro: string): boolean {
  if (tokens.kind(brace) !== Kind.OpenBrace) return false;
  return (
    isPrecededBy(tokens, brace, Kind.CloseBracket) ||
    wordBefore(tokens, brace) === 'else' ||
    (isPrecededBy(tokens, brace, Kind.FatArrow) && macro.startsWith('cfg_'))
  );
}

function collectMembers(tokens: Tokens, group: number, macro: string | undefined, members: Item[]): Item[] {
  const items = itemsIn(tokens, group);
  for (const item of items) {
    members.push(item);
    if (item.body === undefined) continue;
    if (item.kind === 'macro-call' && !DATA_MACROS.has(item.name))
      collectMembers(tokens, item.body, item.name, members);
    else if (item.kind === 'repetition' || item.kind === 'extern-block')
      collectMembers(tokens, item.body, macro, members);
  }
  if (macro === undefined) return members;
  const bodies = new Set(items.map((item) => item.body));
  for (let at = firstTokenIn(group); at < tokens.closer(group); at = tokens.next(at)) {
    if (isBranch(tokens, at, macro) && !bodies.has(at)) collectMembers(tokens, at, macro, members);
  }
  return members;
}

/** The items of a scope, including those written in the input of its macro calls. */
export const membersOf = memoize(({ source, group }: Scope): Item[] =>
  collectMembers(source.tokens, group, undefined, []),
);

/** Whether an item may be absent from a build, because it has a `cfg` or is in the input of a macro call. */
export function isConditional(scope: Scope, member: Item): boolean {
  const { tokens } = member;
  for (let group = tokens.group(member.keyword); group !== scope.group; group = tokens.group(group)) {
    if (itemAt(tokens, group)?.kind === 'macro-call') return true;
  }
  return conditionOf(member) !== '';
}
