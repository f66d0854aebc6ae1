// Runs the loop over the functions of one workspace, once for each strategy that the flags ask for.
import type { CompilerFacts, RustcSuggestedPatch } from '../plan/compiler-facts.js';
import type { PlanContext } from '../plan/context.js';
import type { SourceEdit } from '../rules/fix.js';
import type { RpitFunction } from '../scan/rpit-function.js';
import { type Build, probeTester } from '../scratch/build.js';
import type { LintLevels } from '../scratch/builder.js';
import { PROBE_LINTS, probeOf } from '../scratch/probes.js';
import { unique } from '../support/collections.js';
import { HIDDEN_LIFETIME_LINT, OVERCAPTURE_LINT } from '../toolchain/lints.js';
import type { Member } from '../toolchain/metadata.js';
import { observeUses } from './functions/callee-uses.js';
import type { CallInFunction } from './functions/calls.js';
import {
  compilerFactsOf,
  type FunctionPlan,
  type FunctionStrategy,
  merged,
  type VerifyContext,
} from './functions/decisions.js';
import { FunctionIndex } from './functions/function-index.js';
import { observe, observeBaseline } from './functions/observations.js';
import { groupsOf } from './functions/trait-groups.js';
import { Baseline } from './loop/baseline.js';
import { type Compile, settle } from './loop/loop.js';
import { type OptionalChanges, optionalChangeStrategy } from './strategies/optional-changes.js';
import { fixCaptureErrors } from './strategies/capture-errors.js';
import { settleMacroSites } from './strategies/macro-input.js';
import { withoutUseBounds } from './strategies/minimal.js';
import { callsOfCandidates, type NotTriedReason } from './strategies/minimal-candidates.js';
import { paramBoundStrategy } from './strategies/param-bounds.js';
import { patchStrategy } from './strategies/patches.js';
import { pruner } from './strategies/prune.js';
import { requestTightening, tightenChecked } from './strategies/tighten.js';
import { withoutWaiting } from './strategies/waiting.js';

/** The functions whose patches are to be checked, and the means to build them. */
export interface VerifyRequest {
  functions: readonly RpitFunction[];
  planContext: PlanContext;
  /**
   * The build of the code without the patches. This build and `compile` must both use `probesOf(functions)` and
   * `lenientLints`.
   */
  unpatched: Build;
  compile: Compile;
  /** Whether a file can be edited in the scratch copy. */
  canEdit: (file: string) => boolean;
  tighten?: boolean;
  /** The functions whose uses were probed in the `unpatched` build (see `useProbesOf`). */
  probedCallees?: readonly RpitFunction[];
}

/** Patches that the compiler has accepted. */
export interface VerifiedPatches {
  context: VerifyContext;
  plan: FunctionPlan;
  suggested: readonly RustcSuggestedPatch[];
  baseline: Baseline;
  /** The build with the patches. */
  build: Build;
}

/**
 * Lint levels for our builds. Denied lints only warn, so they cannot stop dependent crates from building, and the lints
 * that we read are forced on.
 */
export function lenientLints(more: readonly string[] = []): LintLevels {
  return { capsLints: true, forcedLints: unique([OVERCAPTURE_LINT, HIDDEN_LIFETIME_LINT, ...PROBE_LINTS, ...more]) };
}

export function probesOf(functions: readonly RpitFunction[]): SourceEdit[] {
  return functions.map(({ enclosure, item }) => probeOf(enclosure.scope.source, item));
}

export function factsOf({ plan }: VerifiedPatches): Map<RpitFunction, CompilerFacts> {
  return compilerFactsOf(plan.decisions, plan.observations);
}

async function run(
  strategy: FunctionStrategy,
  from: Omit<VerifiedPatches, 'plan' | 'build'>,
  compile: Compile,
): Promise<VerifiedPatches> {
  const { plan, build, baseline } = await settle(strategy, from.baseline, compile);
  const observations = observe(plan.observations, from.context.index, build);
  return { ...from, plan: { ...plan, observations }, build, baseline: baseline.withoutErrorsFixedIn(build) };
}

