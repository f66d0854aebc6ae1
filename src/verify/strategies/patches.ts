// `--verify`: applies every patch. A patch that fails to compile loses its most ambitious part and is tried again.
import { changesMade, type FunctionPatch } from '../../plan/function-patch.js';
import { isNeeded } from '../../rules/captures/merge.js';
import type { RpitFunction } from '../../scan/rpit-function.js';
import type { Diagnostic } from '../../scratch/diagnostic.js';
import { groupBy, memoize } from '../../support/collections.js';
import {
  changedDecisions,
  decisionOf,
  type FunctionDecisions,
  type FunctionPlan,
  type FunctionStrategy,
  type FunctionTrial,
  merged,
  planFunctions,
  type VerifyContext,
} from '../functions/decisions.js';
import { isReached, type Observations, observe } from '../functions/observations.js';
import { functionOf, isRisky, suspectedPatches } from '../functions/suspects.js';
import { widen } from './borrowed-lifetimes.js';
import { fixCaptureErrors } from './capture-errors.js';
import { stopPartlyTightened, stopTightening, stopUnchecked, tightenChecked } from './tighten.js';

export function rejectionOf({ message, code }: Diagnostic): string {
  return `rustc rejects the patch: ${message}${code ? ` [${code}]` : ''}`;
}

function planWhole(context: VerifyContext, decisions: FunctionDecisions, observations: Observations): FunctionPlan {
  const plan = planFunctions(context, decisions, observations);
  const stopped = stopPartlyTightened(context, plan);
  return stopped.size > 0 ? planWhole(context, merged(decisions, stopped), observations) : plan;
}

/**
 * Makes one function retreat by one step. In order, it gives up tightening, breaking changes, cleanups, and finally the
 * whole patch.
 */
function giveUpOneStep(
  { groupOf }: VerifyContext,
  decisions: FunctionDecisions,
  patch: FunctionPatch,
  reason: string,
): FunctionDecisions {
  const { fn } = patch;
  const decision = decisionOf(decisions, fn);
  if (decision.tighten) return stopTightening(decisions, groupOf(fn), reason);
  if (isRisky(patch) && !decision.avoidsBreaking)
    return changedDecisions(decisions, [fn], { avoidsBreaking: true, objection: reason });
  const hasCleanup = changesMade(patch).some(({ proposals }) => !proposals.every(isNeeded));
  const change =
    hasCleanup && decision.cleanupRejection === undefined ? { cleanupRejection: reason } : { withdrawn: reason };
  return changedDecisions(decisions, [fn], change);
}

/**
 * Updates the decisions before any patch is blamed: a build may have compiled functions for the first time, or shown
 * capture errors.
 */
function revise(context: VerifyContext, trial: FunctionTrial): FunctionDecisions | undefined {
  const { decisions, observations: before } = trial.plan;
  const observations = observe(before, context.index, trial.build);
  const started = tightenChecked(context, decisions, observations);
  const hasReachedMore = context.functions.some((fn) => isReached(observations, fn) && !isReached(before, fn));
  if (hasReachedMore || started.size > 0) return started;
  const fixes = fixCaptureErrors(context, trial);
  const changes =
    fixes.size > 0 || trial.newDiagnostics.length > 0 ? fixes : stopUnchecked(context, decisions, observations);
  return changes.size > 0 ? changes : undefined;
}

export function patchStrategy(
  context: VerifyContext,
  start: FunctionDecisions,
  observed: Observations,
): FunctionStrategy {
  /**
   * For each function with new errors, the decisions that capture what those errors ask for. Undefined where that
   * cannot help.
   */
  const wideningsIn = memoize(({ plan, newDiagnostics }: FunctionTrial) => {
    const errors = groupBy(
      newDiagnostics.filter(({ isError }) => isError),
      (error) => functionOf(context, error),
    );
    return new Map(
      [...errors].map(([fn, own]) => {
        const patch = fn && plan.changed.get(fn);
        return [fn, patch && widen(context, plan.decisions, patch, own, { isFixingError: false })];
      }),
    );
  });

  return {
    purpose: 'with the patches',
    start,
    plan: (decisions, builds) =>
      planWhole(
        context,
        decisions,
        builds.reduce((known, build) => observe(known, context.index, build), observed),
      ),

    *suspects(diagnostic, trial): Generator<RpitFunction[]> {
      const owner = functionOf(context, diagnostic);
      if (owner && wideningsIn(trial).get(owner)) yield [owner];
      // This function did not compile before the fix, so an error in its caller is not ours.
      const isExcused = ({ fn, callEdits }: FunctionPatch): boolean =>
        diagnostic.isError &&
        fn !== owner &&
        callEdits.length === 0 &&
        !!decisionOf(trial.plan.decisions, fn).hasCaptureError;
      for (const patches of suspectedPatches(context, diagnostic, trial)) {
        yield patches.filter((patch) => !isExcused(patch)).map(({ fn }) => fn);
        if (patches.length > 0 && patches.every(isExcused)) return;
      }
    },

    retreat(fn, [diagnostic], trial): FunctionDecisions {
      const { decisions, changed } = trial.plan;
      const patch = changed.get(fn);
      if (!patch || !diagnostic) throw new Error(`\`${fn.item.name}\` has no patch to retreat from`);
      return wideningsIn(trial).get(fn) ?? giveUpOneStep(context, decisions, patch, rejectionOf(diagnostic));
    },

    revise: (trial) => revise(context, trial),
  };
}
