import { TokenBuilder } from './token-builder.js';
import { Kind, Tokens } from './tokens.js';

const SLASH = 47;
const QUOTE = 34;
const APOSTROPHE = 39;
const BACKSLASH = 92;
const UNTERMINATED = -1;

const ASCII_WORD = Uint8Array.from({ length: 128 }, (_, code) => Number(/\w/.test(String.fromCharCode(code))));

/** The white space of Rust beyond ASCII, and the byte-order mark. */
function isWideSpace(code: number): boolean {
  return code === 0xfeff || code === 0x85 || code === 0x200e || code === 0x200f || code === 0x2028 || code === 0x2029;
}

function isWordCode(code: number): boolean {
  return code < 128 ? ASCII_WORD[code] === 1 : code >= 128 && !isWideSpace(code);
}

function wordEnd(text: string, from: number): number {
  let at = from;
  while (at < text.length && isWordCode(text.charCodeAt(at))) at++;
  return at;
}

function lineEnd(text: string, from: number): number {
  const end = text.indexOf('\n', from);
  return end < 0 ? text.length : text.charCodeAt(end - 1) === 13 ? end - 1 : end;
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

function stringEnd(text: string, quote: number): number {
  for (let at = quote + 1; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) return at + 1;
    if (code === BACKSLASH) at++;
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

const CHARACTER = /'(?:\\.[^'\n]{0,16}|[^\\'])'/uy;

function characterEnd(text: string, start: number): number | undefined {
  CHARACTER.lastIndex = start;
  return CHARACTER.test(text) ? CHARACTER.lastIndex : undefined;
}

function scan(text: string, builder: TokenBuilder): void {
  let at = /^\uFEFF?#!(?!\s*(\[|\/[/*]))/.test(text) ? lineEnd(text, 0) : 0;
  while (at < text.length) {
    const code = text.charCodeAt(at);
    if (code <= 32 || (code >= 128 && isWideSpace(code))) {
      at++;
      continue;
    }
    const following = text.charCodeAt(at + 1);
    let kind: number = code;
    let end = at + 1;
    if (isWordCode(code) || (code === Kind.Dollar && isWordCode(following))) {
      kind = code >= 48 && code <= 57 ? Kind.Literal : Kind.Word;
      end = wordEnd(text, at + 1);
      const after = text.charCodeAt(end);
      if ((after === QUOTE || after === Kind.Hash) && /^[bc]?r$/.test(text.slice(at, end))) {
        const rawEnd = rawStringEnd(text, end);
        if (rawEnd !== undefined) kind = Kind.Literal;
        end = rawEnd ?? wordEnd(text, end + 1);
      }
    } else if (code === SLASH && (following === SLASH || following === Kind.Star)) {
      kind = Kind.None;
      end = following === SLASH ? lineEnd(text, at) : blockCommentEnd(text, at);
    } else if (code === QUOTE) {
      kind = Kind.Literal;
      end = stringEnd(text, at);
    } else if (code === APOSTROPHE) {
      const literalEnd = characterEnd(text, at);
      kind = literalEnd === undefined ? Kind.Lifetime : Kind.Literal;
      end = literalEnd ?? wordEnd(text, text.startsWith('r#', at + 1) ? at + 3 : at + 1);
    } else if (code === Kind.Colon && following === Kind.Colon) {
      kind = Kind.PathSeparator;
      end++;
    } else if (following === Kind.Greater && (code === Kind.Minus || code === Kind.Equals)) {
      kind = code === Kind.Minus ? Kind.Arrow : Kind.FatArrow;
      end++;
    }
    if (end === UNTERMINATED) {
      builder.columns.unterminated = at;
      return;
    }
    if (kind === Kind.None) builder.columns.comments.push(at, end);
    else builder.add(kind, at, end);
    at = end;
  }
}

/** Splits any text into tokens with paired delimiters. It never fails: see TokenBuilder for unbalanced text. */
export function tokenize(text: string): Tokens {
  let builder = new TokenBuilder(text, false);
  scan(text, builder);
  if (!builder.finish()) {
    builder = new TokenBuilder(text, true);
    scan(text, builder);
    builder.finish();
  }
  return new Tokens(text, builder.columns);
}
