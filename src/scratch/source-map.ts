import type { Edit } from '../rewrite/edits.js';
import { partitionPoint } from '../support/collections.js';
import type { Span } from '../syntax/lex/tokens.js';

/** One edit, as the span that it replaced in the old text and the span that it wrote in the new text. */
interface MappedEdit {
  old: Span;
  new: Span;
}

type Side = keyof MappedEdit;

function changesOf(edits: readonly Edit[]): MappedEdit[] {
  let growth = 0;
  return edits
    .toSorted((a, b) => a.start - b.start || a.end - b.end)
    .map(({ start, end, text }) => {
      const written = { start: start + growth, end: start + growth + text.length };
      growth += text.length - (end - start);
      return { old: { start, end }, new: written };
    });
}

/**
 * Maps the character at `offset` from the old text to the new, or the reverse. A character inside an edit maps to the
 * edit's whole span.
 */
function characterOn(to: Side, from: Side, changes: readonly MappedEdit[], offset: number): Span {
  const change = changes[partitionPoint(changes.length, (at) => (changes[at]?.[from].start ?? 0) <= offset) - 1];
  if (change && offset < change[from].end) return change[to];
  const start = change ? change[to].end + offset - change[from].end : offset;
  return { start, end: start + 1 };
}

function spanOn(to: Side, from: Side, changes: readonly MappedEdit[], { start, end }: Span): Span {
  const first = characterOn(to, from, changes, start);
  // Map the span's last character, not its end offset, so that text inserted right after the span stays outside the
  // span.
  return { start: first.start, end: end > start ? characterOn(to, from, changes, end - 1).end : first.start };
}

/** Converts spans between a file's original text and its text after any number of rounds of edits. */
export class SourceMap {
  constructor(private readonly rounds: readonly (readonly MappedEdit[])[] = []) {}

  /** Returns the map with one more round of edits. The edits' offsets refer to the text after all earlier rounds. */
  after(edits: readonly Edit[]): SourceMap {
    return new SourceMap([...this.rounds, changesOf(edits)]);
  }

  toOriginal(span: Span): Span {
    return this.rounds.reduceRight((result, changes) => spanOn('old', 'new', changes, result), span);
  }

  toEdited(span: Span): Span {
    return this.rounds.reduce((result, changes) => spanOn('new', 'old', changes, result), span);
  }
}
