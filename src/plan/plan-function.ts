// Plans the patch of one function. It starts with every change that the rules propose, and drops some for each
// restriction that applies (`restrictions.ts`). Each dropped change is counted as skipped.
import type { Site } from '../captures/signature.js';
import type { CapturePolicy } from '../rules/captures/policy.js';
import { macrosOn } from '../scan/attribute-macros.js';
import { optOutOf } from '../scan/opt-out.js';
import type { RpitFunction } from '../scan/rpit-function.js';
import { type Skip, skipAt } from '../scan/skips.js';
import { decideWithAssumptions } from './assumptions.js';
import type { CompilerFacts } from './compiler-facts.js';
import type { PlanContext } from './context.js';
import { planElision } from './lints/elision.js';
import { lifetimesToRemove } from './param-bounds.js';
import { asManual, assuming, changesMade, type FunctionPatch, hasNeededChange, newPatch } from './function-patch.js';
import { validSignature } from './read-function.js';
import { type SkipCause, describeMacro, restrictionOf, skipsBetween } from './restrictions.js';
import { withSafety } from './safety.js';
import { shorteningObstacleOf } from './shortcuts.js';
import type { WaitForCallee } from './waiting.js';

/** Everything that affects a function's patch, apart from its own signature. */
export interface FunctionPlanContext {
  context: PlanContext;
  facts: CompilerFacts | undefined;
  /** The keys of the impl's anonymous lifetimes that already get a name from another method's patch. */
  namedInImpl: ReadonlySet<string>;
  /** If set, the function must not be patched, and this is the reason. */
  refusal: string | undefined;
  /** If set, the function's Captures bounds must stay, and this is the reason. */
  capturesObstacle: SkipCause | undefined;
  wait: WaitForCallee | undefined;
}

/**
 * Checks a patch that writes `use<..>` against the attribute macros on its function. If one is known to reject that
 * syntax, the patch becomes manual. For an unknown macro, the patch states the assumption that it is accepted.
 */
function underMacros(patch: FunctionPatch): FunctionPatch {
  const macros = changesMade(patch).some(({ useBound }) => useBound) ? macrosOn(patch.fn) : [];
  const refusing = macros.find(({ useBound }) => useBound === 'refuses');
  if (refusing) return asManual(patch, describeMacro(refusing));
  return macros
    .filter(({ useBound }) => useBound === 'unknown')
    .reduce((result, { name }) => assuming(result, `\`${name}\` accepts \`use<..>\``), patch);
}

/** The patch that a policy gives, before any restriction. */
function attemptUnder(
  fn: RpitFunction,
  policy: CapturePolicy,
  { context, facts, namedInImpl, refusal, wait }: FunctionPlanContext,
): FunctionPatch | undefined {
  const decided = decideWithAssumptions(fn, policy, facts, namedInImpl);
  const patch = decided && withSafety(decided, context, policy.allowBreaking, facts?.hiddenLifetimes !== undefined);
  if (!patch) return undefined;
  const reason = facts?.withdrawn ?? refusal;
  if (reason !== undefined) return asManual(patch, reason);
  if (!wait || !patch.isPatched || !patch.changes.some(({ useBound }) => useBound)) return patch;
  return {
    ...asManual(patch, wait.reason),
    isWaiting: true,
    kind: patch.changes.some(hasNeededChange) ? wait.kind : 'manual',
  };
}

/**
 * Makes the largest patch that the policy asks for and no restriction forbids. What is left out is recorded in `skips`.
 */
function planUnder(
  fn: RpitFunction,
  widest: CapturePolicy,
  functionContext: FunctionPlanContext,
): FunctionPatch | undefined {
  const { context, facts, capturesObstacle } = functionContext;
  let policy = widest;
  let patch = attemptUnder(fn, policy, functionContext);
  const skips: Skip[] = [];
  while (patch) {
    const restriction = restrictionOf({ patch, policy, facts, capturesObstacle, context });
    if (!restriction) break;
    ({ policy } = restriction);
    const narrower =
      attemptUnder(fn, policy, functionContext) ?? newPatch({ ...patch, changes: [], assumptions: new Map() });
    skips.push(
      ...skipsBetween(patch, narrower, restriction).filter(
        ({ site }) => !skips.some((skip) => skip.site?.span === site?.span && skip.changesMeaning),
      ),
    );
    patch = { ...narrower, lacksDependency: narrower.lacksDependency || patch.lacksDependency };
  }
  if (!patch) return undefined;
  // A function that the user has opted out is left alone anyway, so its assumptions are not reported.
  const assumptions =
    optOutOf(fn.optOuts, 'overcapture') && patch.changes.length === 0 ? new Map<number, string[]>() : patch.assumptions;
  const made = underMacros({
    ...patch,
    droppedParamBounds: facts?.droppedParamBounds ?? [],
    assumptions,
    skips: [...new Map(skips.map((skip) => [skip.site?.span, skip])).values()],
  });
  return { ...made, elided: planElision(made, context, policy.tighten).elided };
}

