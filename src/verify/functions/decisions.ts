import type { CompilerFacts, FunctionDecision } from '../../plan/compiler-facts.js';
import type { PlanContext } from '../../plan/context.js';
import { changesMade, editsOf, type FunctionPatch } from '../../plan/function-patch.js';
import { planPatches } from '../../plan/plan.js';
import type { SourceEdit } from '../../rules/fix.js';
import type { RpitFunction } from '../../scan/rpit-function.js';
import type { Decisions, PlannedEdits, Strategy, Trial } from '../loop/strategy.js';
import type { FunctionIndex } from './function-index.js';
import type { Observations } from './observations.js';
import type { FunctionGroup } from './trait-groups.js';

/**
 * A `FunctionDecision`, which the planner reads, plus the state that the strategies keep from one build to the next.
 */
export interface TrackedDecision extends FunctionDecision {
  /** `--tighten` was given and applies to this function. */
  readonly isTighteningRequested?: boolean;
  /** `--tighten` will narrow this function's captures once a build has compiled the function without an error. */
  readonly awaitsCleanBuild?: boolean;
  /** We have already tried to fix this function's capture error, successfully or not. */
  readonly hasTriedCaptureFix?: boolean;
}

export type FunctionDecisions = Decisions<RpitFunction, TrackedDecision>;

/** The functions of one workspace, and what stays the same while their patches are verified. */
export interface VerifyContext {
  functions: readonly RpitFunction[];
  index: FunctionIndex;
  groupOf: (fn: RpitFunction) => FunctionGroup;
  planContext: PlanContext;
  /** Edits that rustc has already accepted. Every build includes them. */
  settledEdits: readonly SourceEdit[];
}

/** The patches and edits that the planner made from one set of decisions. */
export interface FunctionPlan extends PlannedEdits {
  decisions: FunctionDecisions;
  observations: Observations;
  patches: readonly FunctionPatch[];
  /** The patches that change something. */
  changed: ReadonlyMap<RpitFunction, FunctionPatch>;
}

export type FunctionStrategy = Strategy<RpitFunction, TrackedDecision, FunctionPlan>;
export type FunctionTrial = Trial<RpitFunction, TrackedDecision, FunctionPlan>;

export function decisionOf(decisions: FunctionDecisions, fn: RpitFunction): TrackedDecision {
  return decisions.get(fn) ?? { tighten: false };
}

/** Applies `change` to the decision of each of `functions`. The result holds only those functions. */
export function changedDecisions(
  decisions: FunctionDecisions,
  functions: readonly RpitFunction[],
  change: Partial<TrackedDecision>,
): FunctionDecisions {
  return new Map(functions.map((fn) => [fn, { ...decisionOf(decisions, fn), ...change }]));
}

/** Merges maps of decisions. If a function is in several maps, the last map wins. */
export function merged(...all: readonly FunctionDecisions[]): FunctionDecisions {
  return new Map(all.flatMap((decisions) => [...decisions]));
}

export function compilerFactsOf(
  decisions: FunctionDecisions,
  observations: Observations,
): Map<RpitFunction, CompilerFacts> {
  return new Map([...observations].map(([fn, observed]) => [fn, { ...observed, ...decisionOf(decisions, fn) }]));
}

export function planFunctions(
  context: VerifyContext,
  decisions: FunctionDecisions,
  observations: Observations,
): FunctionPlan {
  const patches = planPatches(context.functions, context.planContext, compilerFactsOf(decisions, observations));
  const changed = new Map(patches.filter((patch) => changesMade(patch).length > 0).map((patch) => [patch.fn, patch]));
  return { decisions, observations, patches, changed, edits: [...editsOf(patches), ...context.settledEdits] };
}
