import { macrosUsedBy } from '../resolve/macros/lookup.js';
import { type Definition, lookUpLexically } from '../resolve/names.js';
import { isInMacroDefinition } from '../resolve/place.js';
import type { RpitFunction } from '../survey/rpit-function.js';
import { conditionOf, hasCfgWithin } from '../syntax/attributes.js';

function dependsOnCfg(definitions: readonly Definition[]): boolean {
  return (
    definitions.length > 1 || definitions.some(({ via }) => via.some((step) => conditionOf(step.import.item) !== ''))
  );
}

/**
 * Whether the compiler's word is enough to narrow a function's captures. It is not where a capture may be all that keeps
 * a pointer valid, nor where part of the body, or a twin of something that it names, is left out of this build.
 */
export function canTighten(fn: RpitFunction, unreachedNames: ReadonlySet<string>): boolean {
  const { item, place, placed, isInTrait, rules } = fn;
  if (placed.edition !== 2024 || isInTrait || !rules.has('overcapture') || isInMacroDefinition(place)) return false;
  const hasTwins = (name: string): boolean =>
    (['type', 'value'] as const).some((namespace) => dependsOnCfg(lookUpLexically(place.scope, name, namespace)));
  const isRisky = (name: string): boolean =>
    /^cfg_(if|select|match)$/.test(name) || unreachedNames.has(name) || hasTwins(name);
  return [item, ...macrosUsedBy(place.scope, item)].every(
    ({ tokens, first, keyword, last }) =>
      !tokens.names(first, last).has('unsafe') &&
      !hasCfgWithin(tokens, keyword, last) &&
      ![...tokens.names(keyword + 2, last)].some(isRisky),
  );
}
