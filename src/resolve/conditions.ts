import { conditionOf, outerAttributes } from '../syntax/attributes.js';
import type { Item } from '../syntax/outline.js';
import { fileOf, type Place, placeOf } from './place.js';

/** The `cfg` conditions of an item and of all that is around it, up to the root of its crate. `#[test]` is one too. */
export function conditionsAround({ scope, parent, owner }: Place, item: Item | undefined): string[] {
  const isTest = item !== undefined && outerAttributes(item).some(({ name }) => name === 'test');
  const own = [item && conditionOf(item), isTest && 'cfg(test)'].flatMap((condition) => (condition ? [condition] : []));
  if (parent) return [...own, ...conditionsAround(parent, owner)];
  const { declaration } = scope;
  return scope.parent && declaration
    ? [...own, ...conditionsAround(placeOf(fileOf(scope.parent), declaration.keyword), declaration)]
    : own;
}
