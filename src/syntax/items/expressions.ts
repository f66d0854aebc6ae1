// Reads just enough of a function's body to tell what a method is called on. Numbers are token indices.
import { FILE_GROUP, Kind, type Tokens } from '../lex/tokens.js';
import { macroBefore } from './macro-rules.js';
import type { Item } from './outline.js';
import { openingAngle, pathEndingAt, type SimplePath } from './simple-path.js';

/** An expression with no operator in it. `first` is its first token; `base` is the last token before its `.`. */
export type SimpleExpression =
  /** `x`, `self` or `module::STATIC`. */
  | { kind: 'path'; first: number; path: SimplePath }
  /** `Type::new(..)` or `f(..)`. */
  | { kind: 'call'; first: number; path: SimplePath }
  /**
   * `Type { .. }`. The end of `match x { .. }` looks the same, so the caller must check where the expression starts.
   */
  | { kind: 'struct'; first: number; path: SimplePath }
  | { kind: 'macro'; first: number; name: string }
  /** A literal, or an array. */
  | { kind: 'literal'; first: number }
  /** `base.name` or `base.name(..)`. */
  | { kind: 'field' | 'method'; base: number; name: string };

/** The outermost part of a type as it is written, ignoring any leading `&` or `&mut`. */
export type TypeHead =
  /** A named type. `arguments` has the first token of each type argument. */
  | { kind: 'path'; path: SimplePath; arguments: number[] }
  /** `impl A + B` or `dyn A + B`. */
  | { kind: 'impl' | 'dyn'; traits: SimplePath[] }
  | { kind: 'array' };

/** `let [mut] name [: Type] [= value];` */
export interface LetStatement {
  /** The first token of the variable's type annotation. */
  type: number | undefined;
  /** The first and last tokens of the initializer, without any leading `&` or `&mut`. */
  value: { first: number; last: number } | undefined;
  semicolon: number;
}

const PIPE = '|'.charCodeAt(0);

function isSingleDot(tokens: Tokens, at: number): boolean {
  return tokens.kind(at) === Kind.Dot && tokens.kind(at - 1) !== Kind.Dot;
}

/** The last token of the receiver, given the name in `receiver.name`. */
export function receiverBefore(tokens: Tokens, name: number): number | undefined {
  return isSingleDot(tokens, name - 1) ? name - 2 : undefined;
}

/** The opening delimiter that matches the one at `closer`. */
function openerOf(tokens: Tokens, closer: number): number {
  return tokens.isOpener(closer - 1) ? closer - 1 : tokens.group(closer - 1);
}

/** If a turbofish ends at the token `last`, the name before that turbofish. Otherwise `last` itself. */
function beforeTurbofish(tokens: Tokens, last: number): number {
  if (tokens.kind(last) !== Kind.Greater) return last;
  const opening = openingAngle(tokens, last);
  return opening !== undefined && tokens.kind(opening - 1) === Kind.PathSeparator ? opening - 2 : last;
}

function startOfPath(tokens: Tokens, last: number, { isGlobal, names }: SimplePath): number {
  let first = last;
  for (let count = 1; count < names.length; count++) first = beforeTurbofish(tokens, first - 2);
  return isGlobal ? first - 1 : first;
}

function pathExpression(tokens: Tokens, kind: 'path' | 'call' | 'struct', last: number): SimpleExpression | undefined {
  const path = tokens.kind(last) === Kind.Word ? pathEndingAt(tokens, last) : undefined;
  return path && { kind, path, first: startOfPath(tokens, last, path) };
}

