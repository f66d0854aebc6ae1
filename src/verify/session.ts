import type { CompilerFacts } from '../plan/compiler-facts.js';
import type { PlanContext } from '../plan/context.js';
import { changesMade, editsOf, type FunctionPatch, type SourceEdit } from '../plan/function-patch.js';
import { planPatches } from '../plan/plan.js';
import { cached, groupBy } from '../support/collections.js';
import type { RpitFunction } from '../survey/rpit-function.js';
import { Blame, isRisky } from './blame.js';
import { HIDDEN_LIFETIME_LINT, OVERCAPTURE_LINT } from './messages.js';
import { FunctionIndex } from './function-index.js';
import { Holdings } from './holdings.js';
import { Observations } from './observations.js';
import { isTightenable, objectionToTightening } from './tighten.js';
import type { Build, Diagnostic, Trials } from './trial.js';

/** How many patches that were set back on one shared suspicion get a build each to clear themselves. */
const MAX_RETRIALS = 8;
/** The warnings that a patch can cause. After a build with errors, any other may have been there all along. */
const WARNINGS_OF_PATCHES = new Set(['unused_parens', 'unused_imports']);

/** A patch that was withdrawn or made cautious, with the way to undo that. */
interface Setback {
  fn: RpitFunction;
  undo: () => void;
}

/** Tries the patches of one workspace together, and corrects or withdraws those that fail, until a build is clean. */
export class Session {
  readonly compilerFacts = new Map<RpitFunction, CompilerFacts>();
  private readonly index: FunctionIndex;
  private readonly holdings = new Map<RpitFunction, Holdings>();
  /** The diagnostics that are no patch's fault, by key. */
  private readonly known = new Set<string>();
  /** For each diagnostic that has been blamed, on what. */
  private readonly blamed = new Map<string, Setback[]>();
  private retrials: Setback[][] = [];
  private onRetrial = new Set<RpitFunction>();
  /** No patch is queued again once it has had its retrial, so the rounds come to an end. */
  private readonly hadRetrial = new Set<RpitFunction>();
  /** Under `--tighten`, the functions that have yet to compile without an error. */
  private awaitingTightening = new Set<RpitFunction>();
  private wasBroken = false;

  constructor(
    private readonly functions: readonly RpitFunction[],
    private readonly context: PlanContext,
    private readonly trials: Trials,
  ) {
    this.index = new FunctionIndex(functions);
  }

  /** Returns what the build without patches showed. */
  async run(tighten: boolean): Promise<Observations> {
    let build = await this.trials.build([], 'the code as it is');
    const baseline = new Observations(build, this.index);
    this.awaitingTightening = new Set(tighten ? this.functions : []);
    this.begin(build, baseline);
    for (let built = '[]'; ;) {
      const patches = planPatches(this.functions, this.context, this.compilerFacts);
      const edits = editsOf(patches).filter(({ source }) => source === source.file);
      const state = fingerprint(edits);
      if (state !== built) build = await this.trials.build(edits, 'with the patches');
      built = state;
      const hasLearned = this.observe(new Observations(build, this.index));
      if (!hasLearned && !this.correct(build, patches) && !this.revokeUnchecked() && !this.retry()) return baseline;
    }
  }

  private begin(build: Build, baseline: Observations): void {
    this.wasBroken = baseline.hasErrors;
    for (const diagnostic of build.diagnostics) this.known.add(this.keyOf(diagnostic));
    for (const fn of this.functions) {
      const isLinted = baseline.isLinted(fn) && fn.place.scope.crate.edition < 2024;
      this.compilerFacts.set(fn, {
        notTightened:
          this.awaitingTightening.has(fn) && isTightenable(fn) ? 'this build does not compile it' : undefined,
        isChecked: false,
        tighten: false,
        linted: isLinted ? baseline.overcaptures(fn) : undefined,
        held: cached(this.holdings, fn, () => new Holdings()).held,
      });
    }
    this.observe(baseline);
  }

  /** True if the build has got to functions that earlier errors kept from the compiler. */
  private observe(seen: Observations): boolean {
    let hasLearned = false;
    for (const [fn, facts] of this.compilerFacts) {
      facts.isChecked = seen.isChecked(fn);
      if (facts.hidden || !seen.isReached(fn)) continue;
      facts.hidden = seen.hiddenLifetimes(fn);
      hasLearned = true;
    }
    const unreached = new Set([...this.compilerFacts].flatMap(([{ item }, { hidden }]) => (hidden ? [] : [item.name])));
    for (const [fn, facts] of this.compilerFacts) {
      if (!facts.isChecked || !this.awaitingTightening.delete(fn)) continue;
      const isWanted = isTightenable(fn);
      facts.notTightened = isWanted ? objectionToTightening(fn, unreached) : undefined;
      facts.tighten = isWanted && facts.notTightened === undefined;
      hasLearned = true;
    }
    return hasLearned;
  }

