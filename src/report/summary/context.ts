import type { Position, Report, TextEdit } from '../../findings/model.js';
import { partitionPoint } from '../../support/collections.js';

export interface SummaryOptions {
  /** `describe` is for a pull request, whose reader sees the patch applied. */
  mode: 'show' | 'check' | 'write' | 'describe';
  /** The paths that were written. */
  written: ReadonlySet<string>;
  /** Standard output has shown each finding already. */
  hasShownFindings: boolean;
  /** The compiler was asked. */
  isVerified: boolean;
  isTightening: boolean;
  /** No flag or path has narrowed the run to some rules or files, or set the edition. */
  isUnrestricted: boolean;
}

/** Gives the line that a position has for the reader: in the patched file once that is written, else as it was found. */
export type LineFinder = (path: string, position: Position) => number;

/** Tells on which line a position is once a file's edits have been made. */
function lineAfter(edits: readonly TextEdit[]): (position: Position) => number {
  let growth = 0;
  const totals = edits.map(({ start, end, text }) => (growth += text.split('\n').length - 1 - (end.line - start.line)));
  return ({ line, offset }) =>
    line + (totals[partitionPoint(edits.length, (at) => (edits[at]?.end.offset ?? 0) <= offset) - 1] ?? 0);
}

export function lineFinder({ files }: Report, { mode, written }: SummaryOptions): LineFinder {
  const patched = files.filter(({ path }) => mode === 'describe' || written.has(path));
  const byPath = new Map(patched.map(({ path, edits }) => [path, lineAfter(edits)]));
  return (path, position) => byPath.get(path)?.(position) ?? position.line;
}

/** Picks the form of a verb that fits the mode, such as "Would patch", "Patched" or "This change patches". */
export function inTense({ mode }: SummaryOptions, would: string, did: string, does: string): string {
  return mode === 'write' ? did : mode === 'describe' ? does : would;
}
