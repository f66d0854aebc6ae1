import { afterOuterAttributes } from '../items/attributes.js';
import { afterRepetition, isInType, type Item, visibilityAt } from '../items/outline.js';
import { Kind } from '../lex/tokens.js';

/** One word of a simplified header (see `Skeleton`), and the source tokens that the word stands for. */
export interface SkeletonWord {
  text: string;
  /** The first token of a `for<..>` or `?` that was dropped before the word. If there is none, the same as `token`. */
  first: number;
  /** The word's token in the source, or `FILLER` if we added the word. */
  token: number;
  last: number;
}

export const FILLER = -1;
const NAME = 'x';
const STRUCTURAL = new Set(['as', 'const', 'dyn', 'fn', 'for', 'impl', 'mut']);
const AFTER_BOUNDS = new Set<number>([
  Kind.Comma,
  Kind.Colon,
  Kind.Greater,
  Kind.Equals,
  Kind.Semicolon,
  Kind.CloseParen,
  Kind.CloseBracket,
  Kind.CloseBrace,
  Kind.OpenBrace,
]);

/**
 * Simplifies an item's header before tree-sitter parses it. Attributes, patterns and expressions are dropped, and every
 * name becomes `x`.
 *
 * The grammar rejects some valid Rust (`A + for<'a> B`, a trailing `+`, `T:`, `Vec::<T>`, `try` as a name), and a
 * skeleton contains none of that. Headers that differ only in their names also get the same skeleton, which is parsed
 * only once.
 */
class Skeleton {
  readonly pieces: SkeletonWord[] = [];
  private prefix: number | undefined;
  private hasWhereClause = false;
  private readonly limit: number;

  constructor(private readonly item: Item) {
    const { tokens, kind, keyword, body, last } = item;
    const isCut = kind !== 'adt' && kind !== 'alias';
    this.limit = !isCut ? last + 1 : (body ?? (tokens.kind(last) === Kind.Semicolon ? last : last + 1));
    this.put(tokens.word(keyword), keyword);
    let at = keyword + 1;
    if (kind !== 'impl') this.put(NAME, at++);
    if (kind === 'fn') at = this.putArguments(at);
    if (tokens.is(keyword, 'enum') && body !== undefined) this.putVariants(at, body);
    else this.putRange(at, this.limit);
    if (isCut) for (const word of kind === 'fn' ? ';' : '{}') this.put(word, FILLER);
  }

  private put(text: string, token: number, last = token): void {
    this.pieces.push({ text, first: this.prefix ?? token, token, last });
    this.prefix = undefined;
  }

  private putRange(from: number, to: number): void {
    for (let at = from; at < to;) at = this.putToken(at);
  }

  private putArguments(from: number): number {
    const { tokens } = this.item;
    const open = tokens.kind(from) === Kind.Less ? tokens.closingAngle(from) + 1 : from;
    if (tokens.kind(open) !== Kind.OpenParen || open >= this.limit) return from;
    this.putRange(from, open + 1);
    for (const { first: start, end } of tokens.split(open + 1, tokens.closer(open))) {
      const first = afterOuterAttributes(tokens, start);
      let colon = first;
      while (colon < end && tokens.kind(colon) !== Kind.Colon) colon = tokens.next(colon);
      if (tokens.kind(end - 1) === Kind.Dot) continue;
      // A `$( .. )*` may stand for any number of arguments, so we leave it in and let the parse fail.
      const hasPattern = colon < end && tokens.kind(first) !== Kind.Dollar;
      if (hasPattern) this.put(NAME, colon - 1);
      this.putRange(hasPattern ? colon : tokens.is(first, 'mut') ? first + 1 : first, end);
      this.put(',', FILLER);
    }
    return tokens.closer(open);
  }

  private putVariants(from: number, body: number): void {
    const { tokens } = this.item;
    this.putRange(from, body);
    this.put('{', body);
    let isDiscriminant = false;
    for (let at = body + 1; at < tokens.closer(body); at = tokens.next(at)) {
      const kind = tokens.kind(at);
      isDiscriminant = kind === Kind.Equals || (isDiscriminant && kind !== Kind.Comma);
      if (kind === Kind.Hash) at++;
      else if (!isDiscriminant) this.putRange(at, tokens.next(at));
    }
    this.put('}', tokens.closer(body));
  }

