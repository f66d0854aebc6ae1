import { Kind, type Span, type Tokens } from './tokens.js';

/** A piece of a string's value. The span is where that piece is written in the file. */
export interface StringPiece extends Span {
  text: string;
  /**
   * Whether the piece is written as it is, written as an escape like `\n`, or produced by a macro that we cannot
   * evaluate.
   */
  kind: 'verbatim' | 'escape' | 'unknown';
}

/**
 * One part of a string built with `concat!`: a literal, an `env!`, an `include_str!`, or something unknown. Numbers are
 * token indices.
 */
export type StringPart =
  | { kind: 'literal'; runs: StringPiece[] }
  | { kind: 'env'; name: string; span: Span }
  | { kind: 'include'; argument: number; span: Span }
  | { kind: 'unknown'; span: Span };

const ESCAPE = /\\(?:x(\p{AHex}{2})|u\{((?:\p{AHex}_*){1,6})\}|\r?\n[ \t\r\n]*|([^]))/gu;
const NAMED_ESCAPES = new Map(Object.entries({ n: '\n', r: '\r', t: '\t', 0: '\0' }));
const MAX_CONCAT_DEPTH = 16;

function valueOfEscape([, byte, point, letter = '']: RegExpMatchArray): string {
  const digits = byte ?? point?.replaceAll('_', '');
  if (digits === undefined) return NAMED_ESCAPES.get(letter) ?? letter;
  return String.fromCodePoint(Math.min(parseInt(digits, 16), 0x10ffff));
}

export function verbatimPiece(text: string, start: number, end: number): StringPiece {
  return { kind: 'verbatim', text: text.slice(start, end), start, end };
}

export function textOf(runs: readonly StringPiece[]): string {
  return runs.map(({ text }) => text).join('');
}

/** The value of a string literal; undefined for any other token. */
function piecesOf(tokens: Tokens, index: number): StringPiece[] | undefined {
  const opening = tokens.kind(index) === Kind.Literal ? /^(r#*)?"/.exec(tokens.spelling(index)) : null;
  if (!opening || tokens.start(index) === tokens.unterminated) return undefined;
  const start = tokens.start(index) + opening[0].length;
  const end = tokens.end(index) - (opening[1]?.length ?? 1);
  const runs: StringPiece[] = [];
  let from = start;
  for (const escape of opening[1] ? [] : tokens.text.slice(start, end).matchAll(ESCAPE)) {
    const at = start + escape.index;
    runs.push(verbatimPiece(tokens.text, from, at));
    from = at + escape[0].length;
    runs.push({ kind: 'escape', text: valueOfEscape(escape), start: at, end: from });
  }
  return [...runs, verbatimPiece(tokens.text, from, end)];
}

export function literalAt(tokens: Tokens, index: number): string | undefined {
  const runs = piecesOf(tokens, index);
  return runs && textOf(runs);
}

/** The parts of the string expression that starts at the token `first`. Nested `concat!` calls are flattened. */
export function stringPartsAt(tokens: Tokens, first: number, depth = 0): StringPart[] {
  const runs = piecesOf(tokens, first);
  if (runs) return [{ kind: 'literal', runs }];
  let name = first;
  while (tokens.kind(name) === Kind.PathSeparator || tokens.kind(name + 1) === Kind.PathSeparator) name++;
  const open = name + 2;
  if (tokens.kind(name + 1) !== Kind.Bang || !tokens.isOpener(open))
    return [{ kind: 'unknown', span: tokens.span(first) }];
  const span = tokens.span(first, tokens.closer(open));
  if (tokens.is(name, 'include_str')) return [{ kind: 'include', argument: open + 1, span }];
  if (tokens.is(name, 'env')) return [{ kind: 'env', name: literalAt(tokens, open + 1) ?? '', span }];
  if (!tokens.is(name, 'concat') || depth >= MAX_CONCAT_DEPTH) return [{ kind: 'unknown', span }];
  return tokens
    .split(open + 1, tokens.closer(open))
    .flatMap((operand) => stringPartsAt(tokens, operand.first, depth + 1));
}
