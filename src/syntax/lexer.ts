import { pairDelimiters, type TokenRows } from './delimiters.js';
import { Kind, Tokens } from './tokens.js';

const SLASH = 47;
const QUOTE = 34;
const APOSTROPHE = 39;
const BACKSLASH = 92;
const UNTERMINATED = -1;

/** What a character starts. Punctuation that is a token by itself has its own code. */
const SPACE = 0;
const WORD = Kind.Word;
const SPECIAL = 255;
const CLASSES = new Uint8Array(0x10000).fill(WORD).fill(SPACE, 0, 33);
for (const character of '!#%&()*+,.;<>?@[\\]^`{|}~\x7f') CLASSES[character.charCodeAt(0)] = character.charCodeAt(0);
for (const character of '/"\':-=$') CLASSES[character.charCodeAt(0)] = SPECIAL;
// The white space of Rust beyond ASCII and the byte-order mark; also no-break spaces, which rustc rejects but reads so.
for (const code of [0x85, 0x200e, 0x200f, 0x2028, 0x2029, 0xfeff, 0xa0, 0x202f, 0x3000]) CLASSES[code] = SPACE;

const CHARACTER = /'(?:\\.[^'\n]{0,16}|[^\\'])'/uy;
const SHEBANG = /^\uFEFF?#!(?!\s*(\[|\/[/*])).*/;

function wordEnd(codes: Uint16Array, from: number): number {
  let at = from;
  while (CLASSES[codes[at] ?? 0] === WORD) at++;
  return at;
}

function lineEnd(text: string, codes: Uint16Array, from: number): number {
  const found = text.indexOf('\n', from);
  const end = found < 0 ? text.length : found;
  return end - Number(codes[end - 1] === 13);
}

function blockCommentEnd(text: string, start: number): number {
  const marks = /\/\*|\*\//g;
  marks.lastIndex = start + 2;
  let depth = 1;
  for (let mark = marks.exec(text); mark; mark = marks.exec(text)) {
    depth += mark[0] === '/*' ? 1 : -1;
    if (depth === 0) return marks.lastIndex;
  }
  return UNTERMINATED;
}

function stringEnd(codes: Uint16Array, length: number, quote: number): number {
  for (let at = quote + 1; at < length; at += 1 + Number(codes[at] === BACKSLASH)) {
    if (codes[at] === QUOTE) return at + 1;
  }
  return UNTERMINATED;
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

/**
 * Reads tokens into rows of kind, start and end; a comment is a row of no kind. The loop for words and plain punctuation
 * is kept small and apart, because V8 optimises it anew each time that a branch in it is first taken.
 */
class Scanner implements TokenRows {
  rows: Int32Array = new Int32Array(3 * 4096);
  length = 0;
  unterminated: number | undefined;
  private text = '';
  /** The text's code units, and zeros after them. */
  private codes = new Uint16Array(0);
  private kind = 0;

  scan(text: string): void {
    if (this.codes.length < text.length + 4) this.codes = new Uint16Array(2 * text.length + 4);
    Buffer.from(this.codes.buffer).write(text, 'utf16le');
    this.codes.fill(0, text.length, text.length + 4);
    this.text = text;
    this.length = 0;
    this.unterminated = undefined;
    for (let at = SHEBANG.exec(text)?.[0].length ?? 0; at < text.length;) {
      if (this.length === this.rows.length) {
        const rows = new Int32Array(2 * this.length);
        rows.set(this.rows);
        this.rows = rows;
      }
      at = this.fill(at, text.length);
    }
  }

  /** Scans until the text ends or the rows are full. */
  private fill(from: number, limit: number): number {
    const { codes, rows } = this;
    let { length } = this;
    let at = from;
    while (at < limit && length < rows.length) {
      let kind = CLASSES[codes[at] ?? 0] ?? SPACE;
      let end = at + 1;
      if (kind !== SPACE) {
        if (kind === WORD) end = wordEnd(codes, end);
        const isDigit = (codes[at] ?? 0) < 58;
        if (kind === SPECIAL || (kind === WORD && (isDigit || ((codes[end] ?? 0) | 1) === Kind.Hash))) {
          end = this.special(at, end);
          kind = this.kind;
        }
        rows[length++] = kind;
        rows[length++] = at;
        rows[length++] = end;
      }
      at = end;
    }
    this.length = length;
    return at;
  }

  /** Sets `kind` for a token that takes more than a look at its first character, and returns its end. */
  private special(start: number, plainEnd: number): number {
    const end = CLASSES[this.codes[start] ?? 0] === WORD ? this.afterWord(start, plainEnd) : this.afterMark(start);
    if (end !== UNTERMINATED) return end;
    this.unterminated = start;
    this.kind = Kind.Literal;
    return this.text.length;
  }

  /** A number, or a word before `"` or `#`, which may be the prefix of a raw string or name. */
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
    if (code === SLASH && following === SLASH) return this.found(Kind.None, lineEnd(text, codes, start));
    if (code === Kind.Colon && following === Kind.Colon) return this.found(Kind.PathSeparator, start + 2);
    if (code === Kind.Minus && following === Kind.Greater) return this.found(Kind.Arrow, start + 2);
    if (code === Kind.Equals && following === Kind.Greater) return this.found(Kind.FatArrow, start + 2);
    if (code === QUOTE) return this.found(Kind.Literal, stringEnd(codes, text.length, start));
    if (code === SLASH && following === Kind.Star) return this.found(Kind.None, blockCommentEnd(text, start));
    if (code === Kind.Dollar && CLASSES[following] === WORD) return this.found(Kind.Word, wordEnd(codes, start + 1));
    if (code !== APOSTROPHE) return this.found(code, start + 1);
    CHARACTER.lastIndex = start;
    if (CHARACTER.test(text)) return this.found(Kind.Literal, CHARACTER.lastIndex);
    return this.found(Kind.Lifetime, wordEnd(codes, start + (text.startsWith('r#', start + 1) ? 3 : 1)));
  }

  private found(kind: number, end: number): number {
    this.kind = kind;
    return end;
  }
}

/** One for all files, so that its buffers are allocated once. */
const scanner = new Scanner();

/** Splits any text into tokens with paired delimiters. It never fails, whatever is left open. */
export function tokenize(text: string): Tokens {
  scanner.scan(text);
  return new Tokens(text, { ...pairDelimiters(text, scanner), unterminated: scanner.unterminated });
}
