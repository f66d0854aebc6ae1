// Edits that delete whole items, imports and lint names, with the blank lines and separators that they leave behind.
import { groupBy } from '../support/collections.js';
import { entriesOfAttribute, gapBefore, openingOfSoleImport, spanOfAttribute } from '../syntax/items/edit-points.js';
import type { Attribute } from '../syntax/items/attributes.js';
import { commentsIn, docMarkerOf } from '../syntax/lex/comments.js';
import type { Import, UseNode } from '../syntax/items/imports.js';
import type { Item } from '../syntax/items/outline.js';
import type { Source } from '../syntax/source.js';
import type { Span } from '../syntax/lex/tokens.js';
import { type Edit, replacement } from './edits.js';
import { removeFromList } from './layout.js';

/** The span of an item, with its attributes and the doc comments above it. */
function extentOf({ code }: Source, { tokens, first, last }: Item): Span {
  const gap = gapBefore(tokens, first);
  const before = commentsIn(tokens, gap.start, gap.end);
  const doc = before.find((comment) => ['///', '/**'].includes(docMarkerOf(code, comment) ?? ''));
  return { start: doc?.start ?? tokens.start(first), end: tokens.end(last) };
}

function lineStart(code: string, offset: number): number {
  const start = offset === 0 ? 0 : code.lastIndexOf('\n', offset - 1) + 1;
  return start === 0 && code.startsWith('\uFEFF') ? Math.min(1, offset) : start;
}

function lineEnd(code: string, offset: number): number {
  return code.indexOf('\n', offset) + 1 || code.length;
}

/**
 * Deletes spans of code. A line that becomes empty is deleted too, and so is one of two blank lines that would end up
 * adjacent.
 */
function removeLines(source: Source, extents: Span[]): Edit[] {
  const { code } = source;
  const isBlank = (start: number, end: number): boolean => code.slice(start, end).trim() === '';
  const runs: Span[] = [];
  for (const extent of extents.sort((a, b) => a.start - b.start)) {
    const previous = runs.at(-1);
    if (previous && isBlank(previous.end, extent.start)) previous.end = extent.end;
    else runs.push(extent);
  }
  return runs.map((run) => {
    const start = lineStart(code, run.start);
    const end = lineEnd(code, run.end);
    if (!isBlank(run.end, end))
      return { start: run.start, end: end - code.slice(run.end, end).trimStart().length, text: '' };
    if (!isBlank(start, run.start))
      return { start: start + code.slice(start, run.start).trimEnd().length, end: run.end, text: '' };
    const above = code.slice(lineStart(code, Math.max(0, start - 1)), start);
    const below = code.slice(end, lineEnd(code, end));
    if (below !== '' && below.trim() === '' && /(^|\{)$/.test(above.trim()))
      return { start, end: end + below.length, text: '' };
    const isLast = below === '' || below.trim().startsWith('}');
    return {
      start: isLast && above.endsWith('\n') && above.trim() === '' ? start - above.length : start,
      end,
      text: '',
    };
  });
}

function isUnused(node: UseNode, unused: ReadonlySet<UseNode>): boolean {
  return unused.has(node) || (node.children.length > 0 && node.children.every((child) => isUnused(child, unused)));
}

/** Deletes the unused entries of a `use a::{..}` group, and its braces if only one entry is left. */
function prune(source: Source, node: UseNode, unused: ReadonlySet<UseNode>): Edit[] {
  const { tokens } = source;
  const { brace, children, last } = node;
  const kept = children.filter((child) => !isUnused(child, unused));
  const inner = kept.flatMap((child) => prune(source, child, unused));
  const [only] = kept;
  if (brace === undefined || !only || kept.length === children.length) return inner;
  if (kept.length === 1 && commentsIn(tokens, tokens.start(brace), tokens.end(last)).length === 0) {
    const opening = openingOfSoleImport(tokens, brace, only);
    return [replacement(opening, ''), ...inner, { start: tokens.end(only.last), end: tokens.end(last), text: '' }];
  }
  const spans = new Map(children.map((child) => [child, tokens.span(child.first, child.last)]));
  const removed = [...spans].flatMap(([child, span]) => (kept.includes(child) ? [] : [span]));
  return [...inner, ...removeFromList(source, [...spans.values()], removed)];
}

function rootOf(node: UseNode): UseNode {
  return node.parent ? rootOf(node.parent) : node;
}

/** Deletes items and imports from one source. */
export function removeDeclarations(source: Source, items: readonly Item[], imports: readonly Import[]): Edit[] {
  const unused = new Set(imports.map(({ node }) => node));
  const trees = [...groupBy(imports, ({ item }) => item)].flatMap(([item, [first]]) =>
    first ? [{ item, root: rootOf(first.node) }] : [],
  );
  const whole = trees.filter(({ root }) => isUnused(root, unused)).map(({ item }) => item);
  return [
    ...removeLines(
      source,
      [...items, ...whole].map((item) => extentOf(source, item)),
    ),
    ...trees.flatMap(({ root }) => prune(source, root, unused)),
  ];
}

/**
 * Removes the lint at token `name` from an attribute such as `#[expect(..)]`, or the whole attribute if that is its
 * only lint.
 */
export function removeLint(source: Source, attribute: Attribute, name: number): Edit[] {
  const { tokens } = attribute;
  const entries = entriesOfAttribute(attribute);
  const lints = entries.filter(({ start }) => !tokens.is(tokens.at(start), 'reason'));
  if (lints.length === 1) return removeLines(source, [spanOfAttribute(attribute)]);
  const removed = entries.filter(({ start }) => start === tokens.start(name));
  return removeFromList(source, entries, removed);
}
