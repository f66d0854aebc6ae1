// Looks at the tokens directly before or after a name, which show how the name is used without parsing the expression.
import { Kind, type Tokens } from '../lex/tokens.js';

/** The word before a token, such as the `fn` of `fn name`. Empty if the previous token is not a word. */
export function wordBefore(tokens: Tokens, token: number): string {
  return tokens.word(token - 1);
}

/** The word after a token, such as the `as` of `name as other`. Empty if the next token is not a word. */
export function wordAfter(tokens: Tokens, token: number): string {
  return tokens.word(token + 1);
}

/** The `alias` of `name as alias`. */
export function aliasAfter(tokens: Tokens, name: number): string {
  return tokens.name(name + 2);
}

/** The name that follows a keyword, as in `fn name`, without any `r#`. */
export function nameAfter(tokens: Tokens, keyword: number): string {
  return tokens.name(keyword + 1);
}

/** The token after `keyword name`, such as the `<` or `(` of a function. */
export function afterItemName(keyword: number): number {
  return keyword + 2;
}

export function isPrecededBy(tokens: Tokens, token: number, ...kinds: number[]): boolean {
  return kinds.includes(tokens.kind(token - 1));
}

export function isFollowedBy(tokens: Tokens, token: number, ...kinds: number[]): boolean {
  return kinds.includes(tokens.kind(token + 1));
}

/** Whether a name is a field or a method, as in `x.name`. False for the end of a range, as in `0..name`. */
export function followsDot(tokens: Tokens, name: number): boolean {
  return tokens.kind(name - 1) === Kind.Dot && tokens.kind(name - 2) !== Kind.Dot;
}

/** The last token of `x` in `x.name` or `x::name`. */
export function qualifierBefore(name: number): number {
  return name - 2;
}

/** The token of `x` in `name: x` or `name::x`. */
export function afterSeparator(name: number): number {
  return name + 2;
}

/** Whether a name is followed by `()`. */
export function hasEmptyArguments(tokens: Tokens, name: number): boolean {
  return tokens.kind(name + 1) === Kind.OpenParen && tokens.kind(name + 2) === Kind.CloseParen;
}

/** Whether a token is the `::` of `::<`. */
export function startsTurbofish(tokens: Tokens, token: number): boolean {
  return tokens.kind(token) === Kind.PathSeparator && tokens.kind(token + 1) === Kind.Less;
}

/** The first generic argument and the closing `>` of `name::<..>`, if the name has a turbofish. */
export function turbofishAfter(tokens: Tokens, name: number): { first: number; closing: number } | undefined {
  return startsTurbofish(tokens, name + 1) ? { first: name + 3, closing: tokens.closingAngle(name + 2) } : undefined;
}

/** The token after the `>` of `name::<..>`. */
export function afterTurbofish(tokens: Tokens, name: number): number {
  return tokens.closingAngle(name + 2) + 1;
}

/** The first generic parameter in `keyword Name<..>`, if the item has any. */
export function firstGenericParameter(tokens: Tokens, keyword: number): number | undefined {
  return tokens.kind(keyword + 2) === Kind.Less ? keyword + 3 : undefined;
}

/** The tokens between the brackets of `name!(..)`, from `first` up to but not including `end`. */
export function macroInput(tokens: Tokens, name: number): { first: number; end: number } {
  return { first: name + 3, end: tokens.closer(name + 2) };
}

/** The `real` of `extern crate real as alias`, given the token of `extern`. */
export function externCrateName(tokens: Tokens, keyword: number): string {
  return tokens.name(keyword + 2);
}

/** The first token after an opening bracket. */
export function firstTokenIn(opener: number): number {
  return opener + 1;
}
