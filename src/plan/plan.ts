import { append, groupBy } from '../support/collections.js';
import { guarded } from '../support/errors.js';
import type { RpitFunction } from '../scan/rpit-function.js';
import type { SkipReason } from '../scan/skips.js';
import { cleanUp } from './cleanup.js';
import type { CompilerFacts } from './compiler-facts.js';
import type { PlanContext } from './context.js';
import { settleExpectations } from './expectations.js';
import { type FollowUpEdits, editsOf, type FunctionPatch } from './function-patch.js';
import { nameImpl, withText } from './patch-text.js';
import { planFunction } from './plan-function.js';
import { leftBehindByImpls } from './refinement.js';
import type { Cause } from './restrictions.js';
import { whyUnwritable } from './safety.js';
import { findWaiting, type Wait } from './waiting.js';

/** Plans the patches of a run. One function's patch can bear on another's, and then that one is planned again. */
class Planner {
  /** Functions that must not be patched, with the reason. */
  private readonly refusals = new Map<RpitFunction, string>();
  private readonly capturesObstacles = new Map<RpitFunction, Cause>();
  private readonly waits = new Map<RpitFunction, Wait>();

  constructor(
    private readonly context: PlanContext,
    private readonly compilerFacts: ReadonlyMap<RpitFunction, CompilerFacts>,
  ) {}

  plan(functions: readonly RpitFunction[]): FunctionPatch[] {
    const { context, refusals, waits } = this;
    const groups = [...groupBy(functions, ({ container, item }) => container ?? item).values()];
    const byGroup = new Map<RpitFunction[], FunctionPatch[]>();
    for (let stale = groups; ;) {
      for (const group of stale) {
        const file = group[0]?.enclosure.scope.source.path ?? '';
        byGroup.set(group, guarded(file, () => this.planGroup(group), context.report) ?? []);
      }
      const patches = [...byGroup.values()].flat();
      const waiting = findWaiting(patches, context, this.compilerFacts);
      for (const [fn, wait] of waiting) waits.set(fn, wait);
      stale = groups.filter((group) => group.some((fn) => waiting.has(fn)));
      if (stale.length > 0) continue;
      const { cleanups, stranding } = cleanUp(patches);
      const settled = settleExpectations(patches, context);
      const blocked = new Set([
        ...this.keepCaptures(
          stranding,
          'new-warning',
          'a type, trait or import that the bound names might be left unused, or an `#[expect]` unmet',
        ),
        ...this.keepCaptures(leftBehindByImpls(patches), 'new-warning', 'an impl of the method keeps the bound'),
        ...this.unwritable(cleanups).flatMap(({ causes, reason }) => this.keepCaptures(causes, 'unproven', reason)),
      ]);
      const own = patches.map((patch) => ({ edits: editsOf([patch]), causes: new Set([patch.fn]) }));
      for (const { causes, reason } of this.unwritable([...own, ...settled])) {
        for (const fn of causes) refusals.set(fn, reason);
        for (const fn of causes) blocked.add(fn);
      }
      if (blocked.size === 0) return withCleanups(patches, [...cleanups, ...settled]);
      stale = groups.filter((group) => group.some((fn) => blocked.has(fn)));
    }
  }

  private keepCaptures(functions: RpitFunction[], reason: SkipReason, detail: string): RpitFunction[] {
    for (const fn of functions) this.capturesObstacles.set(fn, { reason, detail });
    return functions;
  }

  private unwritable(all: readonly Omit<FollowUpEdits, 'source'>[]): { causes: RpitFunction[]; reason: string }[] {
    return all.flatMap(({ edits, causes }) => {
      const reason = whyUnwritable(edits, this.context);
      return reason === undefined ? [] : [{ causes: [...causes], reason }];
    });
  }

  /** The functions of one impl, which share the names given in its header, or one free function. */
  private planGroup(functions: readonly RpitFunction[]): FunctionPatch[] {
    const { context, compilerFacts, refusals, capturesObstacles, waits } = this;
    const planAll = (named: ReadonlySet<string>): FunctionPatch[] =>
      functions.flatMap(
        (fn) =>
          planFunction(fn, {
            context,
            named,
            facts: compilerFacts.get(fn),
            refusal: refusals.get(fn),
            capturesObstacle: capturesObstacles.get(fn),
            wait: waits.get(fn),
          }) ?? [],
      );
    const first = planAll(new Set());
    const impl = nameImpl(first.filter(({ isPatched }) => isPatched));
    // A name in the header may let the outlives rule act on other functions, which a second run would otherwise find.
    const patches = impl.names.size > 0 ? planAll(new Set(impl.names.keys())) : first;
    return patches.map((patch) => withText(patch, patch.isPatched ? impl : nameImpl([patch])));
  }
}

function withCleanups(patches: readonly FunctionPatch[], cleanups: readonly FollowUpEdits[]): FunctionPatch[] {
  const byCause = new Map<RpitFunction, FollowUpEdits[]>();
  for (const cleanup of cleanups) for (const fn of cleanup.causes) append(byCause, fn, cleanup);
  return patches.map((patch) => ({ ...patch, followUps: byCause.get(patch.fn) ?? [] }));
}

/** The compiler changes a plan only by adding facts and planning again, so the patches always fit together. */
export function planPatches(
  functions: readonly RpitFunction[],
  context: PlanContext,
  compilerFacts: ReadonlyMap<RpitFunction, CompilerFacts> = new Map(),
): FunctionPatch[] {
  return new Planner(context, compilerFacts).plan(functions);
}