  /** A narrowing that the last build did not get to is taken back. False if there was none. */
  private revokeUnchecked(): boolean {
    const unchecked = [...this.compilerFacts.values()].filter(({ tighten, isChecked }) => tighten && !isChecked);
    for (const facts of unchecked)
      Object.assign(facts, { tighten: false, notTightened: 'an error kept the build from checking it' });
    return unchecked.length > 0;
  }

  /** The same before and after a patch. A patch moves code within a header, so there the function stands for the place. */
  private keyOf({ code, message, marks: [mark] }: Diagnostic): string {
    const item = this.index.at(mark)?.item;
    const isInHeader = mark && item && mark.start < item.tokens.start(item.body ?? item.last);
    return JSON.stringify([
      code || message.replace(/`.*`|\d+/g, ''),
      mark?.file,
      isInHeader ? -item.keyword : mark?.start,
    ]);
  }

  private isNew(diagnostic: Diagnostic): boolean {
    const { code, isError, marks } = diagnostic;
    if (code === OVERCAPTURE_LINT || code === HIDDEN_LIFETIME_LINT || (marks.length === 0 && !code)) return false;
    return (isError || !this.wasBroken || WARNINGS_OF_PATCHES.has(code)) && !this.known.has(this.keyOf(diagnostic));
  }

  /** Acts on every new diagnostic at once. False if there was none to act on. */
  private correct(build: Build, patches: readonly FunctionPatch[]): boolean {
    const fresh = [
      ...new Map(
        build.diagnostics
          .filter((one) => this.isNew(one))
          .map((one) => [this.keyOf(one) + (one.marks[1]?.start ?? ''), one]),
      ).values(),
    ];
    const blame = new Blame(patches, this.index, this.context.selection);
    const setBack = new Map<RpitFunction, Setback>();
    for (const [owner, diagnostics] of groupBy(fresh, (diagnostic) => blame.owner(diagnostic))) {
      if (owner && this.widen(owner, diagnostics)) continue;
      for (const diagnostic of diagnostics) this.blameFor(diagnostic, blame, setBack);
    }
    return fresh.length > 0;
  }

  private widen(patch: FunctionPatch, diagnostics: readonly Diagnostic[]): boolean {
    const { fn } = patch;
    const errors = diagnostics.filter(({ isError }) => isError);
    // Only on a crate that is really on 2024 does a list take away anything that the body might need.
    return (
      errors.length > 0 && (this.holdings.get(fn)?.widen(patch, errors, fn.place.scope.crate.edition === 2024) ?? false)
    );
  }

  private blameFor(diagnostic: Diagnostic, blame: Blame, setBack: Map<RpitFunction, Setback>): void {
    const key = this.keyOf(diagnostic);
    const earlier = this.blamed.get(key) ?? [];
    const likely = blame.suspects(diagnostic, !this.wasBroken);
    const retried = likely.filter(({ fn }) => this.onRetrial.has(fn));
    if (likely.length === 0) {
      // It has outlasted all its suspects, so it was there before, hidden by another error.
      this.known.add(key);
      for (const { undo } of earlier.toReversed()) undo();
      return;
    }
    const setbacks = (retried.length > 0 ? retried : likely).map((patch) =>
      cached(setBack, patch.fn, () => this.setBack(patch, diagnostic)),
    );
    this.blamed.set(key, [...earlier, ...setbacks]);
    const unsure = [...earlier, ...setbacks].filter(({ fn }) => !this.hadRetrial.has(fn));
    if (retried.length === 0 && unsure.length > 1) this.retrials.push(unsure.slice(0, MAX_RETRIALS));
  }

  private setBack(patch: FunctionPatch, { code, message }: Diagnostic): Setback {
    const { fn } = patch;
    const facts = this.compilerFacts.get(fn) as CompilerFacts;
    const { tighten, notTightened, isCautious = false, untidied, withdrawn } = facts;
    const reason = `rustc rejects the patch: ${message}${code ? ` [${code}]` : ''}`;
    const isTidying = changesMade(patch).some(({ proposals }) => proposals.some(({ rule }) => rule !== 'overcapture'));
    if (tighten) Object.assign(facts, { tighten: false, notTightened: reason });
    else if (isRisky(patch) && !isCautious) Object.assign(facts, { isCautious: true, objection: reason });
    else if (isTidying && untidied === undefined) facts.untidied = reason;
    else facts.withdrawn = reason;
    return { fn, undo: () => Object.assign(facts, { tighten, notTightened, isCautious, untidied, withdrawn }) };
  }

  /** After a clean build, tries to win back what was given up on a guess. False if nothing is left to try. */
  private retry(): boolean {
    const next = this.retrials.flatMap((queue) => queue.shift() ?? []);
    this.retrials = this.retrials.filter((queue) => queue.length > 0);
    this.onRetrial = new Set(next.map(({ fn }) => fn));
    for (const { fn, undo } of next) {
      this.hadRetrial.add(fn);
      undo();
    }
    return [...this.holdings.values()].filter((holdings) => holdings.prune()).length + next.length > 0;
  }
}

function fingerprint(edits: readonly SourceEdit[]): string {
  return JSON.stringify(edits.map(({ source, start, end, text }) => [source.path, start, end, text]));
}
