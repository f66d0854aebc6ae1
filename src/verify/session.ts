import type { CompilerFacts, FactsOf, SuggestedPatch } from '../plan/compiler-facts.js';
import type { PlanContext } from '../plan/context.js';
import { changesMade, type FunctionPatch } from '../plan/function-patch.js';
import { planPatches } from '../plan/plan.js';
import type { SourceEdit } from '../rules/fix.js';
import { isNeeded } from '../rules/captures/merge.js';
import { append, cached, groupBy, unique } from '../support/collections.js';
import type { RpitFunction } from '../scan/rpit-function.js';
import type { UnreadableSite } from '../scan/scan.js';
import { Blame, isRisky } from './blame.js';
import { familiesOf, type Family } from './families.js';
import { Freeing } from './freeing.js';
import { FunctionIndex } from './function-index.js';
import { HIDDEN_CAPTURE } from './holdings.js';
import { settleMacroSites } from './macro-sites.js';
import { Mending } from './mending.js';
import { HIDDEN_LIFETIME_LINT, OVERCAPTURE_LINT } from '../toolchain/messages.js';
import { Narrowing } from './narrowing.js';
import { Observations } from './observations.js';
import { type Build, compiledEdits, type Diagnostic, type Trials } from './trial.js';

/** How many patches that were set back on one shared suspicion get a build each to clear themselves. */
const MAX_RETRIALS = 8;
/** The warnings that a patch can cause. After a build with errors, any other may have been there all along. */
const WARNINGS_OF_PATCHES = new Set(['unused_parens', 'unused_imports']);

export interface SessionResult {
  /** The code did not compile before any patch. */
  hadErrors: boolean;
  /** How many errors the last build had. */
  errorsLeft: number;
  suggested: SuggestedPatch[];
  /** The run's unreadable sites, with those that only rustc saw and without those that it settled. */
  unreadable: UnreadableSite[];
}

/** A patch that was withdrawn or made cautious, with the way to undo that. */
interface Setback {
  fn: RpitFunction;
  undo: () => void;
}

/** Tries the patches of one workspace together, and corrects or withdraws those that fail, until a build is clean. */
export class Session {
  readonly compilerFacts = new Map<RpitFunction, CompilerFacts>();
  private readonly index: FunctionIndex;
  private readonly factsOf: FactsOf = (fn) => this.compilerFacts.get(fn) as CompilerFacts;
  private readonly familyOf: (fn: RpitFunction) => Family;
  private readonly narrowing: Narrowing;
  private readonly mending: Mending;
  private readonly freeing = new Freeing(this.factsOf);
  /** The diagnostics that are no patch's fault, by key. */
  private readonly known = new Set<string>();
  /** For each diagnostic that has been blamed, on what. */
  private readonly blamed = new Map<string, Setback[]>();
  /** For each, the crates in which it was reported. */
  private readonly targetsOf = new Map<string, string[]>();
  private retrials: Setback[][] = [];
  private onRetrial = new Set<RpitFunction>();
  /** No patch is queued again once it has had its retrial, so the rounds come to an end. */
  private readonly hadRetrial = new Set<RpitFunction>();
  private wasBroken = false;
  private reachedAtFirst: ReadonlySet<string> = new Set();

  constructor(
    private readonly functions: readonly RpitFunction[],
    private readonly context: PlanContext,
    private readonly trials: Trials,
  ) {
    this.index = new FunctionIndex(functions);
    this.familyOf = familiesOf(functions, context.options);
    this.narrowing = new Narrowing(functions, this.factsOf, this.familyOf);
    this.mending = new Mending(this.index, this.factsOf, this.familyOf, this.narrowing);
  }

  async run(tighten: boolean): Promise<SessionResult> {
    let build = await this.trials.build([], 'the code as it is');
    const baseline = new Observations(build, this.index);
    this.begin(build, baseline, tighten);
    const sites = [...this.context.unreadable, ...baseline.unseenSites(this.context)];
    const { suggested, left: unreadable } = await settleMacroSites(sites, build, this.trials, (one) => this.isNew(one));
    const context = { ...this.context, unreadable };
    for (let built = '[]'; ;) {
      const patches = planPatches(this.functions, context, this.compilerFacts);
      if (this.narrowing.stopPartial(patches)) continue;
      const edits = compiledEdits(patches, suggested);
      const state = fingerprint(edits);
      if (state !== built) build = await this.trials.build(edits, 'with the patches');
      built = state;
      const isSettled =
        !this.observe(new Observations(build, this.index)) &&
        !this.undoMasking(build) &&
        !this.mend(build, patches) &&
        !this.correct(build, patches) &&
        !this.narrowing.stopUnchecked() &&
        !this.retry() &&
        !this.freeing.advance(patches);
      if (!isSettled) continue;
      const errors = build.diagnostics.filter(({ isError, marks }) => isError && marks.length > 0);
      return {
        hadErrors: this.wasBroken,
        errorsLeft: unique(errors.map((error) => this.keyOf(error))).length,
        suggested,
        unreadable,
      };
    }
  }

