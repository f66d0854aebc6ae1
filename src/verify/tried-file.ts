import { LineIndex } from '../findings/lines.js';
import type { Edit } from '../rewrite/edits.js';
import { partitionPoint } from '../support/collections.js';
import type { Span } from '../syntax/lex/tokens.js';
import type { RustcSpan } from '../toolchain/messages.js';

/** A place that rustc points at, in offsets of the unpatched file. */
export interface Mark extends Span {
  file: string;
  label: string;
  /** The code there, as rustc saw it. */
  text: string;
}

/** A file as rustc saw it, and the way back to the user's offsets. */
export class TriedFile {
  private readonly lines: LineIndex;
  /** Where each edit's text starts after the edits. */
  private readonly starts: number[] = [];

  constructor(
    readonly text: string,
    private readonly edits: readonly Edit[],
  ) {
    this.lines = new LineIndex(text);
    let growth = 0;
    for (const edit of edits) {
      this.starts.push(edit.start + growth);
      growth += edit.text.length - (edit.end - edit.start);
    }
  }

  mark(file: string, span: RustcSpan): Mark {
    const [start = 0, end = 0] = [span.byte_start, span.byte_end].map((byte) => this.lines.offsetOfByte(byte));
    return {
      file,
      start: this.original(start),
      end: this.original(end),
      label: span.label ?? '',
      text: this.text.slice(start, end),
    };
  }

  private original(offset: number): number {
    const index = partitionPoint(this.starts.length, (at) => (this.starts[at] ?? 0) <= offset) - 1;
    const edit = this.edits[index];
    if (!edit) return offset;
    const past = offset - (this.starts[index] ?? 0) - edit.text.length;
    return past < 0 ? edit.start : edit.end + past;
  }
}
