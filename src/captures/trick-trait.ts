// Recognises the Captures trick, which RFC 3498 describes: an empty trait that exists only to mention a lifetime.
//
//     trait Captures<'a> {}
//     impl<T: ?Sized> Captures<'_> for T {}
import { definitionsAt } from '../resolve/definitions.js';
import { moduleTreeOf } from '../resolve/module-tree.js';
import type { Definition } from '../resolve/names.js';
import { fileOf } from '../resolve/enclosure.js';
import type { Scope, ScopedItem } from '../resolve/scope.js';
import { cached } from '../support/collections.js';
import { type Header, type PathType, plainName } from '../syntax/signature/ast.js';
import { hasEmptyBody } from '../syntax/items/edit-points.js';
import { conditionOf } from '../syntax/items/attributes.js';
import { countGenerics, headerOf } from '../syntax/signature/header.js';
import { hasQualifier, type Item, itemAt } from '../syntax/items/outline.js';
import { occurrencesIn } from '../uses/occurrences.js';

function isUnbounded({ generics, supertraits }: Header): boolean {
  const bounds = [...supertraits, ...generics.predicates.flatMap((predicate) => predicate.bounds)];
  return bounds.every((bound) => bound.kind === 'trait' && bound.isRelaxed);
}

/**
 * Whether an impl applies to every type and to all arguments of its trait, like `impl<T: ?Sized> Captures<'_> for T`.
 */
function isBlanket(header: Header): boolean {
  const segment = header.trait?.segments.at(-1);
  if (!segment || !isUnbounded(header)) return false;
  const lifetimes = segment.lifetimes.map(({ name }) => name).filter((name) => name !== "'_");
  const used = [plainName(header.type), ...segment.types.map(plainName), ...lifetimes];
  return (
    new Set(used).size === used.length &&
    used.every((name) => header.generics.params.some((param) => param.name === name))
  );
}

function findBlanketImpl(trait: ScopedItem, files: readonly Scope[]): ScopedItem | undefined {
  for (const { source, token, enclosure } of occurrencesIn(files, trait.item.name)) {
    const item = itemAt(source.tokens, token);
    const header = item?.kind === 'impl' ? headerOf(item) : undefined;
    if (!item || !header?.trait || !isBlanket(header) || !['', conditionOf(trait.item)].includes(conditionOf(item)))
      continue;
    const isOfTrait = definitionsAt(enclosure.scope, header.trait).some(
      (found) => found.kind === 'item' && found.item === trait.item,
    );
    if (isOfTrait) return { item, scope: enclosure.scope };
  }
  return undefined;
}

const blanketImpls = new WeakMap<Item, ScopedItem | undefined>();

/**
 * The blanket impl of a trait that is the Captures trick, or undefined for any other definition. Such a trait has
 * generic parameters, and no items, supertraits or bounds.
 */
export function trickImplOf(definition: Definition): ScopedItem | undefined {
  if (definition.kind !== 'item' || definition.item.kind !== 'trait') return undefined;
  const { item, scope } = definition;
  return cached(blanketImpls, item, () => {
    if (!hasEmptyBody(item) || countGenerics(item).all === 0 || hasQualifier(item, 'unsafe')) return undefined;
    const header = headerOf(item);
    if (!header || !isUnbounded(header)) return undefined;
    return findBlanketImpl(definition, [fileOf(scope)]) ?? findBlanketImpl(definition, moduleTreeOf(scope.crate).files);
  });
}

/**
 * Whether a bound is the Captures trick. `assumed` means that it is named `Captures`, but its definition was not found.
 */
export function trickStatus(path: PathType, definitions: readonly Definition[]): 'yes' | 'assumed' | 'no' {
  const known = definitions.filter(({ kind }) => kind !== 'unknown');
  if (!known.every(trickImplOf)) return 'no';
  if (known.length === definitions.length) return 'yes';
  const segment = path.segments.at(-1);
  const names = [segment?.name, ...definitions.flatMap(({ via }) => via.map((step) => step.import.path.names.at(-1)))];
  return names.includes('Captures') && segment?.bindings.length === 0 && !segment.call ? 'assumed' : 'no';
}