/** The `SimpleExpression` that ends with the token `last`. Undefined for any other kind of expression. */
export function expressionEndingAt(tokens: Tokens, last: number): SimpleExpression | undefined {
  const kind = tokens.kind(last);
  if (kind === Kind.Word || kind === Kind.Literal) {
    const base = receiverBefore(tokens, last);
    if (base !== undefined) return { kind: 'field', base, name: tokens.name(last) };
    return kind === Kind.Literal ? { kind: 'literal', first: last } : pathExpression(tokens, 'path', last);
  }
  if (kind !== Kind.CloseParen && kind !== Kind.CloseBracket && kind !== Kind.CloseBrace) return undefined;
  const opener = openerOf(tokens, last);
  const macro = macroBefore(tokens, opener);
  if (macro !== undefined) return { kind: 'macro', first: macro, name: tokens.name(macro) };
  // Square brackets are certainly an array only after `=` or `&`. Elsewhere they may be an index.
  if (kind === Kind.CloseBracket)
    return [Kind.Equals, Kind.Ampersand].some((one) => one === tokens.kind(opener - 1))
      ? { kind: 'literal', first: opener }
      : undefined;
  const name = beforeTurbofish(tokens, opener - 1);
  if (kind === Kind.CloseBrace) return pathExpression(tokens, 'struct', name);
  const base = tokens.kind(name) === Kind.Word ? receiverBefore(tokens, name) : undefined;
  return base === undefined ? pathExpression(tokens, 'call', name) : { kind: 'method', base, name: tokens.name(name) };
}

/** The first token of the simple expression that ends at `last`, such as the `a` of `a.b.c()`. */
export function startOfExpression(tokens: Tokens, last: number): number | undefined {
  let expression = expressionEndingAt(tokens, last);
  while (expression && 'base' in expression) expression = expressionEndingAt(tokens, expression.base);
  return expression?.first;
}

function afterBorrows(tokens: Tokens, first: number): number {
  let at = first;
  while (tokens.kind(at) === Kind.Ampersand || tokens.kind(at) === Kind.Lifetime || tokens.is(at, 'mut')) at++;
  // `(T)` is the type `T`, but `(T,)` is a tuple.
  const parts = tokens.kind(at) === Kind.OpenParen ? tokens.split(at + 1, tokens.closer(at)) : [];
  return parts.length === 1 && parts[0]?.end === tokens.closer(at) ? afterBorrows(tokens, at + 1) : at;
}

/** The last name of the path that starts at `first`. */
function lastSegment(tokens: Tokens, first: number): number {
  let at = tokens.kind(first) === Kind.PathSeparator ? first + 1 : first;
  while (tokens.kind(at + 1) === Kind.PathSeparator && tokens.kind(at + 2) === Kind.Word) at += 2;
  return at;
}

/** The traits in `A + B + 'c`. Undefined if one of them is not a plain path. */
function traitsFrom(tokens: Tokens, first: number): SimplePath[] | undefined {
  const traits: SimplePath[] = [];
  for (let at = first; ; at++) {
    if (tokens.kind(at) === Kind.Question) at++;
    const last = lastSegment(tokens, at);
    const path = tokens.kind(last) === Kind.Word ? pathEndingAt(tokens, last) : undefined;
    if (path) traits.push(path);
    else if (tokens.kind(at) !== Kind.Lifetime) return undefined;
    at = tokens.kind(last + 1) === Kind.Less ? tokens.nextOutsideAngles(last + 1) : last + 1;
    if (tokens.kind(at) === Kind.OpenParen || tokens.kind(at) === Kind.Word)
      return tokens.is(at, 'where') ? traits : undefined;
    if (tokens.kind(at) !== Kind.Plus) return traits;
  }
}

/**
 * Reads the type that starts at `first`, looking through references and parentheses. Undefined for other forms,
 * such as macros, associated types and tuples.
 */
export function typeHeadAt(tokens: Tokens, first: number): TypeHead | undefined {
  const head = afterBorrows(tokens, first);
  if (tokens.kind(head) === Kind.OpenBracket) return { kind: 'array' };
  const keyword = tokens.word(head);
  if (keyword === 'impl' || keyword === 'dyn') {
    const traits = traitsFrom(tokens, head + 1);
    return traits && { kind: keyword, traits };
  }
  const last = lastSegment(tokens, head);
  const path = tokens.kind(last) === Kind.Word ? pathEndingAt(tokens, last) : undefined;
  const hasArguments = tokens.kind(last + 1) === Kind.Less;
  const end = hasArguments ? tokens.closingAngle(last + 1) : last;
  if (!path || [Kind.Bang, Kind.PathSeparator].some((kind) => kind === tokens.kind(end + 1))) return undefined;
  const all = hasArguments ? tokens.split(last + 2, end).map((argument) => argument.first) : [];
  return { kind: 'path', path, arguments: all.filter((at) => tokens.kind(at) !== Kind.Lifetime) };
}

