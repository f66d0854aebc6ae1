import { trickStatus } from '../../captures/trick-trait.js';
import { definitionsAt } from '../../resolve/definitions.js';
import type { RpitFunction } from '../../scan/rpit-function.js';
import { descendants, pathsOf } from '../../syntax/signature/ast.js';
import { headerOf } from '../../syntax/signature/header.js';
import { type TraitImplMethod, implementationsOf } from '../../uses/implementations.js';
import { drops, type FunctionPatch } from '../function-patch.js';

function hasTrick({ item, enclosure }: TraitImplMethod): boolean {
  const bounds = descendants(headerOf(item)?.type).flatMap((type) => (type.kind === 'impl' ? type.bounds : []));
  return pathsOf(bounds).some((path) => trickStatus(path, definitionsAt(enclosure.scope, path)) !== 'no');
}

/**
 * The trait methods whose patch drops a Captures bound while an implementation of the method keeps its own. The
 * `refining_impl_trait` lint would then warn about that implementation.
 */
export function methodsWhoseImplsKeepBound(patches: readonly FunctionPatch[]): RpitFunction[] {
  const dropping = patches.filter((patch) => drops(patch, 'captures')).map(({ fn }) => fn);
  // A doctest can be parsed twice, so methods are compared by location and not by identity.
  const keyOf = ({ item, enclosure: { scope } }: TraitImplMethod): string =>
    `${scope.source.path}:${scope.source.offset}:${item.keyword}`;
  const cleanedUp = new Set(dropping.map(keyOf));
  return dropping.filter((fn) =>
    implementationsOf(fn).some((method) => !cleanedUp.has(keyOf(method)) && hasTrick(method)),
  );
}
