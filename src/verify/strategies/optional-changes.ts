import type { RpitFunction } from '../../scan/rpit-function.js';
import type { Diagnostic } from '../../scratch/diagnostic.js';
import {
  changedDecisions,
  type FunctionDecisions,
  type FunctionStrategy,
  merged,
  planFunctions,
  type VerifyContext,
} from '../functions/decisions.js';
import type { Observations } from '../functions/observations.js';

/** Decisions that are known to compile, with what the builds showed about each function. */
export interface AcceptedDecisions {
  decisions: FunctionDecisions;
  observations: Observations;
}

/** Changes to try on top of decisions that are known to compile. A change that fails is simply dropped. */
export interface OptionalChanges {
  purpose: string;
  changes: FunctionDecisions;
  /** The functions that a diagnostic points to, in groups from the likeliest to the least. */
  suspects: (
    diagnostic: Diagnostic,
    others: readonly Diagnostic[],
    isTried: (fn: RpitFunction) => boolean,
  ) => Iterable<RpitFunction[]>;
}

/**
 * A strategy with only one possible retreat: if a function's change fails, the function returns to its accepted
 * decision.
 */
export function optionalChangeStrategy(
  context: VerifyContext,
  accepted: AcceptedDecisions,
  optional: OptionalChanges,
): FunctionStrategy {
  return {
    purpose: optional.purpose,
    start: merged(accepted.decisions, optional.changes),
    plan: (decisions) => planFunctions(context, decisions, accepted.observations),
    *suspects(diagnostic, { decisions, newDiagnostics }): Generator<RpitFunction[]> {
      const isTried = (fn: RpitFunction): boolean =>
        optional.changes.has(fn) && decisions.get(fn) === optional.changes.get(fn);
      for (const group of optional.suspects(diagnostic, newDiagnostics, isTried)) yield group.filter(isTried);
    },
    retreat: (fn) => changedDecisions(accepted.decisions, context.groupOf(fn).members, {}),
  };
}
