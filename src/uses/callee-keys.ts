// The keys under which a `MentionTable` files the uses of functions. They only narrow the search: `refersTo` makes the final
// decision, and every occurrence that it would accept for a function must have one of the keys of `keysToFind`.
import { isInMacroDefinition } from '../resolve/enclosure.js';
import { resolvePath } from '../resolve/names.js';
import { followsDot } from '../syntax/items/neighbours.js';
import type { Item } from '../syntax/items/outline.js';
import { pathEndingAt, type SimplePath } from '../syntax/items/simple-path.js';
import { selfTypeAt, soleCallee, typeOfImpl } from './callee.js';
import type { DeclaredFunction } from './declared-function.js';
import type { Occurrence } from './occurrences.js';

/**
 * An item is the free function that an occurrence resolves to, or the type before the `::` of a method's path.
 * `unsure` is on every occurrence that does not resolve to exactly one item.
 */
export type CalleeKey = Item | 'any-function' | 'any-method' | 'unsure';

function mayBeFreeFunction({ enclosure }: Occurrence, path: SimplePath): boolean {
  if (path.names[0] === 'Self') return false;
  return (
    isInMacroDefinition(enclosure) ||
    resolvePath(enclosure.scope, path, 'value').some(({ kind }) => kind === 'unknown' || kind === 'item')
  );
}

/** The types whose method `Type::name` may be. */
function methodKeysOf({ enclosure }: Occurrence, path: SimplePath): CalleeKey[] {
  const names = path.names.slice(0, -1);
  if (names.length === 0) return [];
  if (names.join() === 'Self') return [selfTypeAt(enclosure) ?? 'any-method'];
  const types = resolvePath(enclosure.scope, { ...path, names });
  if (types.some((type) => type.kind === 'unknown' || (type.kind === 'item' && type.item.kind === 'alias')))
    return ['any-method'];
  return types.flatMap((type) => (type.kind === 'item' ? [type.item] : []));
}

export function calleeKeysOf(occurrence: Occurrence): CalleeKey[] {
  const { tokens } = occurrence.source;
  const callee = soleCallee(occurrence);
  if (callee) return [callee];
  const path = followsDot(tokens, occurrence.token) ? undefined : pathEndingAt(tokens, occurrence.token);
  if (!path) return ['unsure', 'any-method'];
  const asFunction: CalleeKey[] = mayBeFreeFunction(occurrence, path) ? ['any-function'] : [];
  return ['unsure', ...asFunction, ...methodKeysOf(occurrence, path)];
}

/** The keys of the occurrences that may be uses of a function. No occurrence has two of them. */
export function keysToFind({ item, container, enclosure }: DeclaredFunction): CalleeKey[] {
  if (!container) return [item, 'any-function'];
  const type = typeOfImpl(enclosure);
  return type ? [type, 'any-method'] : [item, 'unsure'];
}
