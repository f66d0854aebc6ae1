// Finishes removing the outlives trick under `--tighten`. Once `+ 'a` is gone from the return type, the `T: 'a` that
// was there to satisfy it can often go too:
//
//     fn f<'a, T: 'a>(x: &'a u8, t: T) -> impl Sized + 'a
import { changesMade, type FunctionPatch } from '../../plan/function-patch.js';
import { type OutlivesPredicate, predicatesFor } from '../../plan/param-bounds.js';
import { willHaveUseBound } from '../../rules/captures/merge.js';
import type { RpitFunction } from '../../scan/rpit-function.js';
import { isUncapturedLifetime, mentionsParameter } from '../../toolchain/capture-errors.js';
import { useWithLifetimes } from '../../uses/plain-calls.js';
import {
  changedDecisions,
  decisionOf,
  type FunctionDecisions,
  type FunctionPlan,
  type FunctionStrategy,
  merged,
  type VerifyContext,
} from '../functions/decisions.js';
import { patchStrategy } from './patches.js';

function countUseBounds({ signature, changes }: FunctionPatch): number {
  const changeOf = new Map(changes.map((change) => [change.site, change]));
  return signature.sites.filter((site) => willHaveUseBound(site, changeOf.get(site))).length;
}

function dropParamBounds(decisions: FunctionDecisions, patch: FunctionPatch): FunctionDecisions {
  const { fn } = patch;
  const { tighten, hasCaptureError } = decisionOf(decisions, fn);
  const droppedOutlivesBounds = changesMade(patch).flatMap(({ drop }) =>
    drop.filter(({ role }) => role === 'outlives').map(({ node }) => node),
  );
  const droppedParamBounds = predicatesFor(fn, droppedOutlivesBounds).map(({ bound }) => bound);
  // Without its bounds a lifetime may become late-bound, which would break a caller that writes `f::<'a>()`.
  if (!tighten || hasCaptureError || droppedParamBounds.length === 0 || useWithLifetimes(fn)) return new Map();
  return changedDecisions(decisions, [fn], { droppedOutlivesBounds, droppedParamBounds });
}

/**
 * Restores the dropped `T: 'a` bounds that `isMissed` selects, or all of them if it selects none. Undefined if no bound
 * was dropped.
 */
function putBack(
  decisions: FunctionDecisions,
  fn: RpitFunction,
  isMissed: (predicate: OutlivesPredicate) => boolean,
): FunctionDecisions | undefined {
  const { droppedParamBounds, droppedOutlivesBounds = [] } = decisionOf(decisions, fn);
  if (!droppedParamBounds) return undefined;
  const dropped = predicatesFor(fn, droppedOutlivesBounds).filter(({ bound }) => droppedParamBounds.includes(bound));
  const left = dropped.some(isMissed) ? dropped.filter((one) => !isMissed(one)).map(({ bound }) => bound) : [];
  const none = { droppedParamBounds: undefined, droppedOutlivesBounds: undefined };
  return changedDecisions(decisions, [fn], left.length > 0 ? { droppedParamBounds: left } : none);
}

/** The strategy that tries dropping `T: 'a` bounds. Undefined if the accepted plan leaves no bound to drop. */
export function paramBoundStrategy(context: VerifyContext, accepted: FunctionPlan): FunctionStrategy | undefined {
  const changes = merged(...accepted.patches.map((patch) => dropParamBounds(accepted.decisions, patch)));
  if (changes.size === 0) return undefined;
  const useBoundsBefore = new Map(accepted.patches.map((patch) => [patch.fn, countUseBounds(patch)]));
  const patches = patchStrategy(context, merged(accepted.decisions, changes), accepted.observations);
  return {
    ...patches,
    retreat(fn, diagnostics, trial): FunctionDecisions {
      const isMissed = ({ subject }: OutlivesPredicate): boolean =>
        diagnostics.some((one) => mentionsParameter(one, subject));
      const restored = putBack(trial.plan.decisions, fn, isMissed);
      if (restored && !diagnostics.some(isUncapturedLifetime)) return restored;
      const usual = patches.retreat(fn, diagnostics, trial);
      return decisionOf(usual, fn).tighten ? usual : (restored ?? usual);
    },
    revise(trial): FunctionDecisions | undefined {
      const revised = patches.revise?.(trial);
      if (revised || trial.newDiagnostics.length > 0) return revised;
      // Dropping `'b: 'a` can make a `use<..>` bound necessary, to exclude `'b`. The `'b: 'a` is shorter, so put it
      // back.
      const longer = trial.plan.patches.filter(
        (patch) => countUseBounds(patch) > (useBoundsBefore.get(patch.fn) ?? Infinity),
      );
      const restored = merged(
        ...longer.flatMap(
          ({ fn }) => putBack(trial.plan.decisions, fn, ({ subject }) => subject.startsWith("'")) ?? [],
        ),
      );
      return restored.size > 0 ? restored : undefined;
    },
  };
}
