import type { FactsOf } from '../plan/compiler-facts.js';
import type { FunctionPatch } from '../plan/function-patch.js';
import { groupBy } from '../support/collections.js';
import { optOutOf } from '../scan/opt-out.js';
import type { RpitFunction } from '../scan/rpit-function.js';
import { type Bound, descendants, type Lifetime, type Type } from '../syntax/signature/ast.js';
import type { Family } from './families.js';
import type { FunctionIndex } from './function-index.js';
import { HIDDEN_CAPTURE } from './holdings.js';
import type { Narrowing } from './narrowing.js';
import type { Build, Diagnostic } from './trial.js';

/** "may not live long enough", of a type or of a lifetime, and "explicit lifetime required". */
const OUTLIVES_CODES = ['E0309', 'E0311', 'E0477', 'E0521', 'E0621'];

function isAboutOutliving({ code, message }: Diagnostic): boolean {
  return OUTLIVES_CODES.includes(code) || message === 'lifetime may not live long enough';
}

function isAboutList({ code, message }: Diagnostic): boolean {
  return (
    code === HIDDEN_CAPTURE ||
    message.includes('`use<...>`') ||
    message.startsWith('return type captures more lifetimes')
  );
}

/** The lifetime bounds of a function's sites. In a trait's impl they are the trait's to change. */
function lifetimeBoundsOf({ header, isInTrait, container }: RpitFunction): Lifetime[] {
  const types = descendants(isInTrait && container?.kind !== 'trait' ? undefined : header.type);
  return types
    .flatMap((type) => (type.kind === 'impl' ? type.bounds : []))
    .filter((bound) => bound.kind === 'lifetime');
}

/** Those that may be a trick, which `'static` never is. */
function outlivesBoundsOf(fn: RpitFunction): Bound[] {
  return lifetimeBoundsOf(fn).filter(({ name }) => name !== "'static");
}

/** Whether a function's signature, as the user wrote it, keeps a lifetime from being captured or demands that it is outlived. */
function restrictsCaptures({ enclosure, header }: RpitFunction): boolean {
  const hasBound = (type: Type): boolean => type.kind === 'impl' && type.bounds.some(({ kind }) => kind !== 'trait');
  return enclosure.scope.crate.edition < 2024 || descendants(header.type).some(hasBound);
}

/** Finds the functions that rustc rejects for their own captures, and widens them until it does not. */
export class Mending {
  private readonly started = new Set<RpitFunction>();

  constructor(
    private readonly index: FunctionIndex,
    private readonly factsOf: FactsOf,
    private readonly familyOf: (fn: RpitFunction) => Family,
    private readonly narrowing: Narrowing,
  ) {}

  /**
   * Acts on the capture errors of a build. False if there was nothing to do about them.
   * `isOld` tells the errors that no patch has caused. A mended callee can also show that its caller was wrong all along.
   */
  correct({ diagnostics }: Build, patches: readonly FunctionPatch[], isOld: (error: Diagnostic) => boolean): boolean {
    const errors = diagnostics.filter((one) => one.isError && (isAboutList(one) || isAboutOutliving(one)));
    const hasCallees = this.started.size > 0;
    const results = [...groupBy(errors, ({ marks }) => this.index.at(marks[0]))].map(([fn, all]) => {
      const own = all.filter((error) => isAboutList(error) || (fn && outlivesBoundsOf(fn).length > 0));
      if (!fn) return false;
      if (own.length === 0) return this.leaveStatic(fn, all.filter(isOld));
      if (this.factsOf(fn).hasCaptureError)
        return this.goOn(
          fn,
          own,
          patches.find((patch) => patch.fn === fn),
        );
      return (own.some(isOld) || (hasCallees && restrictsCaptures(fn))) && this.start(fn, own);
    });
    return results.includes(true);
  }

  /** A value that does not live up to its `+ 'static` holds a borrow, so an empty list would be wrong too. */
  private leaveStatic(fn: RpitFunction, errors: readonly Diagnostic[]): boolean {
    const facts = this.factsOf(fn);
    const error = errors.find(({ marks }) => marks.some(({ label }) => label.includes("`'static`")));
    if (!error || facts.withdrawn !== undefined || lifetimeBoundsOf(fn).length === 0) return false;
    facts.withdrawn = `rustc rejects the function as it is, for its \`+ 'static\`: ${error.message}`;
    return true;
  }

  private start(fn: RpitFunction, errors: readonly Diagnostic[]): boolean {
    if (this.started.has(fn) || !fn.rules.has('capture-error')) return false;
    const family = this.familyOf(fn);
    if (!optOutOf(fn.optOuts, 'capture-error')) this.narrowing.startIfSafe(family);
    for (const member of this.factsOf(fn).tighten ? family.members : [fn]) {
      this.started.add(member);
      this.factsOf(member).hasCaptureError = true;
    }
    this.release(fn, errors);
    return true;
  }

  private release(fn: RpitFunction, errors: readonly Diagnostic[]): boolean {
    const facts = this.factsOf(fn);
    if (facts.droppedOutlivesBounds || !errors.some(isAboutOutliving)) return false;
    facts.droppedOutlivesBounds = outlivesBoundsOf(fn);
    return true;
  }

  private goOn(fn: RpitFunction, errors: readonly Diagnostic[], patch: FunctionPatch | undefined): boolean {
    // What the finding leaves to a person, or what is opted out, keeps its error.
    if (!patch?.isPatched || (optOutOf(fn.optOuts, 'capture-error') && patch.skips.length > 0)) return false;
    const { holdings, members } = this.familyOf(fn);
    if (this.release(fn, errors) || holdings.widen(patch, errors, true)) return true;
    // No signature cures the error, so it is of another kind.
    holdings.forget();
    for (const member of members)
      Object.assign(this.factsOf(member), { hasCaptureError: false, tighten: false, released: undefined });
    return true;
  }
}
