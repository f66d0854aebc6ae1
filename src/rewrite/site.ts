// Edits the bounds of one `impl Trait`. Most of the work is about parentheses: `&impl A` needs them once it has a
// second bound, and `unused_parens` warns when `&(impl A)` has only one.
import { lastTokenOf, plusBefore } from '../syntax/items/edit-points.js';
import { type Bound, type BoundedType, childrenOf, type Type } from '../syntax/signature/ast.js';
import type { Source } from '../syntax/source.js';
import { Kind } from '../syntax/lex/tokens.js';
import { type Edit, insertion, replacement } from './edits.js';
import { deleteCode, endOfLineAfter, lineBreakBefore, parenthesize, unparenthesize } from './layout.js';

export interface ImplTraitBoundsChange {
  node: BoundedType;
  /** The whole type that contains `node`. */
  root: Type;
  drop: readonly Bound[];
  /** A `use<..>` to add. */
  useBound: string | undefined;
}

/** The types around `node`, nearest first. */
function ancestorsOf(root: Type, node: Type): Type[] {
  const inner = childrenOf(root).find((child) => child.start <= node.start && node.end <= child.end);
  return root === node || !inner ? [] : [...ancestorsOf(inner, node), root];
}

function resultOf(type: Type | undefined): Type | undefined {
  return type?.kind === 'function'
    ? type.output
    : type?.kind === 'path'
      ? type.segments.at(-1)?.call?.output
      : undefined;
}

function isPointer(type: Type | undefined): boolean {
  return type?.kind === 'reference' || type?.kind === 'pointer';
}

/**
 * The type that a bound ends with, such as `dyn A` in `Fn() -> &dyn A`. A `+` after the bound would be parsed as part
 * of that type.
 */
function tailOf(type: Type | undefined): Type | undefined {
  const inner = type?.kind === 'reference' || type?.kind === 'pointer' ? type.inner : resultOf(type);
  return inner ? tailOf(inner) : type;
}

/** Adds a bound at the end, on a line of its own if the last bound has one. */
function append(source: Source, { bounds, end }: BoundedType, text: string): Edit {
  const { tokens } = source;
  const last = bounds.at(-1) ?? { start: end, end };
  const first = tokens.at(last.start);
  const beforePlus = bounds.length > 1 ? lineBreakBefore(source, plusBefore(tokens, last)) : undefined;
  const afterPlus = lineBreakBefore(source, first);
  if (end > last.end) return insertion(end, (afterPlus ?? ' ') + text);
  if (beforePlus !== undefined)
    return insertion(endOfLineAfter(source, lastTokenOf(tokens, last)) ?? end, `${beforePlus}+ ${text}`);
  return insertion(end, bounds.length > 1 && afterPlus !== undefined ? ` +${afterPlus}${text}` : ` + ${text}`);
}

/** Replaces a bound with text. Comments inside the bound are kept, after the text. */
function replaceBound(source: Source, bound: Bound, text: string): Edit {
  const deletion = deleteCode(source, bound);
  return replacement(deletion, text + deletion.text);
}

/** Deletes each run of adjacent bounds with the `+` before it or, for a run at the start, with the `+` after it. */
function removeBounds(source: Source, { bounds, start }: BoundedType, removed: ReadonlySet<Bound>): Edit[] {
  const { tokens, code } = source;
  const edits: Edit[] = [];
  bounds.forEach((bound, index) => {
    const next = bounds[index + 1];
    if (!removed.has(bound) || (next && removed.has(next))) return;
    const kept = bounds.slice(0, index).findLast((other) => !removed.has(other));
    const plus = tokens.at(bound.end);
    const deletion = deleteCode(
      source,
      kept ? { start: kept.end, end: bound.end } : { start: start + 'impl'.length, end: tokens.end(plus) },
    );
    const needsSpace = !kept && deletion.text === '' && /\S/.test(code.charAt(deletion.end));
    edits.push(needsSpace ? { ...deletion, text: ' ' } : deletion);
  });
  return edits;
}

