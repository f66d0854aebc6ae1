import { definitionsAt } from '../resolve/definitions.js';
import type { Definition } from '../resolve/names.js';
import type { Enclosure } from '../resolve/enclosure.js';
import type { Scope } from '../resolve/scope.js';
import { descendants, pathsOf, plainName } from '../syntax/signature/ast.js';
import { headerOf, isTraitImpl } from '../syntax/signature/header.js';
import { type Item, itemAt } from '../syntax/items/outline.js';
import type { DeclaredFunction } from './callee.js';
import { isExported } from './exports.js';
import { filesOfSiblingCrates, occurrencesIn } from './occurrences.js';
import { filesThatCanUse } from './search-area.js';

/** A method in an impl of a trait. */
export interface Implementation {
  item: Item;
  enclosure: Enclosure;
}

/** The methods in sight that implement a trait's method, or may: those of its name, but for impls of a known other trait. */
export function implementationsOf(fn: DeclaredFunction): Implementation[] {
  const { container: trait, item } = fn;
  if (trait?.kind !== 'trait') return [];
  return occurrencesIn(filesThatCanUse(fn), item.name).flatMap(({ source: { tokens }, token, enclosure }) => {
    const method = tokens.is(token - 1, 'fn') ? itemAt(tokens, token) : undefined;
    const { container } = enclosure;
    if (!method || !container || container.kind === 'trait' || (container.kind === 'impl' && !isTraitImpl(container)))
      return [];
    const path = container.kind === 'impl' ? headerOf(container)?.trait : undefined;
    const mayBe = (found: Definition): boolean =>
      found.kind === 'unknown' || (found.kind === 'item' && found.item === trait);
    return !path || definitionsAt(enclosure.scope, path).some(mayBe) ? [{ item: method, enclosure }] : [];
  });
}

/** Whether an impl of a trait can cover another crate's type: it is for a parameter, or for a pointer to one. */
function mayCoverOthers(impl: Item): boolean {
  const { type, generics } = headerOf(impl) ?? {};
  const isWrapper = type?.kind !== 'path' || ['Box', 'Pin'].includes(type.segments.at(-1)?.name ?? '');
  const candidates = isWrapper ? descendants(type) : [type];
  return !generics || candidates.some((one) => generics.params.some(({ name }) => name === plainName(one)));
}

function isSeal(found: Definition): boolean {
  if (found.kind !== 'item' || isExported(found.scope, found.item)) return false;
  return occurrencesIn(filesOfSiblingCrates(found.scope.crate), found.item.name).every(({ source, token }) => {
    const item = itemAt(source.tokens, token);
    return item?.kind !== 'impl' || !mayCoverOthers(item);
  });
}

/** Whether another crate can implement a trait: it can name it, and every supertrait too. */
export function isImplementableDownstream(trait: Item, scope: Scope): boolean {
  const supertraits = pathsOf(headerOf(trait)?.supertraits ?? []);
  return isExported(scope, trait) && !supertraits.some((path) => definitionsAt(scope, path).every(isSeal));
}
