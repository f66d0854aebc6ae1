import type { FunctionPatch } from '../../plan/function-patch.js';
import { willHaveUseBound } from '../../rules/captures/merge.js';
import type { RpitFunction } from '../../scan/rpit-function.js';
import { groupBy } from '../../support/collections.js';
import { counted } from '../../support/counting.js';
import type { Member } from '../../toolchain/metadata.js';
import { isCallableDownstream } from '../../uses/exports.js';
import { filesThatCanUse } from '../../uses/search-area.js';
import { type CallInFunction, callsOf, type UncheckedCaller } from '../functions/calls.js';
import type { FunctionPlan, VerifyContext } from '../functions/decisions.js';

/** Why `--minimal` cannot try a function without its `use<..>` bounds. */
export type NotTriedReason = UncheckedCaller | 'exported';

const WORDING: Record<NotTriedReason, string> = {
  exported: 'that other crates can call; add --allow-breaking to try those too',
  disabled: 'in or used by code that `cfg` may disable in this build; add the --features or --target that compile it',
  doctest: 'that a doctest uses',
};

/**
 * Whether a function has a `use<..>` bound once it is patched. Before edition 2024, only a bound that the migration
 * requires counts.
 */
function hasUseBound({ fn, signature, changes }: FunctionPatch): boolean {
  if (fn.isInTrait) return false;
  if (fn.scanned.edition !== 2024) return changes.some(({ changesMeaning }) => changesMeaning);
  const changeOf = new Map(changes.map((change) => [change.site, change]));
  return fn.rules.has('redundant-use') && signature.sites.some((site) => willHaveUseBound(site, changeOf.get(site)));
}

/**
 * Maps each function with a `use<..>` bound to all of its calls, or to the reason why a build cannot check them all.
 */
export function callsOfCandidates(
  { planContext }: VerifyContext,
  { patches, observations }: FunctionPlan,
  members: readonly Member[],
): Map<RpitFunction, CallInFunction[] | NotTriedReason> {
  const callsIfKnown = (fn: RpitFunction): CallInFunction[] | NotTriedReason => {
    const { scope } = fn.enclosure;
    const isPublished = members.find(({ name }) => name === scope.crate.pkg?.name)?.isPublished ?? true;
    if (isPublished && !planContext.options.allowBreaking && isCallableDownstream(scope, fn.item, fn.container))
      return 'exported';
    return observations.get(fn)?.isChecked ? callsOf(fn, filesThatCanUse(fn)) : 'disabled';
  };
  const candidates = patches.filter((patch) => hasUseBound(patch) && patch.fn.scanned.host === patch.fn.scanned.scope);
  return new Map(candidates.map(({ fn }) => [fn, callsIfKnown(fn)]));
}

export function notesOnNotTried(reasons: readonly NotTriedReason[]): string[] {
  return [...groupBy(reasons, (reason) => reason)].map(
    ([reason, { length }]) =>
      `--minimal kept the \`use<..>\` bounds of ${counted(length, 'function')} ${WORDING[reason]}`,
  );
}
