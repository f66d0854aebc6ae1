import { partitionPoint } from '../../support/collections.js';

/** Offsets in UTF-16 units, as in JavaScript strings; `end` is exclusive. */
export interface Span {
  start: number;
  end: number;
}

/** A punctuation token's kind is its character code. */
export const Kind = {
  Word: 1,
  Lifetime: 2,
  Literal: 3,
  PathSeparator: 4,
  Arrow: 5,
  FatArrow: 6,
  Bang: 33,
  Hash: 35,
  Dollar: 36,
  Ampersand: 38,
  OpenParen: 40,
  CloseParen: 41,
  Star: 42,
  Plus: 43,
  Comma: 44,
  Minus: 45,
  Dot: 46,
  Colon: 58,
  Semicolon: 59,
  Less: 60,
  Equals: 61,
  Greater: 62,
  Question: 63,
  OpenBracket: 91,
  CloseBracket: 93,
  OpenBrace: 123,
  CloseBrace: 125,
  Tilde: 126,
} as const;

/** Stands for the whole file where an opening delimiter is expected. */
export const FILE_GROUP = -1;

/** Tokens as they are scanned, in the first `count` places of each column. */
export interface ScannedTokens {
  kinds: Uint8Array;
  starts: Int32Array;
  ends: Int32Array;
  count: number;
}

export interface TokenColumns extends Omit<ScannedTokens, 'count'> {
  /** For an opening delimiter, its closer. For any other token, the opener around it. */
  links: Int32Array;
  /** Openers that were never closed; their closers are empty tokens. */
  unclosed: Set<number>;
}

/** Where a name stands in a text. An empty one, as damaged code can leave behind, stands nowhere. */
export function offsetsOf(text: string, name: string): number[] {
  const offsets: number[] = [];
  for (let at = name ? text.indexOf(name) : -1; at >= 0; at = text.indexOf(name, at + name.length)) offsets.push(at);
  return offsets;
}

/** The offsets at which a text has a whole word. In a `#[doc]` string, an escape such as `\n` may come right before it. */
export function offsetsOfWord(text: string, word: string): number[] {
  return offsetsOf(text, word).filter(
    (at) => !/\w/.test(text.charAt(at + word.length)) && (!/\w/.test(text.charAt(at - 1)) || text[at - 2] === '\\'),
  );
}

/** Text in NFC, under which rustc compares identifiers. Nothing below the combining marks can change. */
export function normalized(text: string): string {
  return /[\u0300-\uffff]/.test(text) ? text.normalize() : text;
}

export function withoutRawPrefix(spelling: string): string {
  return spelling.includes('#') ? spelling.replace('r#', '') : spelling;
}

/** A file's tokens, addressed by index. A `$name` of a macro is one word. */
export class Tokens {
  readonly count: number;
  readonly unclosed: ReadonlySet<number>;
  private readonly kinds: Uint8Array;
  private readonly starts: Int32Array;
  private readonly ends: Int32Array;
  private readonly links: Int32Array;
  /** As nearly every text is. Then names can be compared where they stand. */
  private readonly isNormalized: boolean;

  /** @param unterminated where a string or comment starts that never ends */
  constructor(
    readonly text: string,
    columns: TokenColumns,
    readonly unterminated: number | undefined,
  ) {
    this.count = columns.kinds.length;
    this.unclosed = columns.unclosed;
    this.kinds = columns.kinds;
    this.starts = columns.starts;
    this.ends = columns.ends;
    this.links = columns.links;
    this.isNormalized = normalized(text) === text;
  }

  /** Zero outside the file. Reading outside a typed array would make V8 throw its optimised code away. */
  kind(index: number): number {
    return index >= 0 && index < this.count ? (this.kinds[index] ?? 0) : 0;
  }

  start(index: number): number {
    return index < 0 ? 0 : index < this.count ? (this.starts[index] ?? 0) : this.text.length;
  }

  end(index: number): number {
    return index < 0 ? 0 : index < this.count ? (this.ends[index] ?? 0) : this.text.length;
  }

  span(first: number, last = first): Span {
    return { start: this.start(first), end: this.end(last) };
  }

