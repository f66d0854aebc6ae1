import { memoize } from '../support/collections.js';
import { conditionOf } from '../syntax/items/attributes.js';
import { type Item, itemAt, itemsIn } from '../syntax/items/outline.js';
import { Kind, type Tokens } from '../syntax/lex/tokens.js';
import type { Scope } from './scope.js';

/** Macros that take tokens as data. */
export const DATA_MACROS = new Set([
  'stringify',
  'quote',
  'quote_spanned',
  'parse_quote',
  'parse_quote_spanned',
  'format_ident',
]);

/** Whether braces in a macro call are a branch of `cfg_if!` or its like, whose items belong to the scope outside. */
export function isBranch(tokens: Tokens, brace: number, macro: string): boolean {
  if (tokens.kind(brace) !== Kind.OpenBrace) return false;
  const before = tokens.kind(brace - 1);
  return (
    before === Kind.CloseBracket ||
    tokens.is(brace - 1, 'else') ||
    (before === Kind.FatArrow && macro.startsWith('cfg_'))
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
  for (let at = group + 1; at < tokens.closer(group); at = tokens.next(at)) {
    if (isBranch(tokens, at, macro) && !bodies.has(at)) collectMembers(tokens, at, macro, members);
  }
  return members;
}

/** The items of a scope, with those that macro calls in it spell out. */
export const membersOf = memoize(({ source, group }: Scope): Item[] =>
  collectMembers(source.tokens, group, undefined, []),
);

/** Whether a member of a scope may not be there, being under a `cfg` or inside a macro call. */
export function isConditional(scope: Scope, member: Item): boolean {
  const { tokens } = member;
  for (let group = tokens.group(member.keyword); group !== scope.group; group = tokens.group(group)) {
    if (itemAt(tokens, group)?.kind === 'macro-call') return true;
  }
  return conditionOf(member) !== '';
}
