import type { Subject } from '../plan/subjects.js';
import { macrosUsedBy } from '../resolve/macros.js';
import { isInMacroDefinition } from '../resolve/place.js';
import { hasCfgWithin } from '../syntax/attributes.js';

/**
 * Whether the compiler's word is enough to narrow a function's captures. It is not where a capture may be all that keeps
 * a pointer valid, nor where part of the body, or a twin of a function that it calls, is left out of this build.
 */
export function canTighten(subject: Subject, unreachedNames: ReadonlySet<string>): boolean {
  const { item, place, unit, isInTrait, rules } = subject;
  if (unit.edition !== 2024 || isInTrait || !rules.has('overcapture') || isInMacroDefinition(place)) return false;
  return [item, ...macrosUsedBy(place.scope, item)].every(({ tokens, first, keyword, last }) => {
    const isRisky = (name: string): boolean => /^cfg_(if|select|match)$/.test(name) || unreachedNames.has(name);
    return (
      !tokens.names(first, last).has('unsafe') &&
      !hasCfgWithin(tokens, keyword, last) &&
      ![...tokens.names(keyword + 2, last)].some(isRisky)
    );
  });
}
