// The `rewrite` folder decides which bytes change. Its functions take a parsed piece of code and return edits that keep
// its comments and layout. This file sorts edits and applies them to text.
import MagicString from 'magic-string';
import { type Edit, insertion, replacement } from '../syntax/edit.js';
import type { Span } from '../syntax/lex/tokens.js';

export { type Edit, insertion, replacement };

function shifted(edits: readonly Edit[], by: number): Edit[] {
  return edits.map(({ start, end, text }) => ({ start: start + by, end: end + by, text }));
}

/** Sorts edits and joins those that touch. Insertions at one offset keep their order. */
export function coalesce(edits: Iterable<Edit>): Edit[] {
  const joined: Edit[] = [];
  for (const edit of [...edits].sort((a, b) => a.start - b.start || a.end - b.end)) {
    const previous = joined.at(-1);
    if (previous && edit.start < previous.end) throw new Error(`two edits overlap at offset ${edit.start}`);
    if (previous?.end === edit.start)
      joined[joined.length - 1] = { start: previous.start, end: edit.end, text: previous.text + edit.text };
    else joined.push(edit);
  }
  return joined;
}

/** Applies edits to a text. If a span is given, only that part is returned, with the edits that lie inside it. */
export function applyEdits(
  text: string,
  edits: readonly Edit[],
  { start, end }: Span = { start: 0, end: text.length },
): string {
  const result = new MagicString(text.slice(start, end));
  // Going backwards is faster, because magic-string copies the text after each split.
  for (const edit of shifted(coalesce(edits.filter((one) => one.start >= start && one.end <= end)), -start).reverse()) {
    if (edit.start === edit.end) result.appendLeft(edit.start, edit.text);
    else if (edit.text === '') result.remove(edit.start, edit.end);
    else result.update(edit.start, edit.end, edit.text);
  }
  return result.toString();
}
