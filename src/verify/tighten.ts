import { conditionsAround } from '../resolve/conditions.js';
import { macrosUsedBy } from '../resolve/macros/lookup.js';
import { type Definition, lookUpLexically } from '../resolve/names.js';
import { isInMacroDefinition } from '../resolve/enclosure.js';
import type { Crate } from '../resolve/scope.js';
import { groupBy, unique } from '../support/collections.js';
import type { RpitFunction } from '../scan/rpit-function.js';
import { conditionOf, hasCfgWithin } from '../syntax/items/attributes.js';
import { typeOfImpl } from '../uses/callee.js';
import { methodsNamed } from '../uses/occurrences.js';
import { unsafeCodeReachedFrom } from '../uses/unsafe-code.js';

function dependsOnCfg(definitions: readonly Definition[]): boolean {
  return (
    definitions.length > 1 || definitions.some(({ via }) => via.some((step) => conditionOf(step.import.item) !== ''))
  );
}

/** Whether some type has one method of that name under one `cfg`, and another under another. */
function hasTwinMethods(crate: Crate, name: string): boolean {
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
 * Why the compiler's word is not enough to narrow a function's captures. It is not where a capture may be all that keeps
 * a pointer valid, nor where part of the body, or a twin of something that it names, is left out of this build.
 */
export function objectionToNarrowing(fn: RpitFunction, unreachedNames: ReadonlySet<string>): string | undefined {
  const { item, enclosure } = fn;
  if (isInMacroDefinition(enclosure)) return 'a macro writes it, and other calls of the macro may hold more';
  const hasTwins = (name: string): boolean =>
    (['type', 'value'] as const).some((namespace) => dependsOnCfg(lookUpLexically(enclosure.scope, name, namespace)));
  const varies = (name: string): boolean =>
    /^cfg_(if|select|match)$/.test(name) ||
    unreachedNames.has(name) ||
    hasTwins(name) ||
    hasTwinMethods(enclosure.scope.crate, name);
  const dependsOnBuild = [item, ...macrosUsedBy(enclosure.scope, item)].some(
    ({ tokens, keyword, last }) =>
      hasCfgWithin(tokens, keyword, last) || [...tokens.names(keyword + 2, last)].some(varies),
  );
  if (dependsOnBuild) return 'what it holds may differ under another `cfg`';
  const unchecked = unsafeCodeReachedFrom(fn);
  const where = unchecked && unchecked !== item && unchecked.name ? `\`${unchecked.name}\`, which it may use,` : 'it';
  return (
    unchecked &&
    `${where} has a raw pointer or \`unsafe\`, so a borrow that rustc sees no need for may keep memory alive`
  );
}
