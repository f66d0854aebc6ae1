import { type Bound, descendants, type Header, type Predicate } from '../syntax/signature/ast.js';
import { commentsIn } from '../syntax/lex/comments.js';
import { whereClauseOf } from '../syntax/items/edit-points.js';
import type { Item } from '../syntax/items/outline.js';
import type { Source } from '../syntax/source.js';
import type { Edit } from './edits.js';
import { deleteCode, removeFromList } from './layout.js';
import { editBounds } from './site.js';

/** Deletes predicates from a where clause, and the whole clause if none is left. */
function removeFromWhereClause(source: Source, item: Item, { type }: Header, emptied: readonly Predicate[]): Edit[] {
  const { tokens } = source;
  if (!type || emptied.length === 0) return [];
  const { whole, predicates: entries } = whereClauseOf(item, type);
  const removed = entries.filter((entry) =>
    emptied.some(({ subject }) => entry.start <= subject.start && subject.end <= entry.end),
  );
  if (removed.length < entries.length) return removeFromList(source, entries, removed);
  const end = tokens.start(item.body ?? item.last);
  const hasComments = commentsIn(tokens, type.end, end).length > 0;
  return [hasComments ? deleteCode(source, whole) : { start: type.end, end, text: ' ' }];
}

/** Deletes outlives bounds from a function's parameters, its where clause and its `impl Trait` arguments. */
export function removePredicateBounds(source: Source, item: Item, header: Header, dropped: readonly Bound[]): Edit[] {
  if (dropped.length === 0) return [];
  const { predicates, list } = header.generics;
  const droppedOf = (bounds: readonly Bound[]): Bound[] => bounds.filter((bound) => dropped.includes(bound));
  const touched = predicates.filter(({ bounds }) => droppedOf(bounds).length > 0);
  const emptied = touched.filter(({ bounds }) => droppedOf(bounds).length === bounds.length);
  const inline = emptied.filter(({ subject }) => subject.start < list.end);
  const inArguments = header.arguments.flatMap(({ type: root }) =>
    descendants(root).flatMap((node) =>
      node.kind === 'impl' && droppedOf(node.bounds).length > 0
        ? editBounds(source, { node, root, drop: droppedOf(node.bounds), useBound: undefined })
        : [],
    ),
  );
  return [
    ...touched
      .filter((one) => !emptied.includes(one))
      .flatMap(({ bounds }) => removeFromList(source, bounds, droppedOf(bounds))),
    ...inline.map(({ subject, bounds }) =>
      deleteCode(source, { start: subject.end, end: bounds.at(-1)?.end ?? subject.end }),
    ),
    ...inArguments,
    ...removeFromWhereClause(
      source,
      item,
      header,
      emptied.filter((one) => !inline.includes(one)),
    ),
  ];
}
