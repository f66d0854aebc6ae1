// Unified diffs, computed from the edits instead of by comparing whole files.
import { diffArrays } from 'diff';
import type { Span } from '../syntax/lex/tokens.js';
import { applyEdits, type Edit } from './edits.js';

const CONTEXT = 3;
const MAX_EDIT_LENGTH = 2000;

/** Lines `from..to` of the old text are replaced by `added`. */
interface LineChange {
  from: number;
  to: number;
  added: string[];
}

function splitLines(text: string): string[] {
  return text.match(/[^\n]*\n|[^\n]+/g) ?? [];
}

/** The changes between two runs of lines. If they differ too much to compare quickly, all of them count as changed. */
function compare(removed: string[], added: string[], from: number): LineChange[] {
  const parts = diffArrays(removed, added, { maxEditLength: MAX_EDIT_LENGTH });
  if (!parts) return [{ from, to: from + removed.length, added }];
  let line = from;
  return parts.flatMap((part) => {
    const start = line;
    if (!part.added) line += part.value.length;
    return part.added || part.removed ? [{ from: start, to: line, added: part.added ? part.value : [] }] : [];
  });
}

/**
 * The lines that some edits change. Only the lines that the edits touch are compared, so the time stays linear in the
 * number of edits.
 */
function changesOf(text: string, lines: string[], edits: readonly Edit[]): LineChange[] {
  const clusters: (Span & { from: number; to: number; edits: Edit[] })[] = [];
  let line = 0;
  let offset = 0;
  const advanceTo = (target: number): void => {
    while (line < lines.length - 1 && offset + (lines[line]?.length ?? 0) <= target)
      offset += lines[line++]?.length ?? 0;
  };
  for (const edit of edits) {
    advanceTo(edit.start);
    let cluster = clusters.at(-1);
    if (!cluster || cluster.to <= line)
      clusters.push((cluster = { start: offset, end: offset, from: line, to: line, edits: [] }));
    advanceTo(edit.end);
    cluster.to = line + 1;
    cluster.end = offset + (lines[line]?.length ?? 0);
    cluster.edits.push(edit);
  }
  const changes: LineChange[] = [];
  for (const change of clusters.flatMap((one) =>
    compare(lines.slice(one.from, one.to), splitLines(applyEdits(text, one.edits, one)), one.from),
  )) {
    const previous = changes.at(-1);
    if (previous?.to !== change.from) changes.push(change);
    else {
      previous.to = change.to;
      for (const added of change.added) previous.added.push(added);
    }
  }
  return changes;
}

/** Edits of whole lines that turn one text into another. */
export function editsBetween(before: string, after: string): Edit[] {
  const lines = splitLines(before);
  const offsets = [0];
  for (const line of lines) offsets.push((offsets.at(-1) ?? 0) + line.length);
  return compare(lines, splitLines(after), 0).map(({ from, to, added }) => ({
    start: offsets[from] ?? 0,
    end: offsets[to] ?? 0,
    text: added.join(''),
  }));
}

/**
 * A file name as git writes it in a diff: quoted if it has special characters, and followed by a tab if it has a space.
 */
function headerName(name: string): string {
  const escape = (character: string): string =>
    [...Buffer.from(character)].map((byte) => `\\${byte.toString(8).padStart(3, '0')}`).join('');
  const escaped = name.replace(/["\\]/g, '\\$&').replace(/[\p{Cc}\p{Bidi_Control}]/gu, escape);
  return escaped !== name ? `"${escaped}"` : name.includes(' ') ? `${name}\t` : name;
}

function marked(mark: string, lines: string[]): string {
  return lines.map((line) => mark + (line.endsWith('\n') ? line : `${line}\n\\ No newline at end of file\n`)).join('');
}

/** A unified diff of one file, fit for `git apply` and `patch -p1`. The edits must be sorted. */
export function unifiedDiff(name: string, text: string, edits: readonly Edit[], isNew = false): string {
  const lines = splitLines(text);
  const hunks: LineChange[][] = [];
  for (const change of changesOf(text, lines, edits)) {
    const hunk = hunks.at(-1);
    if (hunk && change.from - (hunk.at(-1)?.to ?? 0) <= 2 * CONTEXT) hunk.push(change);
    else hunks.push([change]);
  }
  const range = (start: number, count: number): string => `${count === 0 ? start : start + 1},${count}`;
  let output = `--- ${isNew ? '/dev/null' : headerName(`a/${name}`)}\n+++ ${headerName(`b/${name}`)}\n`;
  let growth = 0;
  for (const hunk of hunks) {
    const start = Math.max(0, (hunk[0]?.from ?? 0) - CONTEXT);
    const end = Math.min(lines.length, (hunk.at(-1)?.to ?? 0) + CONTEXT);
    const newStart = start + growth;
    let body = '';
    let line = start;
    for (const { from, to, added } of hunk) {
      body += marked(' ', lines.slice(line, from)) + marked('-', lines.slice(from, to)) + marked('+', added);
      growth += added.length - (to - from);
      line = to;
    }
    output += `@@ -${range(start, end - start)} +${range(newStart, end + growth - newStart)} @@\n${body}${marked(' ', lines.slice(line, end))}`;
  }
  return output;
}
