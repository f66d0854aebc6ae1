import { codeStart } from './preamble.js';
import type { Span, Tokens } from './tokens.js';

/**
 * The offset after the block comment that begins at `start`, allowing for nested comments. Undefined if the comment is
 * never closed.
 */
export function blockCommentEnd(text: string, start: number): number | undefined {
  const marks = /\/\*|\*\//g;
  marks.lastIndex = start + 2;
  let depth = 1;
  for (let mark = marks.exec(text); mark; mark = marks.exec(text)) {
    depth += mark[0] === '/*' ? 1 : -1;
    if (depth === 0) return marks.lastIndex;
  }
  return undefined;
}

function lineEnd(text: string, from: number): number {
  const found = text.indexOf('\n', from);
  const end = found < 0 ? text.length : found;
  return text.endsWith('\r', end) ? end - 1 : end;
}

/** The comments that start within `start..end`. The lexer keeps none, so they are read from between the tokens. */
export function commentsIn(tokens: Tokens, start: number, end: number): Span[] {
  const { text } = tokens;
  const found: Span[] = [];
  for (let next = tokens.at(start); next <= tokens.count && tokens.end(next - 1) < end; next++) {
    const limit = Math.min(end, tokens.start(next));
    for (let at = next > 0 ? tokens.end(next - 1) : codeStart(text); at < limit;) {
      const mark = text[at] === '/' ? text[at + 1] : '';
      const after = mark === '/' ? lineEnd(text, at) : mark === '*' ? blockCommentEnd(text, at) : undefined;
      if (after !== undefined && at >= start) found.push({ start: at, end: after });
      at = after ?? at + 1;
    }
  }
  return found;
}

/** The marker of a doc comment: `///`, `/**`, `//!` or `/*!`. Undefined for an ordinary comment. */
export function docMarkerOf(text: string, { start }: Span): string | undefined {
  return /^(\/\/\/(?!\/)|\/\/!|\/\*\*(?![*/])|\/\*!)/.exec(text.slice(start, start + 4))?.[0];
}
