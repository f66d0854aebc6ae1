// Turns the rules' decisions into patches that fit together.
//
// Each function is planned alone first (`plan-function.ts`). But patches depend on each other: a function that calls an
// unpatched one may have to stay unpatched too, and dropping a Captures bound may leave an import unused. So the
// planner records such obstacles and plans the affected functions again, until it finds no new one. Obstacles are only
// ever added, so the loop ends.
import { append, groupBy, unique } from '../support/collections.js';
import { guarded } from '../support/errors.js';
import type { RpitFunction } from '../scan/rpit-function.js';
import type { SkipReason } from '../scan/skips.js';
import { removeUnusedDeclarations } from './lints/unused-declarations.js';
import type { CompilerFacts } from './compiler-facts.js';
import type { PlanContext } from './context.js';
import { settleExpectations } from './lints/expectations.js';
import { type FollowUpEdits, editsOf, type FunctionPatch } from './function-patch.js';
import { nameImpl, withText } from './patch-text.js';
import { planFunction } from './plan-function.js';
import { methodsWhoseImplsKeepBound } from './lints/refinement.js';
import type { SkipCause } from './restrictions.js';
import { whyUnwritable } from './safety.js';
import { holdBackCallers, type WaitForCallee } from './waiting.js';

/** Plans the patches of one run, and remembers the obstacles that it has found so far. */
class PatchPlanner {
  /** Functions that must not be patched, with the reason. */
  private readonly refusals = new Map<RpitFunction, string>();
  /** Functions whose Captures bounds must stay, with the reason. */
  private readonly capturesObstacles = new Map<RpitFunction, SkipCause>();
  private readonly waits = new Map<RpitFunction, WaitForCallee>();

  constructor(
    private readonly context: PlanContext,
    private readonly compilerFacts: ReadonlyMap<RpitFunction, CompilerFacts>,
  ) {}

  plan(functions: readonly RpitFunction[]): FunctionPatch[] {
    const { context, refusals, waits } = this;
    const groups = [...groupBy(functions, ({ container, item }) => container ?? item).values()];
    const byGroup = new Map<RpitFunction[], FunctionPatch[]>();
    const groupOf = new Map(groups.flatMap((group) => group.map((fn) => [fn, group])));
    const planGroupsOf = (stale: Iterable<RpitFunction>): FunctionPatch[] =>
      unique([...stale].map((fn) => groupOf.get(fn) ?? [])).flatMap((group) => {
        const file = group[0]?.enclosure.scope.source.path ?? '';
        const patches = guarded(file, () => this.planGroup(group), context.report) ?? [];
        byGroup.set(group, patches);
        return patches;
      });
    const planAsWaiting = (waiting: ReadonlyMap<RpitFunction, WaitForCallee>): FunctionPatch[] => {
      for (const [fn, wait] of waiting) waits.set(fn, wait);
      return planGroupsOf(waiting.keys());
    };
    planGroupsOf(functions);
    for (;;) {
      const patches = [...byGroup.values()].flat();
      if (holdBackCallers(patches, context, this.compilerFacts, planAsWaiting)) continue;
      const { removals, mustKeepBounds } = removeUnusedDeclarations(patches);
      const expectationEdits = settleExpectations(patches, context);
      const blocked = new Set([
        ...this.keepCapturesBounds(
          mustKeepBounds,
          'new-warning',
          'a type, trait or import that the bound names might be left unused, or an `#[expect]` unfulfilled',
        ),
        ...this.keepCapturesBounds(
          methodsWhoseImplsKeepBound(patches),
          'new-warning',
          'an impl of the method keeps the bound',
        ),
        ...this.unwritable(removals).flatMap(({ causes, reason }) =>
          this.keepCapturesBounds(causes, 'unproven', reason),
        ),
      ]);
      const own = patches.map((patch) => ({ edits: editsOf([patch]), causes: new Set([patch.fn]) }));
      for (const { causes, reason } of this.unwritable([...own, ...expectationEdits])) {
        for (const fn of causes) refusals.set(fn, reason);
        for (const fn of causes) blocked.add(fn);
      }
      if (blocked.size === 0) return withFollowUps(patches, [...removals, ...expectationEdits]);
      planGroupsOf(blocked);
    }
  }

  private keepCapturesBounds(functions: RpitFunction[], reason: SkipReason, detail: string): RpitFunction[] {
    for (const fn of functions) {
      // If this obstacle was already recorded, the bound is dropped by a required change such as `widened-capture`, and
      // not by a cleanup that can be skipped. So the function cannot be patched at all.
      if (this.capturesObstacles.get(fn)?.detail === detail)
        this.refusals.set(fn, `the patch would remove a Captures bound, but ${detail}`);
      else this.capturesObstacles.set(fn, { reason, detail });
    }
    return functions;
  }

  private unwritable(all: readonly Omit<FollowUpEdits, 'source'>[]): { causes: RpitFunction[]; reason: string }[] {
    return all.flatMap(({ edits, causes }) => {
      const reason = whyUnwritable(edits, this.context);
      return reason === undefined ? [] : [{ causes: [...causes], reason }];
    });
  }

  /**
   * Plans one free function, or all the functions of one impl, since they share the lifetime names added to its header.
   */
  private planGroup(functions: readonly RpitFunction[]): FunctionPatch[] {
    const { context, compilerFacts, refusals, capturesObstacles, waits } = this;
    const planAll = (namedInImpl: ReadonlySet<string>): FunctionPatch[] =>
      functions.flatMap(
        (fn) =>
          planFunction(fn, {
            context,
            namedInImpl,
            facts: compilerFacts.get(fn),
            refusal: refusals.get(fn),
            capturesObstacle: capturesObstacles.get(fn),
            wait: waits.get(fn),
          }) ?? [],
      );
    const first = planAll(new Set());
    const impl = nameImpl(first.filter(({ isPatched }) => isPatched));
    // Once a lifetime in the impl's header has a name, `outlives-trick` may apply to other methods. Plan them again, so
    // that a second run finds nothing more to do.
    const patches = impl.names.size > 0 ? planAll(new Set(impl.names.keys())) : first;
    return patches.map((patch) => withText(patch, patch.isPatched ? impl : nameImpl([patch])));
  }
}

function withFollowUps(patches: readonly FunctionPatch[], followUps: readonly FollowUpEdits[]): FunctionPatch[] {
  const byCause = new Map<RpitFunction, FollowUpEdits[]>();
  for (const followUp of followUps) for (const fn of followUp.causes) append(byCause, fn, followUp);
  return patches.map((patch) => ({ ...patch, followUps: byCause.get(patch.fn) ?? [] }));
}

/**
 * Plans a patch for each function. Verification never edits a patch: it adds `compilerFacts` and calls this again, so
 * the patches always fit together.
 */
export function planPatches(
  functions: readonly RpitFunction[],
  context: PlanContext,
  compilerFacts: ReadonlyMap<RpitFunction, CompilerFacts> = new Map(),
): FunctionPatch[] {
  return new PatchPlanner(context, compilerFacts).plan(functions);
}
