import { blockCommentEnd } from './comments.js';
import { pairDelimiters } from './delimiters.js';
import { codeStart } from './preamble.js';
import { Kind, type ScannedTokens, Tokens } from './tokens.js';

const SLASH = 47;
const QUOTE = 34;
const APOSTROPHE = 39;
const UNTERMINATED = -1;

/**
 * The character classes in `CLASSES`. A punctuation character that is a token by itself has its character code as its
 * class.
 */
const SPACE = 0;
const WORD = Kind.Word;
const SPECIAL = 255;
const CLASSES = new Uint8Array(0x10000).fill(WORD).fill(SPACE, 0, 33);
for (const character of '!#%&()*+,-.:;<=>?@[\\]^`{|}~\x7f') CLASSES[character.charCodeAt(0)] = character.charCodeAt(0);
for (const character of '/"\'$') CLASSES[character.charCodeAt(0)] = SPECIAL;
// Rust's non-ASCII white space and the byte-order mark. No-break spaces count too: rustc reports them, but lexes them
// as spaces.
for (const code of [0x85, 0x200e, 0x200f, 0x2028, 0x2029, 0xfeff, 0xa0, 0x202f, 0x3000]) CLASSES[code] = SPACE;

/**
 * Tables for `::`, `->` and `=>`, indexed by the first character. `SECONDS` gives the second character, and `PAIRS` the
 * token's kind.
 */
const SECONDS = new Int8Array(256).fill(-1);
const PAIRS = new Uint8Array(256);
for (const [first, second, kind] of [
  [Kind.Colon, Kind.Colon, Kind.PathSeparator],
  [Kind.Minus, Kind.Greater, Kind.Arrow],
  [Kind.Equals, Kind.Greater, Kind.FatArrow],
] as const) {
  SECONDS[first] = second;
  PAIRS[first] = kind;
}

