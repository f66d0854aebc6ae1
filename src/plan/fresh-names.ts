// Chooses names for new lifetimes and type parameters, so that they shadow no name that the code uses.
import { macrosUsedBy } from '../resolve/macros/lookup.js';
import { lookUpLexically } from '../resolve/names.js';
import type { EnclosingContext } from '../resolve/enclosure.js';
import type { RegionOrParam, Region } from '../resolve/types.js';
import { lifetimeNameFor, typeNameFor } from '../rewrite/name-choice.js';
import { namesArguments, regionsToName } from '../rules/captures/merge.js';
import { endOfMacroCall } from '../syntax/items/navigation.js';
import type { Item } from '../syntax/items/outline.js';
import { callsOfMacro } from '../uses/macro-calls.js';
import type { FunctionPatch } from './function-patch.js';

/**
 * Every name that an item uses, and every name that a macro may bring into it. Macro hygiene does not cover lifetimes
 * and types.
 */
function namesUsedBy(item: Item, enclosure: EnclosingContext): Set<string> {
  const ranges: Pick<Item, 'tokens' | 'first' | 'last'>[] = [item, ...macrosUsedBy(enclosure.scope, item)];
  for (const frame of enclosure.macros.filter((one) => one.kind === 'rule')) {
    for (const { source, token } of callsOfMacro(frame.scope, frame.definition).calls)
      ranges.push({ tokens: source.tokens, first: token, last: endOfMacroCall(source.tokens, token) });
  }
  return new Set(ranges.flatMap((range) => [...range.tokens.names(range.first, range.tokens.next(range.last))]));
}

/** Chooses a name for each of the given anonymous lifetimes of an impl. The result is keyed by `Region.key`. */
export function namesInImpl(impl: Item, enclosure: EnclosingContext, regions: readonly Region[]): Map<string, string> {
  const taken = namesUsedBy(impl, enclosure);
  const names = new Map<string, string>();
  for (const region of regions.toSorted((a, b) => a.start - b.start)) {
    const name = names.get(region.key) ?? lifetimeNameFor(region, (candidate) => taken.has(candidate));
    taken.add(name);
    names.set(region.key, name);
  }
  return names;
}

/** Names for a function's own anonymous lifetimes and `impl Trait` arguments. */
export function namesInFunction(
  { fn: { item, enclosure, outer }, signature, changes }: FunctionPatch,
  ofImpl: Iterable<string>,
): Map<RegionOrParam, string> {
  const names = new Map<RegionOrParam, string>();
  const regions = regionsToName(signature, changes).filter(({ owner }) => owner !== 'impl');
  const params = namesArguments(signature, changes) ? signature.params : [];
  if (regions.length + params.length === 0) return names;
  const taken = new Set([
    ...namesUsedBy(item, enclosure),
    ...(outer?.generics.params.map(({ name }) => name) ?? []),
    ...ofImpl,
  ]);
  const isTaken = (name: string): boolean =>
    taken.has(name) ||
    (!name.startsWith("'") &&
      (['type', 'value'] as const).some((namespace) => lookUpLexically(enclosure.scope, name, namespace).length > 0));
  const give = (leaf: RegionOrParam, name: string): void => {
    taken.add(name);
    names.set(leaf, name);
  };
  for (const region of regions) give(region, lifetimeNameFor(region, isTaken));
  for (const param of params) if (param.node) give(param, typeNameFor(param.node, isTaken));
  return names;
}