/** Adds or removes the parentheses around the whole `impl Trait`. `isSingle` says that it will have just one bound. */
function parenthesisEdits(
  source: Source,
  { node, root }: ImplTraitBoundsChange,
  isSingle: boolean,
  inner: Edit[],
): Edit[] {
  const [parent, ...outer] = ancestorsOf(root, node);
  if (!isSingle && (isPointer(parent) || resultOf(parent) === node)) {
    const end = Math.max(node.end, ...inner.map((edit) => edit.end));
    return parenthesize({ start: node.start, end });
  }
  // Keep the parentheses in `Fn() -> (impl A) + B`, where they may be needed to separate the type from the outer `+`.
  const endsCall = parent !== undefined && outer.some((type) => resultOf(type) && tailOf(type) === parent);
  return isSingle && parent?.kind === 'parenthesized' && !endsCall ? unparenthesize(source, parent) : [];
}

function unparenthesizeBound(source: Source, { start, end }: Bound): Edit[] {
  const { tokens } = source;
  const first = tokens.at(start);
  if (tokens.kind(first) !== Kind.OpenParen || tokens.end(tokens.closer(first)) !== end) return [];
  const space = /\s/.test(source.code.charAt(start - 1)) ? '' : ' ';
  return [replacement(tokens.span(first), space), replacement(tokens.span(tokens.closer(first)), '')];
}

/** The edits that drop some bounds of an `impl Trait` and add its `use<..>`. */
export function editBounds(source: Source, change: ImplTraitBoundsChange): Edit[] {
  const { node, drop, useBound } = change;
  const { bounds } = node;
  const last = bounds.at(-1);
  if (!last) return [];
  // A new bound takes the place of a dropped one where it can, which preserves the layout.
  const replacements = new Map<Bound, string[]>();
  const needsTrait = !bounds.some((bound) => bound.kind === 'trait' && !drop.includes(bound));
  const replacedBySized = needsTrait ? drop.find(({ kind }) => kind === 'trait') : undefined;
  if (replacedBySized) replacements.set(replacedBySized, ['Sized']);
  if (useBound !== undefined && drop.includes(last))
    replacements.set(last, [...(replacements.get(last) ?? []), useBound]);
  const removed = new Set(drop.filter((bound) => !replacements.has(bound)));
  const remaining = bounds.filter((bound) => !removed.has(bound));
  const edits = [
    ...removeBounds(source, node, removed),
    ...[...replacements].map(([bound, texts]) => replaceBound(source, bound, texts.join(' + '))),
  ];

  const final = remaining.at(-1);
  const tail = final?.kind === 'trait' && !replacements.has(final) ? tailOf(final.path) : undefined;
  const hasTrailingPlus = source.tokens.kind(lastTokenOf(source.tokens, node)) === Kind.Plus;
  if (useBound !== undefined && !drop.includes(last)) {
    if (tail?.kind === 'dyn' || tail?.kind === 'impl') edits.push(...parenthesize(tail));
    edits.push(append(source, node, useBound));
  } else if (
    final !== last &&
    !hasTrailingPlus &&
    tail?.kind === 'parenthesized' &&
    tail.inner.kind === 'dyn' &&
    tail.inner.bounds.length === 1
  ) {
    edits.push(...unparenthesize(source, tail));
  }
  const isSingle = remaining.length === 1 && useBound === undefined && !hasTrailingPlus;
  // The parentheses in `(Fn() -> &T) + 'a` were needed only because of the `+`.
  if (
    isSingle &&
    final &&
    final.kind === 'trait' &&
    !replacements.has(final) &&
    !ancestorsOf(change.root, node).some(resultOf)
  )
    edits.push(...unparenthesizeBound(source, final));
  const around = parenthesisEdits(source, change, isSingle, edits);
  return [...edits, ...around];
}