// The repetitions are limited to 512, because each one uses stack space in the regular expression engine.
const LINE_COMMENTS = /(?:\/\/[^\n]*[ \t\r\n]*){1,512}/y;
const STRING_CONTENTS = /[^"\\]*(?:\\[^][^"\\]*){0,512}/y;
const CHARACTER = /'(?:\\.[^'\n]{0,16}|[^\\'])'/uy;

function matchEnd(pattern: RegExp, text: string, from: number): number {
  pattern.lastIndex = from;
  return pattern.test(text) ? pattern.lastIndex : from;
}

function wordEnd(codes: Uint16Array, from: number): number {
  let at = from;
  while (CLASSES[codes[at] ?? 0] === WORD) at++;
  return at;
}

function stringEnd(text: string, quote: number): number {
  for (let at = quote + 1; ;) {
    const end = matchEnd(STRING_CONTENTS, text, at);
    if (text.startsWith('"', end)) return end + 1;
    if (end === at) return UNTERMINATED;
    at = end;
  }
}

/** The end of a raw string whose `r` ends at `from`; undefined if none starts there. */
function rawStringEnd(text: string, from: number): number | undefined {
  let quote = from;
  while (text.charCodeAt(quote) === Kind.Hash) quote++;
  if (text.charCodeAt(quote) !== QUOTE) return undefined;
  const closing = `"${text.slice(from, quote)}`;
  const end = text.indexOf(closing, quote + 1);
  return end < 0 ? UNTERMINATED : end + closing.length;
}

function doubled<T extends Uint8Array | Int32Array>(column: T, Column: new (length: number) => T): T {
  const longer = new Column(2 * column.length);
  longer.set(column);
  return longer;
}

/**
 * Splits text into tokens, skipping comments. The hot loop for words and punctuation (`fill`) is kept small and
 * separate, because V8 has to optimise it again whenever one of its branches is taken for the first time.
 */
class Scanner implements ScannedTokens {
  kinds: Uint8Array = new Uint8Array(1024);
  starts: Int32Array = new Int32Array(1024);
  ends: Int32Array = new Int32Array(1024);
  count = 0;
  unterminated: number | undefined;
  private text = '';
  /** The text's UTF-16 code units, followed by zeros so that looking ahead needs no bounds check. */
  private codes = new Uint16Array(0);
  private kind = 0;

  scan(text: string): void {
    if (this.codes.length < text.length + 4) this.codes = new Uint16Array(2 * text.length + 4);
    Buffer.from(this.codes.buffer).write(text, 'utf16le');
    this.codes.fill(0, text.length, text.length + 4);
    this.text = text;
    this.count = 0;
    this.unterminated = undefined;
    for (let at = codeStart(text); at < text.length;) {
      if (this.count === this.kinds.length) {
        this.kinds = doubled(this.kinds, Uint8Array);
        this.starts = doubled(this.starts, Int32Array);
        this.ends = doubled(this.ends, Int32Array);
      }
      // Scan in short chunks, because V8 switches to the optimised `fill` only on a new call.
      at = this.fill(at, Math.min(text.length, at + this.kinds.length - this.count, at + 2048));
    }
  }

  /** Scans the tokens that start in `from..limit`, and returns where the last one ends. */
  private fill(from: number, limit: number): number {
    const { codes, kinds, starts, ends } = this;
    const classes = CLASSES;
    let { count } = this;
    let at = from;
    while (at < limit) {
      const start = at;
      const code = codes[at++] ?? 0;
      let kind = classes[code] ?? 0;
      if (kind === SPACE) continue;
      let following = codes[at] ?? 0;
      if (kind === WORD) {
        while (classes[following] === WORD) following = codes[++at] ?? 0;
        // A digit starts a number, and a word before `"` or `#` may be a prefix.
        if (code < 58 || (following | 1) === 35) kind = SPECIAL;
      } else if (SECONDS[kind] === following) {
        kind = PAIRS[kind] ?? 0;
        at++;
      }
      if (kind === SPECIAL) {
        at = this.special(start, at);
        kind = this.kind;
        if (kind === SPACE) continue;
      }
      kinds[count] = kind;
      starts[count] = start;
      ends[count++] = at;
    }
    this.count = count;
    return at;
  }

  /**
   * Scans a token that its first character does not identify, such as a string or comment. Sets `this.kind`, and
   * returns the token's end.
   */
  private special(start: number, plainEnd: number): number {
    const end = CLASSES[this.codes[start] ?? 0] === WORD ? this.afterWord(start, plainEnd) : this.afterMark(start);
    if (end !== UNTERMINATED) return end;
    this.unterminated = start;
    this.kind = Kind.Literal;
    return this.text.length;
  }

  /** Finishes a token that starts like a word but may be a number, a raw string or a raw identifier. */
  private afterWord(start: number, end: number): number {
    const { text, codes } = this;
    const isNumber = (codes[start] ?? 0) < 58;
    this.kind = isNumber ? Kind.Literal : Kind.Word;
    if (isNumber || !/^[bc]?r$/.test(text.slice(start, end))) return end;
    const rawEnd = rawStringEnd(text, end);
    if (rawEnd !== undefined) this.kind = Kind.Literal;
    return rawEnd ?? wordEnd(codes, end + 1);
  }

  private afterMark(start: number): number {
    const { text, codes } = this;
    const code = codes[start] ?? 0;
    const following = codes[start + 1] ?? 0;
    if (code === SLASH && following === SLASH) return this.found(SPACE, matchEnd(LINE_COMMENTS, text, start));
    if (code === QUOTE) return this.found(Kind.Literal, stringEnd(text, start));
    if (code === SLASH && following === Kind.Star)
      return this.found(SPACE, blockCommentEnd(text, start) ?? UNTERMINATED);
    if (code === Kind.Dollar && CLASSES[following] === WORD) return this.found(Kind.Word, wordEnd(codes, start + 1));
    if (code !== APOSTROPHE) return this.found(code, start + 1);
    const characterEnd = matchEnd(CHARACTER, text, start);
    if (characterEnd > start) return this.found(Kind.Literal, characterEnd);
    return this.found(Kind.Lifetime, wordEnd(codes, start + (text.startsWith('r#', start + 1) ? 3 : 1)));
  }

  private found(kind: number, end: number): number {
    this.kind = kind;
    return end;
  }
}

/** All files share one scanner, so that its buffers are allocated only once. */
const scanner = new Scanner();

/**
 * Splits text into tokens and pairs up the delimiters. This never fails, even on unclosed delimiters, strings or
 * comments.
 */
export function tokenize(text: string): Tokens {
  scanner.scan(text);
  return new Tokens(text, pairDelimiters(text, scanner), scanner.unterminated);
}
