// `--tighten`: narrows each function's captures to what its body borrows. A trait method is narrowed together with all
// of its impls, or not at all.
import type { RpitFunction } from '../../scan/rpit-function.js';
import { optOutOf } from '../../scan/opt-out.js';
import { lazy, unique } from '../../support/collections.js';
import {
  changedDecisions,
  decisionOf,
  type FunctionDecisions,
  type FunctionPlan,
  merged,
  type VerifyContext,
} from '../functions/decisions.js';
import { isReached, type Observations } from '../functions/observations.js';
import type { FunctionGroup } from '../functions/trait-groups.js';
import { obstacleToTightening } from './tighten-obstacles.js';

const TIGHTENED = { tighten: true, notTightened: undefined, awaitsCleanBuild: false };

export function stopTightening(
  decisions: FunctionDecisions,
  { members }: FunctionGroup,
  reason: string,
): FunctionDecisions {
  // Fixing a capture error also narrows captures. Report why narrowing stopped only if the user asked for `--tighten`.
  const isRequested = members.some((fn) => decisionOf(decisions, fn).isTighteningRequested);
  const notTightened = isRequested ? reason : undefined;
  return changedDecisions(decisions, members, { tighten: false, notTightened, awaitsCleanBuild: false });
}

export function unreachedNamesIn({ functions }: VerifyContext, observations: Observations): Set<string> {
  return new Set(functions.filter((fn) => !isReached(observations, fn)).map(({ item }) => item.name));
}

function obstacleIn({ members, obstacle }: FunctionGroup, unreachedNames: ReadonlySet<string>): string | undefined {
  return obstacle ?? members.map((fn) => obstacleToTightening(fn, unreachedNames)).find(Boolean);
}

/** Marks every function that `--tighten` applies to. Narrowing starts later, in `tightenChecked`. */
export function requestTightening(
  { functions, groupOf }: VerifyContext,
  decisions: FunctionDecisions,
): FunctionDecisions {
  const isWanted = ({ scanned, rules, optOuts }: RpitFunction): boolean =>
    scanned.edition === 2024 && rules.has('overcapture') && !optOutOf(optOuts, 'overcapture');
  const groups = unique(functions.filter(isWanted).map(groupOf)).filter(
    ({ hasForeignTrait, members: [declaration] }) => !hasForeignTrait && declaration && isWanted(declaration),
  );
  return merged(
    ...groups.map(({ members, obstacle }) =>
      changedDecisions(decisions, members, {
        isTighteningRequested: true,
        notTightened: obstacle ?? 'this build does not compile it, or finds an error in it',
        awaitsCleanBuild: obstacle === undefined,
      }),
    ),
  );
}

/** Starts narrowing the functions that `requestTightening` marked and that the last build compiled without an error. */
export function tightenChecked(
  context: VerifyContext,
  decisions: FunctionDecisions,
  observations: Observations,
): FunctionDecisions {
  const marked = context.functions.filter((fn) => decisionOf(decisions, fn).awaitsCleanBuild);
  const ready = unique(marked.map(context.groupOf)).filter(({ members }) =>
    members.every((fn) => observations.get(fn)?.isChecked),
  );
  const unreachedNames = lazy(() => unreachedNamesIn(context, observations));
  return merged(
    ...ready.map((group) => {
      const obstacle = obstacleIn(group, unreachedNames());
      return obstacle === undefined
        ? changedDecisions(decisions, group.members, TIGHTENED)
        : stopTightening(decisions, group, obstacle);
    }),
  );
}

/** Narrows the captures of a function whose capture error is being fixed, unless there is an obstacle to tightening. */
export function tightenIfSafe(
  decisions: FunctionDecisions,
  group: FunctionGroup,
  unreachedNames: ReadonlySet<string>,
): FunctionDecisions {
  const isSafe = !group.hasForeignTrait && obstacleIn(group, unreachedNames) === undefined;
  return changedDecisions(decisions, isSafe ? group.members : [], TIGHTENED);
}

/** Stops narrowing a trait method and all of its impls if the planner could not narrow one of them. */
export function stopPartlyTightened(
  { groupOf }: VerifyContext,
  { decisions, patches }: FunctionPlan,
): FunctionDecisions {
  return merged(
    ...patches.flatMap(({ fn, skips }) => {
      const reason = skips.find((skip) => skip.reason === 'not-tightened')?.detail;
      const isStopped = fn.isInTrait && decisionOf(decisions, fn).tighten && reason !== undefined;
      return isStopped ? [stopTightening(decisions, groupOf(fn), reason)] : [];
    }),
  );
}

/** Stops narrowing each function that the last build did not compile cleanly, as its narrower bound is unchecked. */
export function stopUnchecked(
  context: VerifyContext,
  decisions: FunctionDecisions,
  observations: Observations,
): FunctionDecisions {
  const unchecked = context.functions.filter(
    (fn) => decisionOf(decisions, fn).tighten && !observations.get(fn)?.isChecked,
  );
  return merged(
    ...unchecked.map((fn) =>
      stopTightening(decisions, context.groupOf(fn), 'an error kept the build from checking it'),
    ),
  );
}
