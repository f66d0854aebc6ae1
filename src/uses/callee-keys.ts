// The keys by which an `OccurrenceIndex` groups the uses of functions. They only narrow the search, and `refersTo`
// makes the final decision. So every occurrence that `refersTo` would accept for a function must have one of the keys
// that `keysToFind` returns for it.
import { isInMacroDefinition } from '../resolve/enclosure.js';
import { resolvePath } from '../resolve/names.js';
import { followsDot } from '../syntax/items/neighbours.js';
import type { Item } from '../syntax/items/outline.js';
import { pathEndingAt, type SimplePath } from '../syntax/items/simple-path.js';
import { selfTypeAt, soleCallee, typeOfImpl } from './callee.js';
import type { DeclaredFunction } from './declared-function.js';
import type { NameOccurrence } from './occurrences.js';

/**
 * What an occurrence of a function's name may refer to.
 * - An `Item` is the free function that it resolves to or, for `Type::name`, the type.
 * - `any-function` and `any-method` mean that it may be any free function, or any method, of that name.
 * - `unsure` is added to every occurrence that does not resolve to exactly one item.
 */
export type CalleeKey = Item | 'any-function' | 'any-method' | 'unsure';

function mayBeFreeFunction({ enclosure }: NameOccurrence, path: SimplePath): boolean {
  if (path.names[0] === 'Self') return false;
  return (
    isInMacroDefinition(enclosure) ||
    resolvePath(enclosure.scope, path, 'value').some(({ kind }) => kind === 'unknown' || kind === 'item')
  );
}

/** For a path `Type::name`, the types that `Type` may resolve to. */
function methodKeysOf({ enclosure }: NameOccurrence, path: SimplePath): CalleeKey[] {
  const names = path.names.slice(0, -1);
  if (names.length === 0) return [];
  if (names.join() === 'Self') return [selfTypeAt(enclosure) ?? 'any-method'];
  const types = resolvePath(enclosure.scope, { ...path, names });
  if (types.some((type) => type.kind === 'unknown' || (type.kind === 'item' && type.item.kind === 'alias')))
    return ['any-method'];
  return types.flatMap((type) => (type.kind === 'item' ? [type.item] : []));
}

export function calleeKeysOf(occurrence: NameOccurrence): CalleeKey[] {
  const { tokens } = occurrence.source;
  const callee = soleCallee(occurrence);
  if (callee) return [callee];
  const path = followsDot(tokens, occurrence.token) ? undefined : pathEndingAt(tokens, occurrence.token);
  if (!path) return ['unsure', 'any-method'];
  const asFunction: CalleeKey[] = mayBeFreeFunction(occurrence, path) ? ['any-function'] : [];
  return ['unsure', ...asFunction, ...methodKeysOf(occurrence, path)];
}

/** The keys to look up in order to find every possible use of a function. No occurrence has more than one of them. */
export function keysToFind({ item, container, enclosure }: DeclaredFunction): CalleeKey[] {
  if (!container) return [item, 'any-function'];
  const type = typeOfImpl(enclosure);
  return type ? [type, 'any-method'] : [item, 'unsure'];
}