  spelling(index: number): string {
    return this.text.slice(this.start(index), this.end(index));
  }

  /** An identifier or lifetime in NFC, without its raw prefix. */
  name(index: number): string {
    const name = withoutRawPrefix(this.spelling(index));
    return this.isNormalized ? name : normalized(name);
  }

  /** The token's spelling in NFC if it is a word, else the empty string. */
  word(index: number): string {
    const word = this.kind(index) === Kind.Word ? this.text.slice(this.starts[index], this.ends[index]) : '';
    return this.isNormalized ? word : normalized(word);
  }

  is(index: number, word: string): boolean {
    if (this.kind(index) !== Kind.Word) return false;
    if (!this.isNormalized) return this.word(index) === word;
    const start = this.starts[index] ?? 0;
    return this.ends[index] === start + word.length && this.text.startsWith(word, start);
  }

  isOpener(index: number): boolean {
    return this.next(index) > index + 1;
  }

  closer(opener: number): number {
    return opener === FILE_GROUP ? this.count : (this.links[opener] ?? this.count);
  }

  /** The next token at the same depth. */
  next(index: number): number {
    // Only an opener links forwards.
    const link = index >= 0 && index < this.count ? (this.links[index] ?? 0) : index;
    return (link > index ? link : index) + 1;
  }

  /** The opening delimiter around a token. */
  group(index: number): number {
    // An opener's own link is taken by its closer, which holds the answer for both.
    return this.links[this.next(index) - 1] ?? FILE_GROUP;
  }

  /** The first token that ends after `offset`. */
  at(offset: number): number {
    const { ends } = this;
    return partitionPoint(this.count, (index) => (ends[index] ?? 0) <= offset);
  }

  /** The first token of a kind from `from` on, at any depth; -1 if there is none. */
  indexOf(kind: number, from: number): number {
    return this.kinds.indexOf(kind, from);
  }

  /** The `>` that closes the `<` at `index`, or where the search had to stop. */
  closingAngle(index: number): number {
    const limit = this.closer(this.group(index));
    let depth = 0;
    for (let at = index; at < limit; at = this.next(at)) {
      const kind = this.kind(at);
      if (kind === Kind.Less) depth++;
      else if (kind === Kind.Semicolon || (kind === Kind.Greater && --depth === 0)) return at;
    }
    return limit;
  }

  /** The next token at the same depth, where `<..>` counts as a pair of delimiters. */
  nextOutsideAngles(index: number): number {
    return this.kind(index) === Kind.Less ? this.closingAngle(index) + 1 : this.next(index);
  }

  /** The comma-separated parts of `from..to`, each as its first token and the one past its last. */
  split(from: number, to: number): { first: number; end: number }[] {
    const parts = [];
    let first = from;
    for (let at = from; at < to; at = this.nextOutsideAngles(at)) {
      if (this.kind(at) !== Kind.Comma) continue;
      parts.push({ first, end: at });
      first = at + 1;
    }
    if (first < to) parts.push({ first, end: to });
    return parts;
  }

  /** Whether a token in `from..to`, at any depth, passes the test. */
  some(from: number, to: number, test: (index: number) => boolean): boolean {
    for (let at = from; at < to; at++) if (test(at)) return true;
    return false;
  }

  /** The words and lifetimes in `from..to`. */
  names(from: number, to: number): Set<string> {
    const names = new Set<string>();
    for (let at = from; at < to; at++) {
      if (this.kind(at) === Kind.Word || this.kind(at) === Kind.Lifetime) names.add(this.name(at));
    }
    return names;
  }

  /** Every token that is this identifier. */
  occurrences(name: string): number[] {
    const found: number[] = [];
    if (!this.isNormalized) {
      for (let at = 0; at < this.count; at++) if (this.kind(at) === Kind.Word && this.name(at) === name) found.push(at);
      return found;
    }
    for (const offset of offsetsOf(this.text, name)) {
      const index = this.at(offset);
      if (this.end(index) === offset + name.length && this.kind(index) === Kind.Word && this.name(index) === name)
        found.push(index);
    }
    return found;
  }
}