  /**
   * Emits a `where` clause. The grammar accepts only a few kinds of type before a predicate's `:`, so each type is put
   * in parentheses.
   */
  private putWhereClause(keyword: number): number {
    const { tokens, body, last } = this.item;
    this.hasWhereClause = true;
    let end = keyword + 1;
    while (end < this.limit && end !== body && !(end === last && tokens.kind(end) === Kind.Semicolon)) {
      // A type alias may have its `where` clause before the `=`.
      if (tokens.kind(end) === Kind.Equals) break;
      end = tokens.nextOutsideAngles(end);
    }
    const predicates = tokens.split(keyword + 1, Math.min(end, this.limit));
    if (predicates.length > 0) this.put('where', keyword);
    for (const predicate of predicates) {
      let colon = predicate.first;
      while (colon < predicate.end && tokens.kind(colon) !== Kind.Colon) colon = tokens.nextOutsideAngles(colon);
      const isLifetime = tokens.kind(colon - 1) === Kind.Lifetime && colon === predicate.first + 1;
      if (!isLifetime) this.put('(', FILLER);
      this.putRange(predicate.first, Math.min(colon, predicate.end));
      if (!isLifetime) this.put(')', FILLER);
      this.putRange(colon, predicate.end);
      this.put(',', FILLER);
    }
    return end;
  }

  private endsBounds(at: number): boolean {
    return at >= this.limit || AFTER_BOUNDS.has(this.item.tokens.kind(at)) || this.item.tokens.is(at, 'where');
  }

  /** Emits the skeleton words for the token at `at`, and returns the index of the next token to process. */
  private putToken(at: number): number {
    const { tokens } = this.item;
    const following = tokens.kind(at + 1);
    switch (tokens.kind(at)) {
      case Kind.Word:
        return this.putWord(at);
      case Kind.Lifetime:
        // The grammar rejects a lifetime as the first bound, as in `impl 'a + Trait`, so emit a plain name there.
        this.put(['impl', 'dyn'].includes(tokens.word(at - 1)) ? NAME : `'${NAME}`, at);
        return at + 1;
      case Kind.Literal:
        this.put('1', at);
        return at + 1;
      case Kind.Hash:
        return tokens.next(at + 1);
      case Kind.Dollar:
        if (tokens.kind(at + 2) === Kind.Hash) return afterRepetition(tokens, at);
        break;
      case Kind.Minus:
        return at + 1;
      case Kind.Question:
        this.prefix ??= at;
        return at + 1;
      case Kind.Tilde:
        this.prefix ??= at;
        return at + 2;
      case Kind.Plus:
        if (this.endsBounds(at + 1)) return at + 1;
        break;
      case Kind.PathSeparator:
        if (following === Kind.Less || following === Kind.OpenParen) return at + 1;
        break;
      case Kind.Semicolon:
        if (tokens.kind(tokens.group(at)) === Kind.OpenBracket && at < this.item.last)
          return tokens.closer(tokens.group(at));
        break;
      case Kind.Dot:
        return at + 1;
      case Kind.OpenBrace:
        if (at === this.item.body || !isInType(tokens, at, true)) break;
        this.put('1', at, tokens.closer(at));
        return tokens.next(at);
    }
    this.put(tokens.spelling(at), at);
    const isEmpty =
      tokens.kind(at) === Kind.Less
        ? following === Kind.Greater
        : tokens.kind(at) === Kind.Colon && this.endsBounds(at + 1);
    if (isEmpty) this.put(NAME, FILLER);
    return at + 1;
  }

  private putWord(at: number): number {
    const { tokens } = this.item;
    const word = tokens.word(at);
    const following = tokens.kind(at + 1);
    if (word === 'where' && !this.hasWhereClause) return this.putWhereClause(at);
    if (word === 'pub') return visibilityAt(tokens, at)[1];
    if (
      word === 'for' &&
      following === Kind.Less &&
      (tokens.kind(at + 2) === Kind.Lifetime || tokens.kind(at + 2) === Kind.Greater)
    ) {
      this.prefix ??= at;
      return tokens.closingAngle(at + 1) + 1;
    }
    if (word === 'unsafe' || word === 'extern' || (word === 'async' && following === Kind.Word)) {
      this.prefix ??= at;
      return at + (following === Kind.Literal ? 2 : 1);
    }
    let last = at;
    if (word === 'use' && following === Kind.Less) last = tokens.closingAngle(at + 1);
    else if (following === Kind.Bang && tokens.isOpener(at + 2) && !STRUCTURAL.has(word)) last = tokens.closer(at + 2);
    // On edition 2015, `dyn` is an ordinary identifier unless a bound follows.
    const isName = !STRUCTURAL.has(word) || (word === 'dyn' && this.endsBounds(at + 1));
    this.put(isName ? NAME : word, at, last);
    return last + 1;
  }
}

export function skeletonOf(item: Item): SkeletonWord[] {
  return new Skeleton(item).pieces;
}
