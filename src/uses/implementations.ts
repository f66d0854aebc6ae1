import { definitionsAt } from '../resolve/definitions.js';
import type { Definition } from '../resolve/names.js';
import type { EnclosingContext } from '../resolve/enclosure.js';
import type { Scope } from '../resolve/scope.js';
import { descendants, pathsOf, plainName } from '../syntax/signature/ast.js';
import { headerOf, isTraitImpl } from '../syntax/signature/header.js';
import { wordBefore } from '../syntax/items/neighbours.js';
import { type Item, itemAt } from '../syntax/items/outline.js';
import type { DeclaredFunction } from './declared-function.js';
import { isExported } from './exports.js';
import { OccurrenceIndex } from './occurrence-index.js';
import { filesOfSiblingCrates, occurrencesIn } from './occurrences.js';
import { filesThatCanUse } from './search-area.js';

/** A method in an impl of a trait. */
export interface TraitImplMethod {
  item: Item;
  enclosure: EnclosingContext;
}

/**
 * The method declarations in trait impls, keyed by their trait. The key is `any-trait` if the trait cannot be resolved,
 * or if the method is in a macro's body and so may end up in any impl.
 */
const traitImplMethods = new OccurrenceIndex(({ source: { tokens }, token, enclosure }): (Item | 'any-trait')[] => {
  const { container, scope } = enclosure;
  if (wordBefore(tokens, token) !== 'fn' || !container) return [];
  if (container.kind === 'trait' || (container.kind === 'impl' && !isTraitImpl(container))) return [];
  const path = container.kind === 'impl' ? headerOf(container)?.trait : undefined;
  const traits = path && definitionsAt(scope, path);
  if (!traits || traits.some(({ kind }) => kind === 'unknown')) return ['any-trait'];
  return traits.flatMap((found) => (found.kind === 'item' ? [found.item] : []));
});

/**
 * The methods in the workspace that implement a trait's method. Impls of a trait that cannot be resolved are included.
 */
export function implementationsOf(fn: DeclaredFunction): TraitImplMethod[] {
  const { container: trait, item } = fn;
  if (trait?.kind !== 'trait') return [];
  const declarations = traitImplMethods.find(filesThatCanUse(fn), item.name, [trait, 'any-trait']);
  return [...declarations].flatMap(({ source, token, enclosure }) => {
    const method = itemAt(source.tokens, token);
    return method ? [{ item: method, enclosure }] : [];
  });
}

/** Whether an impl may apply to another crate's type, as `impl<T> Trait for T` and `impl<T> Trait for Box<T>` do. */
function mayCoverForeignTypes(impl: Item): boolean {
  const { type, generics } = headerOf(impl) ?? {};
  const isWrapper = type?.kind !== 'path' || ['Box', 'Pin'].includes(type.segments.at(-1)?.name ?? '');
  const candidates = isWrapper ? descendants(type) : [type];
  return !generics || candidates.some((one) => generics.params.some(({ name }) => name === plainName(one)));
}

/**
 * Whether a supertrait makes a trait sealed: downstream crates cannot name it, and no blanket impl gives it to their
 * types.
 */
function isSealingTrait(found: Definition): boolean {
  if (found.kind !== 'item' || isExported(found.scope, found.item)) return false;
  return occurrencesIn(filesOfSiblingCrates(found.scope.crate), found.item.name).every(({ source, token }) => {
    const item = itemAt(source.tokens, token);
    return item?.kind !== 'impl' || !mayCoverForeignTypes(item);
  });
}

/** Whether a downstream crate can implement a trait: the trait is exported, and no supertrait seals it. */
export function isImplementableDownstream(trait: Item, scope: Scope): boolean {
  const supertraits = pathsOf(headerOf(trait)?.supertraits ?? []);
  return isExported(scope, trait) && !supertraits.some((path) => definitionsAt(scope, path).every(isSealingTrait));
}
