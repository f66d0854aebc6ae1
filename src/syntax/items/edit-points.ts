// Locates the parts of a signature, an import or an attribute, for the code that edits them. Numbers are token indices.
import { Kind, type Span, type Tokens } from '../lex/tokens.js';
import { afterInnerAttributes, afterOuterAttributes, type Attribute } from './attributes.js';
import type { UseNode } from './imports.js';
import type { Item } from './outline.js';

/** The white space and comments before a token. */
export function gapBefore(tokens: Tokens, token: number): Span {
  return { start: tokens.end(token - 1), end: tokens.start(token) };
}

/** The white space and comments after a token. */
export function gapAfter(tokens: Tokens, token: number): Span {
  return gapBefore(tokens, token + 1);
}

/** The last token of a span. */
export function lastTokenOf(tokens: Tokens, { end }: Span): number {
  return tokens.at(end - 1);
}

/** The `+` before a bound that is not the first. */
export function plusBefore(tokens: Tokens, bound: Span): number {
  return tokens.at(bound.start) - 1;
}

/** Whether a lifetime token belongs to a reference type, as in `&'a T`. */
export function isReferenceLifetime(tokens: Tokens, lifetime: number): boolean {
  return tokens.kind(lifetime - 1) === Kind.Ampersand;
}

/** Whether a lifetime parameter is declared with bounds, as in `<'a: 'b>`. */
export function hasBounds(tokens: Tokens, lifetime: number): boolean {
  return tokens.kind(lifetime + 1) === Kind.Colon;
}

/** Whether a lifetime token in a body is a label, as in `'outer: loop` or `break 'outer`. */
export function isLabel(tokens: Tokens, lifetime: number): boolean {
  return tokens.kind(lifetime + 1) === Kind.Colon || ['break', 'continue'].includes(tokens.word(lifetime - 1));
}

/** The first token after the `<` of `Name<..>` or `Name::<..>`; undefined if the name has no generic arguments. */
export function firstGenericArgument(tokens: Tokens, name: number): number | undefined {
  const angle = name + (tokens.kind(name + 1) === Kind.PathSeparator ? 2 : 1);
  return tokens.kind(angle) === Kind.Less ? angle + 1 : undefined;
}

/** The spans of the comma-separated entries in `from..to`. */
export function entriesBetween(tokens: Tokens, from: number, to: number): Span[] {
  return tokens.split(from, to).map(({ first, end }) => tokens.span(first, end - 1));
}

/** The generic arguments of `name::<..>` or `Name<..>`. */
export function genericArgumentsOf(tokens: Tokens, name: number): Span[] {
  const first = firstGenericArgument(tokens, name);
  return first === undefined ? [] : entriesBetween(tokens, first, tokens.closingAngle(first - 1));
}

/** The span of a function's `where` clause, and of each predicate in it. The function must have a `where` clause. */
export function whereClauseOf({ tokens, body, last }: Item, returnType: Span): { whole: Span; predicates: Span[] } {
  const keyword = tokens.at(returnType.end);
  const end = body ?? last;
  return { whole: tokens.span(keyword, end - 1), predicates: entriesBetween(tokens, keyword + 1, end) };
}

/** The entries between the parentheses of an attribute such as `#[expect(a, b)]`. */
export function entriesOfAttribute({ tokens, at }: Attribute): Span[] {
  return entriesBetween(tokens, at + 2, tokens.closer(at + 1));
}

/** The span of an attribute, from `#` to `]`. The attribute must not be inside a `cfg_attr`. */
export function spanOfAttribute({ tokens, at }: Attribute): Span {
  const hash = at - (tokens.kind(at - 2) === Kind.Bang ? 3 : 2);
  return tokens.span(hash, tokens.closer(at - 1));
}

/**
 * The text to delete before the only entry of `a::{entry}` when removing the braces: `{`, or `::{self` for `a::{self}`.
 */
export function openingOfSoleImport(tokens: Tokens, brace: number, { first }: UseNode): Span {
  const isSelf = tokens.is(first, 'self') && tokens.kind(first + 1) !== Kind.PathSeparator;
  return isSelf ? tokens.span(brace - 1, first) : { start: tokens.start(brace), end: tokens.start(first) };
}

export function hasEmptyBody({ body, last }: Item): boolean {
  return body === last - 1;
}

/** Whether a function's body is nothing but `async { .. }` or `async move { .. }`. */
export function isBodyOneAsyncBlock({ tokens, body, last }: Item): boolean {
  if (body === undefined) return false;
  let [first, end] = [afterOuterAttributes(tokens, afterInnerAttributes(tokens, body)), last];
  while (tokens.kind(first) === Kind.OpenParen && tokens.next(first) === end) [first, end] = [first + 1, end - 1];
  return tokens.is(first, 'async') && tokens.next(first + (tokens.is(first + 1, 'move') ? 2 : 1)) === end;
}