  private begin(build: Build, baseline: Observations, tighten: boolean): void {
    this.wasBroken = baseline.hasErrors;
    this.reachedAtFirst = build.targets;
    for (const diagnostic of build.diagnostics) this.known.add(this.keyOf(diagnostic));
    for (const fn of this.functions) {
      const isLinted = baseline.isLinted(fn) && fn.enclosure.scope.crate.edition < 2024;
      this.compilerFacts.set(fn, {
        isChecked: false,
        tighten: false,
        lintedSites: isLinted ? baseline.overcaptures(fn) : undefined,
        borrowedByBody: this.familyOf(fn).holdings.held,
      });
    }
    if (tighten) this.narrowing.requestAll();
    this.observe(baseline);
    this.mend(build, []);
  }

  /** True if the build has got to functions that earlier errors kept from the compiler. */
  private observe(seen: Observations): boolean {
    let hasLearned = false;
    for (const [fn, facts] of this.compilerFacts) {
      facts.isChecked = seen.isChecked(fn);
      if (facts.hiddenLifetimes || !seen.isReached(fn)) continue;
      facts.hiddenLifetimes = seen.hiddenLifetimes(fn);
      hasLearned = true;
    }
    return this.narrowing.startChecked() || hasLearned;
  }

  private mend(build: Build, patches: readonly FunctionPatch[]): boolean {
    return this.wasBroken && this.mending.correct(build, patches, (error) => this.known.has(this.keyOf(error)));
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
    if (errors.length === 0) return false;
    const isAboutList = errors.some(({ code }) => code === HIDDEN_CAPTURE);
    return (!isAboutList && this.freeing.restore(fn, errors)) || this.familyOf(fn).holdings.widen(patch, errors, false);
  }

  private blameFor(diagnostic: Diagnostic, blame: Blame, setBack: Map<RpitFunction, Setback>): void {
    const key = this.keyOf(diagnostic);
    const earlier = this.blamed.get(key) ?? [];
    // A mended function compiles in no other way, so a caller that minds was wrong all along.
    const isBeyondDoubt = (patch: FunctionPatch): boolean =>
      (this.factsOf(patch.fn).hasCaptureError ?? false) &&
      diagnostic.isError &&
      patch.callEdits.length === 0 &&
      blame.owner(diagnostic) !== patch;
    const likely = blame.suspects(diagnostic, !this.wasBroken).filter((patch) => !isBeyondDoubt(patch));
    const retried = likely.filter(({ fn }) => this.onRetrial.has(fn));
    if (likely.length === 0) {
      // It has outlasted all its suspects, so it was there before, hidden by another error.
      this.acquit(key);
      return;
    }
    append(this.targetsOf, key, diagnostic.target);
    const setbacks = (retried.length > 0 ? retried : likely).map((patch) =>
      cached(setBack, patch.fn, () => this.setBack(patch, diagnostic)),
    );
    this.blamed.set(key, [...earlier, ...setbacks]);
    const unsure = [...earlier, ...setbacks].filter(({ fn }) => !this.hadRetrial.has(fn));
    if (retried.length === 0 && unsure.length > 1) this.retrials.push(unsure.slice(0, MAX_RETRIALS));
  }

  private acquit(key: string): void {
    this.known.add(key);
    for (const { undo } of this.blamed.get(key)?.toReversed() ?? []) undo();
  }

  /** An error that has gone only because its crate is no longer built was uncovered by the patches, not caused by them. */
  private undoMasking({ targets }: Build): boolean {
    const masked = [...this.targetsOf].filter(
      ([key, own]) =>
        !this.known.has(key) && own.every((target) => !this.reachedAtFirst.has(target) && !targets.has(target)),
    );
    for (const [key] of masked) this.acquit(key);
    return masked.length > 0;
  }

  /** Gives up the most ambitious part of a patch. */
  private setBack(patch: FunctionPatch, diagnostic: Diagnostic): Setback {
    const { fn } = patch;
    const facts = this.factsOf(fn);
    const family = this.familyOf(fn);
    const saved = family.members.map((member) => {
      const { tighten, notTightened, avoidsBreaking, cleanupRejection, withdrawn } = this.factsOf(member);
      return { member, before: { tighten, notTightened, avoidsBreaking, cleanupRejection, withdrawn } };
    });
    const reason = `rustc rejects the patch: ${diagnostic.message}${diagnostic.code ? ` [${diagnostic.code}]` : ''}`;
    const isTidying = changesMade(patch).some(({ proposals }) => !proposals.every(isNeeded));
    if (facts.droppedParamBounds) this.freeing.restore(fn, [diagnostic]);
    else if (facts.tighten) this.narrowing.stop(family, reason);
    else if (isRisky(patch) && !facts.avoidsBreaking) Object.assign(facts, { avoidsBreaking: true, objection: reason });
    else if (isTidying && facts.cleanupRejection === undefined) facts.cleanupRejection = reason;
    else facts.withdrawn = reason;
    return { fn, undo: () => saved.forEach(({ member, before }) => Object.assign(this.factsOf(member), before)) };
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
    const families = unique(this.functions.map(this.familyOf));
    return families.filter(({ holdings }) => holdings.prune()).length + next.length > 0;
  }
}

function fingerprint(edits: readonly SourceEdit[]): string {
  return JSON.stringify(edits.map(({ source, start, end, text }) => [source.path, start, end, text]));
}
