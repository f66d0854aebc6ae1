// Finds where an expression starts and ends from the tokens around one of its names, without parsing it.
import type { Token } from '../lex/token.js';
import { Kind } from '../lex/tokens.js';

/** Keywords that an expression can follow. */
const BEFORE_EXPRESSION = ['break', 'else', 'if', 'in', 'match', 'move', 'mut', 'return', 'while', 'yield'];

function isName(token: Token): boolean {
  return token.isWord && !token.is(...BEFORE_EXPRESSION);
}

/** The `<` that a `>` closes. */
function openingAngle(closing: Token): Token {
  let token = closing;
  for (let depth = 1; depth > 0 && token.kind !== 0;) {
    token = token.previousTree;
    depth += token.is('>') ? 1 : token.is('<') ? -1 : 0;
  }
  return token;
}

/** The first token of the path that ends at `last`: `::` in `::std::env::set_var`, `<` in `<T as Ext>::run`. */
export function startOfPath(last: Token): Token {
  let first = last;
  while (first.previous.is('::')) {
    const before = first.previous.previous;
    const opening = before.is('>') ? openingAngle(before) : undefined;
    if (isName(before)) first = before;
    else if (opening?.is('<')) first = opening;
    else return first.previous;
  }
  // In a `quote!` template, `#krate::run` starts with an interpolation.
  return first.previous.is('#') ? first.previous : first;
}

/** The `(` of the arguments, if a name is called: `f(..)` or `f::<T>(..)`. */
export function argumentsAfter(name: Token): Token | undefined {
  const { tokens, next } = name;
  let after = next;
  if (next.is('::') && next.next.is('<')) {
    const closing = tokens.closingAngle(next.next.index);
    while (after.index <= closing && after.kind !== 0) after = after.nextTree;
  }
  return after.is('(') ? after : undefined;
}

/**
 * The first token of the chain of calls and fields that a method is part of, or undefined if it starts with a block.
 *
 * ```rust
 * let child = Command::new("ls").before_exec(hook).spawn()?;
 * //          ^ start            ^ method                 ^ end
 * ```
 */
export function startOfChain(method: Token): Token | undefined {
  let first = method;
  for (;;) {
    const before = first.previousTree;
    const isField = before.is('.') && !before.previous.is('.');
    const isPostfix = first.is('(', '[', '?', '.', '!');
    if (first.is('.') && before.is('{')) return undefined;
    if (isField) first = before;
    else if (isPostfix && (isName(before) || before.kind === Kind.Literal)) first = startOfPath(before);
    else if (isPostfix && before.is('(', '[', '?') && !before.previous.is('#')) first = before;
    else if (first.is('(') && before.is('>') && openingAngle(before).previous.is('::'))
      first = startOfPath(openingAngle(before));
    else if (first.isOpener && before.is('!') && isName(before.previous)) first = before;
    else return first.is('.', '?') ? undefined : first;
  }
}

/** The last token of the chain of calls, fields and `?` that continues after the arguments of a call. */
export function endOfChain(callArguments: Token): Token {
  let last = callArguments.endOfTree;
  for (;;) {
    const { next } = last;
    const isField = next.is('.') && !next.next.is('.');
    if (isField) last = (argumentsAfter(next.next) ?? next.next).endOfTree;
    else if (next.is('?', '(', '[')) last = next.endOfTree;
    else return last;
  }
}

/** Whether a token starts a statement, or the last expression of a block. */
export function startsStatement(token: Token): boolean {
  const before = token.previousTree;
  if (token.previous.is(']') && before.previous.is('#')) return startsStatement(before.previous);
  return token.previous.is(';', '{', '}', '');
}