/** The first token of the type, given the name in `name: Type`. */
function typeAfterName(tokens: Tokens, name: number): number | undefined {
  return tokens.kind(name + 1) === Kind.Colon ? name + 2 : undefined;
}

/** The first token of the type of a `const` or `static` item. */
export function typeOfConstant({ tokens, keyword }: Item): number | undefined {
  return typeAfterName(tokens, keyword + (tokens.is(keyword + 1, 'mut') ? 2 : 1));
}

/** The name, given the first token of the type in `name: Type`. */
export function nameBeforeType(tokens: Tokens, type: number): string | undefined {
  return tokens.kind(type - 1) === Kind.Colon ? tokens.name(type - 2) : undefined;
}

/**
 * The `let` statement that declares the variable at `name`. Undefined if the pattern is more than that name, or if the
 * statement has an attribute, which could be a `cfg`.
 */
export function letStatementOf(tokens: Tokens, name: number): LetStatement | undefined {
  const keyword = name - (tokens.is(name - 1, 'mut') ? 2 : 1);
  const startsStatement = [Kind.Semicolon, Kind.OpenBrace, Kind.CloseBrace].some(
    (kind) => kind === tokens.kind(keyword - 1),
  );
  const isWholePattern = [Kind.Colon, Kind.Equals, Kind.Semicolon].some((kind) => kind === tokens.kind(name + 1));
  if (!tokens.is(keyword, 'let') || !startsStatement || !isWholePattern) return undefined;
  const limit = tokens.closer(tokens.group(name));
  let semicolon = name;
  while (semicolon < limit && tokens.kind(semicolon) !== Kind.Semicolon) semicolon = tokens.next(semicolon);
  const hasValue = tokens.kind(name + 1) === Kind.Equals;
  return {
    type: typeAfterName(tokens, name),
    value: hasValue ? { first: afterBorrows(tokens, name + 2), last: semicolon - 1 } : undefined,
    semicolon,
  };
}

/**
 * The siblings of the token `from`, going forwards or backwards by `step`, up to the first sibling that `isEnd`
 * accepts.
 */
function siblingsUntil(tokens: Tokens, from: number, step: 1 | -1, isEnd: (at: number) => boolean): number[] {
  const group = tokens.group(from);
  const found: number[] = [];
  for (let at = from + step; at > group && at < tokens.closer(group); at += step) {
    if (tokens.group(at) !== group) continue;
    if (isEnd(at)) break;
    found.push(at);
  }
  return found;
}

/** Whether a token, or the group that it opens, may be in the pattern of a `let`, a `for`, a closure or a match arm. */
function isInPatternPosition(tokens: Tokens, token: number): boolean {
  const isAny = (at: number, ...kinds: number[]): boolean => kinds.includes(tokens.kind(at));
  const endsPattern = (at: number): boolean => isAny(at, Kind.Semicolon, Kind.FatArrow) || tokens.is(at, 'in');
  const before = siblingsUntil(tokens, token, -1, endsPattern);
  const after = siblingsUntil(tokens, token, 1, (at) => isAny(at, Kind.Semicolon));
  const keyword = before.find((at) => tokens.is(at, 'let') || tokens.is(at, 'for') || isAny(at, Kind.Equals));
  const separator = after.find((at) => isAny(at, Kind.Comma, Kind.FatArrow));
  return (
    (keyword !== undefined && !isAny(keyword, Kind.Equals)) ||
    (separator !== undefined && isAny(separator, Kind.FatArrow)) ||
    (before.some((at) => isAny(at, PIPE)) && after.some((at) => isAny(at, PIPE)))
  );
}

/**
 * Whether the name at `token` may be a pattern that binds a variable, somewhere in the block `body`. When in doubt, the
 * answer is yes.
 */
export function mayBindVariable(tokens: Tokens, token: number, body: number): boolean {
  const isUse =
    receiverBefore(tokens, token) !== undefined ||
    tokens.kind(token - 1) === Kind.PathSeparator ||
    [Kind.Dot, Kind.PathSeparator, Kind.OpenParen, Kind.OpenBracket].some((kind) => kind === tokens.kind(token + 1));
  if (isUse) return false;
  for (let at = token; at !== body && at !== FILE_GROUP; at = tokens.group(at))
    if (isInPatternPosition(tokens, at)) return true;
  return false;
}
