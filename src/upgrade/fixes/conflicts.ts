// Fixes come from several rules and several builds, and all refer to the same text. This merges them.
import type { Fix, SourceEdit } from '../../rules/fix.js';
import type { FileSpan } from '../../scratch/diagnostic.js';
import { cached } from '../../support/collections.js';
import type { Span } from '../../syntax/lex/tokens.js';
import { inFile } from '../../syntax/source.js';

export function placeOf({ source, span }: Pick<Fix, 'source' | 'span'>): FileSpan {
  return { ...inFile(source, span), file: source.path };
}

/** The stretch from a fix's first edit to its last. */
export function extentOf({ source, span, edits }: Fix): FileSpan {
  const spans = edits.length > 0 ? edits : [span];
  const extent = { start: Math.min(...spans.map(({ start }) => start)), end: Math.max(...spans.map(({ end }) => end)) };
  return placeOf({ source, span: extent });
}

/** Whether two spans overlap or touch. */
export function touches(a: FileSpan, b: FileSpan): boolean {
  return a.file === b.file && a.start <= b.end && b.start <= a.end;
}

/** An insertion overlaps only an edit that replaces the text on both sides of it. */
function overlaps(a: Span, b: Span): boolean {
  return a.start < b.end && b.start < a.end;
}

export interface MergedFixes {
  fixes: Fix[];
  /** The fixes that collide with one of `fixes`. Another build must tell whether they are still needed. */
  deferred: Fix[];
}

/** Each fix once. Of two that collide, the earlier one wins. */
export function withoutConflicts(all: readonly Fix[]): MergedFixes {
  const merged: MergedFixes = { fixes: [], deferred: [] };
  const seen = new Set<string>();
  const takenByFile = new Map<string, (Span & { name: string; place: number })[]>();
  for (const fix of all) {
    const { name, source } = fix;
    const edits = fix.edits.map(({ start, end, text }) => inFile(source, { start, end, text }));
    const key = JSON.stringify([source.path, edits]);
    if (seen.has(key)) continue;
    seen.add(key);
    const place = placeOf(fix).start;
    const taken = cached(takenByFile, source.path, () => []);
    // Two expansions of a macro, or two builds, can ask for different fixes of the same place.
    const collides = taken.some(
      (other) => (other.name === name && other.place === place) || edits.some((edit) => overlaps(edit, other)),
    );
    merged[collides ? 'deferred' : 'fixes'].push(fix);
    if (!collides) taken.push(...edits.map((edit) => ({ ...edit, name, place })));
  }
  return merged;
}

/** The edits of some fixes, ordered so that insertions at one offset nest: inner ones close first, and outer ones open first. */
export function editsOfFixes(fixes: readonly Pick<Fix, 'edits'>[]): SourceEdit[] {
  const ranked = fixes.flatMap(({ edits }) => {
    const [first, last] = [Math.min(...edits.map(({ start }) => start)), Math.max(...edits.map(({ end }) => end))];
    return edits.map((edit) =>
      edit.start > first ? { edit, closes: 1, reach: first } : { edit, closes: 0, reach: last },
    );
  });
  return ranked.sort((a, b) => b.closes - a.closes || b.reach - a.reach).map(({ edit }) => edit);
}
