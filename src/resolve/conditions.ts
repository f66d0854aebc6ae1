import { conditionOf, outerAttributes } from '../syntax/items/attributes.js';
import type { Item } from '../syntax/items/outline.js';
import { fileOf, type EnclosingContext, enclosureOf } from './enclosure.js';

/**
 * The `cfg` conditions of an item and of everything that encloses it, up to the crate root. `#[test]` counts as
 * `cfg(test)`.
 */
export function conditionsAround({ scope, parent, owner }: EnclosingContext, item: Item | undefined): string[] {
  const isTest = item !== undefined && outerAttributes(item).some(({ name }) => name === 'test');
  const own = [item && conditionOf(item), isTest && 'cfg(test)'].flatMap((condition) => (condition ? [condition] : []));
  if (parent) return [...own, ...conditionsAround(parent, owner)];
  const { declaration } = scope;
  return scope.parent && declaration
    ? [...own, ...conditionsAround(enclosureOf(fileOf(scope.parent), declaration.keyword), declaration)]
    : own;
}
