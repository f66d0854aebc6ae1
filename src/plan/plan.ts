import type { CallForm, Policy } from '../rules/targets.js';
import { append, groupBy } from '../support/collections.js';
import { guarded } from '../support/errors.js';
import type { RpitFunction } from '../survey/rpit-function.js';
import { decideWithAssumptions } from './assumptions.js';
import { cleanUp } from './cleanup.js';
import type { CompilerFacts } from './compiler-facts.js';
import type { PlanContext } from './context.js';
import { recordDemandingCalls } from './demanding-calls.js';
import { asManual, type Cleanup, type FunctionPatch } from './function-patch.js';
import { nameImpl, withText } from './patch-text.js';
import { outOfReach, withSafety } from './safety.js';
import { strandsLifetime } from './stranded-lifetimes.js';

/** Plans the patches of a run. One function's patch can bear on another's, and then that one is planned again. */
class Planner {
  /** Functions that must not be patched, with the reason. */
  private readonly refusals = new Map<RpitFunction, string>();
  private readonly calls = new Map<RpitFunction, Set<CallForm>>();

  constructor(
    private readonly context: PlanContext,
    private readonly compilerFacts: ReadonlyMap<RpitFunction, CompilerFacts>,
  ) {}

  plan(functions: readonly RpitFunction[]): FunctionPatch[] {
    const { context, refusals } = this;
    const groups = [...groupBy(functions, ({ container, item }) => container ?? item).values()];
    const byGroup = new Map<RpitFunction[], FunctionPatch[]>();
    for (let stale = groups; ;) {
      for (const group of stale) {
        const file = group[0]?.place.scope.source.path ?? '';
        byGroup.set(group, guarded(file, () => this.planGroup(group), context.report) ?? []);
      }
      const patches = [...byGroup.values()].flat();
      const called = recordDemandingCalls(patches, this.calls);
      stale = groups.filter((group) => group.some((fn) => called.has(fn)));
      if (stale.length > 0) continue;
      const cleanups = cleanUp(patches);
      const blocked = cleanups.filter(({ source }) => !context.selection.editable.has(source.path));
      if (blocked.length === 0) return withCleanups(patches, cleanups);
      for (const { source, causes } of blocked) for (const fn of causes) refusals.set(fn, outOfReach(context, source));
      stale = groups.filter((group) => group.some((fn) => refusals.has(fn)));
    }
  }

  /** The functions of one impl, which share the names given in its header, or one free function. */
  private planGroup(functions: readonly RpitFunction[]): FunctionPatch[] {
    const planAll = (named: Iterable<string>): FunctionPatch[] =>
      functions.flatMap((fn) => this.planFunction(fn, new Set(named)) ?? []);
    const first = planAll([]);
    const impl = nameImpl(first.filter(({ isPatched }) => isPatched));
    // A name in the header may let the outlives rule act on other functions, which a second run would otherwise find.
    const patches = impl.names.size > 0 ? planAll(impl.names.keys()) : first;
    return patches.map((patch) => withText(patch, patch.isPatched ? impl : nameImpl([patch])));
  }

  private planFunction(fn: RpitFunction, named: ReadonlySet<string>): FunctionPatch | undefined {
    const facts = this.compilerFacts.get(fn);
    const allowBreaking = (this.context.options.allowBreaking ?? false) && !facts?.isCautious;
    const policy: Policy = {
      is2024: fn.placed.edition === 2024,
      rules: fn.rules,
      allowBreaking,
      tighten: false,
      isUnlisted: facts?.isUnlisted,
      held: facts?.held,
      linted: facts?.linted,
      calls: this.calls.get(fn),
    };
    const under = (chosen: Policy): FunctionPatch | undefined => {
      const patch = decideWithAssumptions(fn, chosen, facts, named);
      return patch && !strandsLifetime(patch) ? withSafety(patch, this.context, allowBreaking) : undefined;
    };
    const tightened = facts?.tighten ? under({ ...policy, tighten: true }) : undefined;
    // A function that cannot be tightened is still tidied.
    const patch = tightened?.isPatched ? tightened : under(policy);
    const refusal = facts?.withdrawn ?? this.refusals.get(fn);
    return patch && refusal !== undefined ? asManual(patch, refusal) : patch;
  }
}

function withCleanups(patches: readonly FunctionPatch[], cleanups: readonly Cleanup[]): FunctionPatch[] {
  const byCause = new Map<RpitFunction, Cleanup[]>();
  for (const cleanup of cleanups) for (const fn of cleanup.causes) append(byCause, fn, cleanup);
  return patches.map((patch) => ({ ...patch, cleanups: byCause.get(patch.fn) ?? [] }));
}

/** The compiler changes a plan only by adding facts and planning again, so the patches always fit together. */
export function planPatches(
  functions: readonly RpitFunction[],
  context: PlanContext,
  compilerFacts: ReadonlyMap<RpitFunction, CompilerFacts> = new Map(),
): FunctionPatch[] {
  return new Planner(context, compilerFacts).plan(functions);
}
