// Small edits that preserve the code's comments, line breaks and indentation.
import { gapAfter, gapBefore } from '../syntax/items/edit-points.js';
import { commentsIn } from '../syntax/lex/comments.js';
import type { Source } from '../syntax/source.js';
import type { Span } from '../syntax/lex/tokens.js';
import { coalesce, type Edit, insertion, replacement } from './edits.js';

/**
 * The line break and indentation before a token, or undefined if it does not start a line. In a doctest they include
 * the `///`. Inserting them starts a new line in the same style.
 */
export function lineBreakBefore({ tokens, code, raw }: Source, index: number): string | undefined {
  const { start: from, end: start } = gapBefore(tokens, index);
  const lineBreak = /\r?\n[^\S\n]*$/.exec(code.slice(Math.max(from, start - 1024), start))?.[0];
  return lineBreak === undefined ? undefined : raw.slice(start - lineBreak.length, start);
}

/** The offset of the end of a token's line. Undefined if more code follows the token on that line. */
export function endOfLineAfter({ tokens, code }: Source, index: number): number | undefined {
  const gap = gapAfter(tokens, index);
  let from = gap.start;
  for (const next of [...commentsIn(tokens, from, gap.end), { start: gap.end, end: gap.end }]) {
    const lineBreak = code.slice(from, next.start).search(/\r?\n/);
    if (lineBreak >= 0) return from + lineBreak;
    from = next.end;
  }
  return undefined;
}

/** Deletes the code in a span but keeps the comments in it. The span must start and end at token boundaries. */
export function deleteCode(source: Source, span: Span): Edit {
  const { tokens, code, raw } = source;
  let kept = '';
  let pendingBreak = '';
  let from = span.start;
  for (const comment of commentsIn(tokens, span.start, span.end)) {
    const gapStart = from + code.slice(from, comment.start).trimEnd().length;
    const gap = raw.slice(gapStart, comment.start);
    kept += (gap.includes('\n') ? gap : pendingBreak || gap) + raw.slice(comment.start, comment.end);
    from = comment.end;
    // Whatever comes after a line comment needs a line of its own.
    const isLineComment = code.startsWith('//', comment.start);
    pendingBreak = isLineComment ? raw.slice(from, span.end - code.slice(from, span.end).trimStart().length) : '';
  }
  const following = tokens.at(span.end);
  const space = /^[ \t]*/.exec(code.slice(span.end, tokens.start(following)))?.[0] ?? '';
  if (!pendingBreak || /[\r\n]/.test(code.charAt(span.end + space.length))) return replacement(span, kept);
  return { start: span.start, end: span.end + space.length, text: kept + pendingBreak };
}

export function parenthesize({ start, end }: Span): Edit[] {
  return [insertion(start, '('), insertion(end, ')')];
}

export function unparenthesize({ code }: Source, { start, end }: Span): Edit[] {
  return [
    { start, end: start + 1, text: /\w/.test(code.charAt(start - 1)) ? ' ' : '' },
    { start: end - 1, end, text: '' },
  ];
}

/**
 * Deletes some entries of a comma- or plus-separated sequence. Each is deleted with the separator after it or, if no
 * entry remains after it, with the separator before it.
 */
export function removeFromList(source: Source, entries: readonly Span[], removed: readonly Span[]): Edit[] {
  const lastKept = entries.findLastIndex((entry) => !removed.includes(entry));
  const spans = entries.flatMap((entry, index): Span[] => {
    if (!removed.includes(entry)) return [];
    return index < lastKept
      ? [{ start: entry.start, end: entries[index + 1]?.start ?? entry.end }]
      : [{ start: entries[index - 1]?.end ?? entry.start, end: entry.end }];
  });
  return coalesce(spans.map((span) => replacement(span, ''))).map((span) => deleteCode(source, span));
}
