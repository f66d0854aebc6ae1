import type { FactsOf } from '../plan/compiler-facts.js';
import type { FunctionPatch } from '../plan/function-patch.js';
import { unique } from '../support/collections.js';
import { optOutOf } from '../scan/opt-out.js';
import type { RpitFunction } from '../scan/rpit-function.js';
import type { Family } from './families.js';
import { objectionToNarrowing } from './tighten.js';

/** Turns the narrowing of captures on and off, always for a whole family. */
export class Narrowing {
  /** Under `--tighten`, the families that have yet to compile without an error. */
  private readonly awaiting = new Set<Family>();

  constructor(
    private readonly functions: readonly RpitFunction[],
    private readonly factsOf: FactsOf,
    private readonly familyOf: (fn: RpitFunction) => Family,
  ) {}

  /** Asks for every function that `--tighten` is meant for. */
  requestAll(): void {
    const isWanted = ({ scanned, rules, optOuts }: RpitFunction): boolean =>
      scanned.edition === 2024 && rules.has('overcapture') && !optOutOf(optOuts, 'overcapture');
    for (const family of unique(this.functions.filter(isWanted).map(this.familyOf))) {
      if (family.isForeign || !family.members.slice(0, 1).every(isWanted)) continue;
      this.stop(family, family.objection ?? 'this build does not compile it, or finds an error in it');
      if (family.objection === undefined) this.awaiting.add(family);
    }
  }

  /** Starts on the families that the last build has checked. False if there were none. */
  startChecked(): boolean {
    const ready = [...this.awaiting].filter(({ members }) => members.every((fn) => this.factsOf(fn).isChecked));
    const unreached = ready.length > 0 ? this.unreachedNames() : new Set<string>();
    for (const family of ready) {
      this.awaiting.delete(family);
      const objection = this.objectionTo(family, unreached);
      if (objection === undefined) this.start(family);
      else this.stop(family, objection);
    }
    return ready.length > 0;
  }

  /** Narrows a function that is being mended, unless something speaks against that. */
  startIfSafe(family: Family): void {
    if (!family.isForeign && (family.objection ?? this.objectionTo(family, this.unreachedNames())) === undefined)
      this.start(family);
  }

  stop({ members }: Family, reason: string): void {
    for (const fn of members) Object.assign(this.factsOf(fn), { tighten: false, notTightened: reason });
  }

  /** Stops the families of which planning could narrow only some members. False if there were none. */
  stopPartial(patches: readonly FunctionPatch[]): boolean {
    const refused = patches.flatMap(({ fn, skips }) => {
      const detail =
        fn.isInTrait && this.factsOf(fn).tighten
          ? skips.find(({ reason }) => reason === 'not-tightened')?.detail
          : undefined;
      return detail === undefined ? [] : [{ fn, detail }];
    });
    for (const { fn, detail } of refused) this.stop(this.familyOf(fn), detail);
    return refused.length > 0;
  }

  /** Takes back each narrowing that the last build did not get to. False if there was none. */
  stopUnchecked(): boolean {
    const unchecked = this.functions.filter((fn) => this.factsOf(fn).tighten && !this.factsOf(fn).isChecked);
    for (const fn of unchecked) this.stop(this.familyOf(fn), 'an error kept the build from checking it');
    return unchecked.length > 0;
  }

  private start({ members }: Family): void {
    for (const fn of members) Object.assign(this.factsOf(fn), { tighten: true, notTightened: undefined });
  }

  private objectionTo({ members }: Family, unreached: ReadonlySet<string>): string | undefined {
    return members.map((fn) => objectionToNarrowing(fn, unreached)).find(Boolean);
  }

  private unreachedNames(): Set<string> {
    return new Set(this.functions.filter((fn) => !this.factsOf(fn).hiddenLifetimes).map(({ item }) => item.name));
  }
}
