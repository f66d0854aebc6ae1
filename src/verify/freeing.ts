import type { FactsOf } from '../plan/compiler-facts.js';
import { type OutlivesPredicate, predicatesFor } from '../plan/param-bounds.js';
import { changesMade, type FunctionPatch } from '../plan/function-patch.js';
import { willHaveUseBound } from '../rules/captures/merge.js';
import type { RpitFunction } from '../scan/rpit-function.js';
import { useWithLifetimes } from '../uses/plain-calls.js';
import type { Diagnostic } from './trial.js';

function listCount({ signature, changes }: FunctionPatch): number {
  return signature.sites.filter((site) =>
    willHaveUseBound(
      site,
      changes.find((change) => change.site === site),
    ),
  ).length;
}

/** Finishes the outlives trick: tries without each `T: 'a` whose `+ 'a` has gone, and puts back those that are missed. */
export class Freeing {
  /** The bounds that are out, and how many lists the function had with them. */
  private readonly trials = new Map<RpitFunction, { out: OutlivesPredicate[]; lists: number }>();
  private hasStarted = false;

  constructor(private readonly factsOf: FactsOf) {}

  /** Takes the next step after a clean build. False if none is left. */
  advance(patches: readonly FunctionPatch[]): boolean {
    const step = this.hasStarted ? this.avoidList : this.start;
    this.hasStarted = true;
    return patches.filter(step).length > 0;
  }

  /** Puts back the bounds that some errors speak of, or all if they speak of none. False if none was out. */
  restore(fn: RpitFunction, errors: readonly Diagnostic[]): boolean {
    const said = errors.flatMap(({ message, marks }) => [message, ...marks.map(({ label }) => label)]).join('\n');
    return this.putBack(fn, ({ subject }) => said.includes(`\`${subject}${subject === 'impl' ? ' ' : '`'}`));
  }

  private readonly start = (patch: FunctionPatch): boolean => {
    const { fn } = patch;
    const facts = this.factsOf(fn);
    const released = changesMade(patch).flatMap(({ drop }) =>
      drop.filter(({ role }) => role === 'outlives').map(({ node }) => node),
    );
    const out = facts.tighten && !facts.hasCaptureError ? predicatesFor(fn, released) : [];
    // Without its bounds a lifetime may become one that no turbofish can give.
    if (out.length === 0 || useWithLifetimes(fn)) return false;
    this.trials.set(fn, { out, lists: listCount(patch) });
    Object.assign(facts, { released, freed: out.map(({ bound }) => bound) });
    return true;
  };

  /** A `'b: 'a` may be what makes `'b` harmless, and is then shorter than the list that would replace it. */
  private readonly avoidList = (patch: FunctionPatch): boolean =>
    listCount(patch) > (this.trials.get(patch.fn)?.lists ?? Infinity) &&
    this.putBack(patch.fn, ({ subject }) => subject.startsWith("'"));

  private putBack(fn: RpitFunction, isMissed: (predicate: OutlivesPredicate) => boolean): boolean {
    const trial = this.trials.get(fn);
    if (!trial || trial.out.length === 0) return false;
    trial.out = trial.out.some(isMissed) ? trial.out.filter((one) => !isMissed(one)) : [];
    const facts = this.factsOf(fn);
    if (trial.out.length > 0) facts.droppedParamBounds = trial.out.map(({ bound }) => bound);
    else Object.assign(facts, { freed: undefined, released: undefined });
    return true;
  }
}
