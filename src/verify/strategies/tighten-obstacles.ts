import { conditionsAround } from '../../resolve/conditions.js';
import { macrosUsedBy } from '../../resolve/macros/lookup.js';
import { type Definition, lookUpLexically } from '../../resolve/names.js';
import { isInMacroDefinition } from '../../resolve/enclosure.js';
import type { Crate } from '../../resolve/scope.js';
import { groupBy, unique } from '../../support/collections.js';
import type { RpitFunction } from '../../scan/rpit-function.js';
import { conditionOf, hasCfgWithin } from '../../syntax/items/attributes.js';
import { namesAfterName } from '../../syntax/items/navigation.js';
import { typeOfImpl } from '../../uses/callee.js';
import { methodsNamed } from '../../uses/occurrences.js';
import { unsafeCodeReachedFrom } from '../../uses/unsafe-code.js';

function dependsOnCfg(definitions: readonly Definition[]): boolean {
  return (
    definitions.length > 1 || definitions.some(({ via }) => via.some((step) => conditionOf(step.import.item) !== ''))
  );
}

/** Whether some type in the crate defines the method `name` more than once, under different `cfg` conditions. */
function hasMethodPerCfg(crate: Crate, name: string): boolean {
  const conditional = methodsNamed(crate, name).filter(
    ({ item, enclosure }) => conditionsAround(enclosure, item).length > 0,
  );
  return [...groupBy(conditional, ({ enclosure }) => typeOfImpl(enclosure)?.name)].some(
    ([type, methods]) =>
      type !== undefined &&
      unique(methods.map(({ item, enclosure }) => conditionsAround(enclosure, item).join())).length > 1,
  );
}

/**
 * Why a function's body may borrow differently in a configuration that we did not build. Undefined if we see no reason.
 */
export function whyBodyMayVary(fn: RpitFunction, unreachedNames: ReadonlySet<string>): string | undefined {
  const { item, enclosure } = fn;
  if (isInMacroDefinition(enclosure)) return 'a macro writes it, and other calls of the macro may borrow more';
  const hasDefinitionPerCfg = (name: string): boolean =>
    (['type', 'value'] as const).some((namespace) => dependsOnCfg(lookUpLexically(enclosure.scope, name, namespace)));
  const varies = (name: string): boolean =>
    /^cfg_(if|select|match)$/.test(name) ||
    unreachedNames.has(name) ||
    hasDefinitionPerCfg(name) ||
    hasMethodPerCfg(enclosure.scope.crate, name);
  const dependsOnBuild = [item, ...macrosUsedBy(enclosure.scope, item)].some(
    ({ tokens, keyword, last }) =>
      hasCfgWithin(tokens, keyword, last) || [...namesAfterName(tokens, keyword, last)].some(varies),
  );
  return dependsOnBuild ? 'what it borrows may differ under another `cfg`' : undefined;
}

/**
 * Why narrowing a function's captures may be wrong even though the build passes. Undefined if we see no reason.
 * @param unreachedNames the names of the functions that no build has compiled
 */
export function obstacleToTightening(fn: RpitFunction, unreachedNames: ReadonlySet<string>): string | undefined {
  const variation = whyBodyMayVary(fn, unreachedNames);
  if (variation !== undefined) return variation;
  const unsafeItem = unsafeCodeReachedFrom(fn);
  const where =
    unsafeItem && unsafeItem !== fn.item && unsafeItem.name ? `\`${unsafeItem.name}\`, which it may use,` : 'it';
  return (
    unsafeItem &&
    `${where} has a raw pointer or \`unsafe\`, so a borrow that rustc sees no need for may keep memory alive`
  );
}
