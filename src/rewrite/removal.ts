import { groupBy } from '../support/collections.js';
import { commentsIn, docMarkerOf } from '../syntax/comments.js';
import type { Import, UseNode } from '../syntax/imports.js';
import type { Item } from '../syntax/outline.js';
import type { Source } from '../syntax/source.js';
import { Kind, type Span } from '../syntax/tokens.js';
import { coalesce, type Edit, replacement } from './edits.js';
import { deleteCode } from './layout.js';

/** An item with its attributes and the doc comments above it. */
function extentOf({ code }: Source, { tokens, first, last }: Item): Span {
  const before = commentsIn(tokens, first > 0 ? tokens.end(first - 1) : 0, tokens.start(first));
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

/** Deletes items: whole lines where they have them to themselves, and a blank line that would be left doubled. */
function removeItems(source: Source, items: readonly Item[]): Edit[] {
  const { code } = source;
  const isBlank = (start: number, end: number): boolean => code.slice(start, end).trim() === '';
  const runs: Span[] = [];
  for (const extent of items.map((item) => extentOf(source, item)).sort((a, b) => a.start - b.start)) {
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

function isDead(node: UseNode, dead: ReadonlySet<UseNode>): boolean {
  return dead.has(node) || (node.children.length > 0 && node.children.every((child) => isDead(child, dead)));
}

/** Deletes the dead entries of a `use` group, and its braces where one entry is left. */
function prune(source: Source, node: UseNode, dead: ReadonlySet<UseNode>): Edit[] {
  const { tokens } = source;
  const { brace, children, last } = node;
  const living = children.filter((child) => !isDead(child, dead));
  const inner = living.flatMap((child) => prune(source, child, dead));
  const [only] = living;
  if (brace === undefined || !only || living.length === children.length) return inner;
  if (living.length === 1 && commentsIn(tokens, tokens.start(brace), tokens.end(last)).length === 0) {
    const isSelf = tokens.is(only.first, 'self') && tokens.kind(only.first + 1) !== Kind.PathSeparator;
    const opening = isSelf
      ? tokens.span(brace - 1, only.first)
      : { start: tokens.start(brace), end: tokens.start(only.first) };
    return [replacement(opening, ''), ...inner, { start: tokens.end(only.last), end: tokens.end(last), text: '' }];
  }
  const spans = children.flatMap((child, index): Span[] => {
    const next = children[index + 1];
    if (living.includes(child)) return [];
    // An entry goes with what follows it; those at the end go with what precedes them.
    if (next && child.first < (living.at(-1)?.first ?? 0))
      return [{ start: tokens.start(child.first), end: tokens.start(next.first) }];
    return [{ start: tokens.end(children[index - 1]?.last ?? brace), end: tokens.end(child.last) }];
  });
  return [...inner, ...coalesce(spans.map((span) => replacement(span, ''))).map((span) => deleteCode(source, span))];
}

function rootOf(node: UseNode): UseNode {
  return node.parent ? rootOf(node.parent) : node;
}

/** Deletes items and imports from one source. */
export function removeDeclarations(source: Source, items: readonly Item[], imports: readonly Import[]): Edit[] {
  const dead = new Set(imports.map(({ node }) => node));
  const trees = [...groupBy(imports, ({ item }) => item)].flatMap(([item, [first]]) =>
    first ? [{ item, root: rootOf(first.node) }] : [],
  );
  const whole = trees.filter(({ root }) => isDead(root, dead)).map(({ item }) => item);
  return [...removeItems(source, [...items, ...whole]), ...trees.flatMap(({ root }) => prune(source, root, dead))];
}