/**
 * Plans the function, and on edition 2024 plans it again if the patch removes a lifetime parameter. A `use<..>` that
 * omitted only that lifetime becomes redundant, and would otherwise be left for a second run to find.
 */
function planWithRemovedLifetimes(
  fn: RpitFunction,
  policy: CapturePolicy,
  functionContext: FunctionPlanContext,
): FunctionPatch | undefined {
  const removedBy = (patch: FunctionPatch | undefined): string[] => {
    const starts = patch?.elided.filter(({ inputs }) => inputs.length === 0).map(({ param }) => param.start) ?? [];
    return patch?.signature.regions.filter(({ start }) => starts.includes(start)).map(({ key }) => key) ?? [];
  };
  const first = planUnder(fn, policy, functionContext);
  const removed = policy.is2024 ? removedBy(first) : [];
  const second =
    removed.length > 0 ? planUnder(fn, { ...policy, removedLifetimes: new Set(removed) }, functionContext) : undefined;
  return second && removed.every((key) => removedBy(second).includes(key)) ? second : first;
}

/** The `impl Trait` types that could capture less than they do, judging by the signature alone. */
function narrowableSites(fn: RpitFunction, policy: CapturePolicy, { facts, namedInImpl }: FunctionPlanContext): Site[] {
  const widest = decideWithAssumptions(fn, { ...policy, tighten: true }, facts, namedInImpl);
  return widest?.changes.filter(hasNeededChange).map(({ site }) => site) ?? [];
}

/** Plans one function's patch, except for its text edits. Undefined if no rule can apply to it. */
export function planFunction(fn: RpitFunction, functionContext: FunctionPlanContext): FunctionPatch | undefined {
  const { context, facts } = functionContext;
  const policy: CapturePolicy = {
    is2024: fn.scanned.edition === 2024,
    rules: fn.rules,
    allowBreaking: (context.options.allowBreaking ?? false) && !facts?.avoidsBreaking,
    tighten: false,
    omitsUseBounds: facts?.omitsUseBounds,
    borrowedByBody: facts?.borrowedByBody,
    lintedSites: facts?.hasCaptureError ? undefined : facts?.lintedSites,
    hasCaptureError: facts?.hasCaptureError,
    droppedOutlivesBounds: facts?.droppedOutlivesBounds,
    earlier: context.earlier?.get(fn),
    shorteningObstacle: shorteningObstacleOf(fn, context),
  };
  const tightened = facts?.tighten
    ? planUnder(fn, { ...policy, tighten: true, removedLifetimes: lifetimesToRemove(fn, facts) }, functionContext)
    : undefined;
  const dropped = tightened ? changesMade(tightened).flatMap(({ drop }) => drop.map(({ node }) => node)) : [];
  // A `T: 'a` is dropped only together with the `+ 'a` that needed it.
  if (facts?.droppedParamBounds && !facts.droppedOutlivesBounds?.every((bound) => dropped.includes(bound)))
    return planFunction(fn, {
      ...functionContext,
      facts: { ...facts, droppedParamBounds: undefined, droppedOutlivesBounds: undefined },
    });
  if (tightened?.isPatched || (tightened && facts?.hasCaptureError)) return tightened;
  // A function that cannot be tightened still gets its cleanups.
  const patch = planWithRemovedLifetimes(fn, policy, functionContext);
  const detail = facts?.withdrawn === undefined ? (tightened?.reason ?? facts?.notTightened) : undefined;
  const sites = detail === undefined ? [] : narrowableSites(fn, policy, functionContext);
  const skips = sites.map(({ node }) =>
    skipAt(fn.enclosure.scope.source, node, { reason: 'not-tightened', detail, changesMeaning: false }),
  );
  if (skips.length === 0) return patch;
  const untouched =
    patch ?? newPatch({ fn, signature: validSignature(fn, facts).signature, changes: [], assumptions: new Map() });
  return { ...untouched, skips: [...untouched.skips, ...skips] };
}
