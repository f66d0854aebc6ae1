import { partitionPoint } from '../support/collections.js';
import type { Span } from '../syntax/lex/tokens.js';
import type { Excerpt, Position } from './model.js';

const EXCERPT_MARGIN = 100;

/** Converts between string offsets and lines, columns and bytes, in logarithmic time however long the lines are. */
export class LineIndex {
  private readonly lineStarts: number[];
  /**
   * Each run of non-ASCII characters, with two running totals up to its end: `bytes` is how many more UTF-8 bytes there
   * are than UTF-16 units, and `units` is how many more UTF-16 units than code points.
   */
  private readonly runs: { start: number; end: number; bytes: number; units: number }[] = [];

  constructor(readonly text: string) {
    this.lineStarts = [text.startsWith('\uFEFF') ? 1 : 0];
    for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) this.lineStarts.push(at + 1);
    if (Buffer.byteLength(text) === text.length) return;
    for (const { 0: run, index } of text.matchAll(/[^\p{ASCII}]{1,256}/gu)) {
      this.runs.push({ start: index, end: index + run.length, ...this.surplus(run, this.runs.at(-1)) });
    }
  }

  position(offset: number): Position {
    const line = Math.max(
      1,
      partitionPoint(this.lineStarts.length, (index) => (this.lineStarts[index] ?? 0) <= offset),
    );
    const lineStart = this.lineStarts[line - 1] ?? 0;
    const { bytes, units } = this.surplusAt(offset);
    return {
      line,
      column: Math.max(1, offset - lineStart - (units - this.surplusAt(lineStart).units) + 1),
      offset: offset + bytes,
    };
  }

  offsetOfByte(byte: number): number {
    return partitionPoint(this.text.length, (offset) => offset + this.surplusAt(offset).bytes < byte);
  }

  excerpt({ start, end }: Span): Excerpt {
    const { line } = this.position(start);
    const lineStart = this.lineStarts[line - 1] ?? 0;
    const lineEnd = this.lineStarts[line] ?? this.text.length;
    const siteEnd = Math.min(end, lineEnd, start + 2 * EXCERPT_MARGIN);
    const from = Math.max(lineStart, start - EXCERPT_MARGIN);
    const to = Math.min(lineEnd, siteEnd + EXCERPT_MARGIN);
    const part = (first: number, last: number): string =>
      this.text.slice(first, last).replace(/\r?\n$|\p{Surrogate}/gu, '');
    return {
      before: (from > lineStart ? '...' : '') + part(from, start),
      site: part(start, siteEnd),
      after: part(siteEnd, to) + (to < lineEnd - 2 ? '...' : ''),
    };
  }

  private surplus(run: string, { bytes, units } = { bytes: 0, units: 0 }): { bytes: number; units: number } {
    return { bytes: bytes + Buffer.byteLength(run) - run.length, units: units + run.length - Array.from(run).length };
  }

  private surplusAt(offset: number): { bytes: number; units: number } {
    const whole = partitionPoint(this.runs.length, (index) => (this.runs[index]?.end ?? 0) <= offset);
    return this.surplus(
      this.text.slice(Math.min(this.runs[whole]?.start ?? offset, offset), offset),
      this.runs[whole - 1],
    );
  }
}
