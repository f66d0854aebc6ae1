import { definitionsAt } from '../resolve/definitions.js';
import type { Definition } from '../resolve/names.js';
import type { Place } from '../resolve/place.js';
import { headerOf, isTraitImpl } from '../syntax/header.js';
import { type Item, itemAt } from '../syntax/outline.js';
import type { PlacedFunction } from './callee.js';
import { occurrencesIn } from './occurrences.js';
import { filesInSight } from './sight.js';

/** A method in an impl of a trait. */
export interface Implementation {
  item: Item;
  place: Place;
}

/** The methods in sight that implement a trait's method, or may: those of its name, but for impls of a known other trait. */
export function implementationsOf(fn: PlacedFunction): Implementation[] {
  const { container: trait, item } = fn;
  if (trait?.kind !== 'trait') return [];
  return occurrencesIn(filesInSight(fn), item.name).flatMap(({ source: { tokens }, token, place }) => {
    const method = tokens.is(token - 1, 'fn') ? itemAt(tokens, token) : undefined;
    const { container } = place;
    if (!method || !container || container.kind === 'trait' || (container.kind === 'impl' && !isTraitImpl(container)))
      return [];
    const path = container.kind === 'impl' ? headerOf(container)?.trait : undefined;
    const mayBe = (found: Definition): boolean =>
      found.kind === 'unknown' || (found.kind === 'item' && found.item === trait);
    return !path || definitionsAt(place.scope, path).some(mayBe) ? [{ item: method, place }] : [];
  });
}