async function tryOnTop(
  verified: VerifiedPatches,
  optional: OptionalChanges,
  compile: Compile,
): Promise<VerifiedPatches> {
  if (optional.changes.size === 0) return verified;
  return run(optionalChangeStrategy(verified.context, verified.plan, optional), verified, compile);
}

export async function verifyFunctions(request: VerifyRequest): Promise<VerifiedPatches> {
  const { functions, unpatched, compile, canEdit, tighten = false, probedCallees = [] } = request;
  const index = new FunctionIndex(functions);
  const baseline = Baseline.of(unpatched, index.placeOf);
  const { suggested, unreadable } = await settleMacroSites(request.planContext, index, baseline, compile, canEdit);
  const context: VerifyContext = {
    functions,
    index,
    groupOf: groupsOf(functions, request.planContext.options),
    planContext: { ...request.planContext, unreadable },
    settledEdits: suggested.flatMap(({ edits }) => edits),
  };
  const observations = observeUses(observeBaseline(functions, index, unpatched), probedCallees, unpatched);

  let start = merged(new Map(functions.map((fn) => [fn, { tighten: false }])));
  if (tighten) start = merged(start, requestTightening(context, start));
  start = merged(start, tightenChecked(context, start, observations));
  const unplanned = { decisions: start, observations, patches: [], changed: new Map(), edits: [] };
  start = merged(start, fixCaptureErrors(context, { build: unpatched, baseline, plan: unplanned }));

  const nextPruning = pruner(context);
  const pruned = async (verified: VerifiedPatches): Promise<VerifiedPatches> => {
    const optional = nextPruning(verified.plan.decisions);
    return optional ? pruned(await tryOnTop(verified, optional, compile)) : verified;
  };
  const verified = await pruned(
    await run(patchStrategy(context, start, observations), { context, suggested, baseline }, compile),
  );
  const withoutParamBounds = paramBoundStrategy(context, verified.plan);
  return withoutParamBounds ? pruned(await run(withoutParamBounds, verified, compile)) : verified;
}

/** Patches the callers of unpatched functions, wherever the result compiles. `compile` must build on edition 2024. */
export function patchWaitingCallers(verified: VerifiedPatches, compile: Compile): Promise<VerifiedPatches> {
  return tryOnTop(verified, withoutWaiting(verified.context, verified.plan), compile);
}

/** Leaves out the `use<..>` bounds that no caller needs. `compile` must build the wanted functions on edition 2024. */
export async function minimise(
  verified: VerifiedPatches,
  compile: Compile,
  members: readonly Member[],
  isWanted: (fn: RpitFunction) => boolean,
): Promise<{ verified: VerifiedPatches; notTried: NotTriedReason[] }> {
  const { context, plan } = verified;
  const candidates = [...callsOfCandidates(context, plan, members)].filter(([fn]) => isWanted(fn));
  const notTried = candidates.flatMap(([, calls]) => (typeof calls === 'string' ? [calls] : []));
  const known = candidates.flatMap(([fn, calls]) => (typeof calls === 'string' ? [] : [[fn, calls] as const]));
  if (known.length === 0) return { verified, notTried };

  const probeOfCaller = ({ source, caller }: CallInFunction): SourceEdit => probeOf(source, caller);
  const probes = known.flatMap(([, calls]) => calls.map(probeOfCaller));
  const withCallers: Compile = (edits, purpose) => compile(edits, purpose, probes);
  const build = await withCallers(plan.edits, 'to see which callers are compiled');
  const wasHit = probeTester(build);
  const judged = new Map(known.filter(([, calls]) => calls.map(probeOfCaller).every(wasHit)));
  const optional = withoutUseBounds(context, plan.decisions, judged);
  const tried = await tryOnTop(
    { ...verified, baseline: Baseline.of(build, context.index.placeOf) },
    optional,
    withCallers,
  );
  return {
    verified: { ...tried, baseline: verified.baseline },
    notTried: [...notTried, ...known.filter(([fn]) => !judged.has(fn)).map((): NotTriedReason => 'disabled')],
  };
}
