// A function that calls an unpatched function is left unpatched too: it "waits" for its callee. The text alone does not
// always show which function `x.get()` calls, so this file asks rustc, by marking the possible callees `#[deprecated]`.
import type { PlanContext } from '../../plan/context.js';
import { planPatches } from '../../plan/plan.js';
import { calleesWorthProbing } from '../../plan/waiting.js';
import type { SourceEdit } from '../../rules/fix.js';
import type { RpitFunction } from '../../scan/rpit-function.js';
import { type Build, errorsIn } from '../../scratch/build.js';
import { useProbeOf } from '../../scratch/probes.js';
import { groupBy } from '../../support/collections.js';
import type { Observations } from './observations.js';

/**
 * Whether `#[deprecated]` can reveal a function's uses. An item cannot have the attribute twice, and a trait impl
 * ignores it.
 */
function canBeProbed({ item: { tokens, first, keyword }, isInTrait }: RpitFunction): boolean {
  return !isInTrait && !tokens.names(first, keyword).has('deprecated');
}

export function calleesToProbe(functions: readonly RpitFunction[], context: PlanContext): RpitFunction[] {
  return calleesWorthProbing(planPatches(functions, context), context, new Map()).filter(canBeProbed);
}

export function useProbesOf(callees: readonly RpitFunction[]): SourceEdit[] {
  return callees.map(({ enclosure, item }, index) => useProbeOf(enclosure.scope.source, item, index));
}

/**
 * Records where a build with `useProbesOf(callees)` saw each callee used. A build with errors may miss uses, so it is
 * ignored.
 */
export function observeUses(known: Observations, callees: readonly RpitFunction[], build: Build): Observations {
  if (errorsIn(build).length > 0) return known;
  const hits = groupBy(build.probeHits, ({ usedTag }) => usedTag);
  const observed = new Map(known);
  for (const [index, callee] of callees.entries()) {
    const facts = known.get(callee);
    const uses = (hits.get(index) ?? []).map(({ file, start }) => ({ file, offset: start }));
    if (facts?.isChecked) observed.set(callee, { ...facts, uses });
  }
  return observed;
}
