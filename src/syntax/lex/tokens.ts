import { partitionPoint } from '../../support/collections.js';

/** A range of text. Offsets count UTF-16 units, as JavaScript strings do, and `end` is exclusive. */
export interface Span {
  start: number;
  end: number;
}

/** The kinds of token. The kind of a one-character punctuation token is its character code. */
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

/** A group is identified by the index of its opening delimiter. This value identifies the top level of the file. */
export const FILE_GROUP = -1;

/** The scanner's output, as parallel arrays. Only the first `count` entries of each array are valid. */
export interface ScannedTokens {
  kinds: Uint8Array;
  starts: Int32Array;
  ends: Int32Array;
  count: number;
}

/** A file's tokens as parallel arrays, with the delimiters paired up. */
export interface TokenColumns extends Omit<ScannedTokens, 'count'> {
  /**
   * For an opening delimiter, the index of its closing delimiter. For any other token, the index of the enclosing
   * opening delimiter.
   */
  links: Int32Array;
  /** The opening delimiters that the text never closes. Each has been given a zero-width closing token. */
  unclosed: Set<number>;
}

/**
 * The offsets at which `name` occurs in a text. An empty name, which malformed code can produce, has no occurrences.
 */
export function offsetsOf(text: string, name: string): number[] {
  const offsets: number[] = [];
  for (let at = name ? text.indexOf(name) : -1; at >= 0; at = text.indexOf(name, at + name.length)) offsets.push(at);
  return offsets;
}

/**
 * The offsets at which `word` occurs as a whole word. It may follow an escape such as `\n`, as happens in a `#[doc]`
 * string.
 */
export function offsetsOfWord(text: string, word: string): number[] {
  return offsetsOf(text, word).filter(
    (at) => !/\w/.test(text.charAt(at + word.length)) && (!/\w/.test(text.charAt(at - 1)) || text[at - 2] === '\\'),
  );
}

/**
 * Converts text to Unicode NFC, the form in which rustc compares identifiers. Text with no character from U+0300 up is
 * already in NFC.
 */
export function normalized(text: string): string {
  return /[\u0300-\uffff]/.test(text) ? text.normalize() : text;
}

export function withoutRawPrefix(spelling: string): string {
  return spelling.includes('#') ? spelling.replace('r#', '') : spelling;
}

/** A file's tokens, addressed by index. A macro's `$name` is a single word token. */
export class Tokens {
  readonly count: number;
  readonly unclosed: ReadonlySet<number>;
  private readonly kinds: Uint8Array;
  private readonly starts: Int32Array;
  private readonly ends: Int32Array;
  private readonly links: Int32Array;
  /** Whether the text is already in NFC, as nearly all text is. Names can then be compared without normalising them. */
  private readonly isNormalized: boolean;

  /** @param unterminated the offset of a string or comment that is never closed, if there is one */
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

  /**
   * A token's kind, or 0 for an index outside the file. The explicit bounds check keeps V8 from deoptimising this
   * method.
   */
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
    // Only an opening delimiter has a link that points forwards.
    const link = index >= 0 && index < this.count ? (this.links[index] ?? 0) : index;
    return (link > index ? link : index) + 1;
  }

  /** The opening delimiter of the group that contains a token, or `FILE_GROUP` at the top level. */
  group(index: number): number {
    // An opening delimiter links to its closing delimiter, whose own link is the group that contains both.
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

  /** The `>` that closes the `<` at `index`. If there is none, the next `;` or the end of the group. */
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

  /** Splits the tokens `from..to` at top-level commas. Each part's `end` is exclusive. */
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
