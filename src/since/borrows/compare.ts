// Compares two versions of one function by the question that a caller cares about: which arguments does the result
// borrow from? A result that borrows from more of them has *widened*. `slots.ts` pairs up the lifetimes and type
// parameters of the arguments, `result.ts` splits the result into parts, and `part-comparer.ts` compares one part.
import { positionOf } from '../../captures/positions.js';
import type { Signature, Site } from '../../captures/signature.js';
import { validSignature } from '../../plan/read-function.js';
import { definitionsAt } from '../../resolve/definitions.js';
import type { Region } from '../../resolve/types.js';
import type { LifetimesByImplTrait } from '../../rules/captures/policy.js';
import type { RpitFunction } from '../../scan/rpit-function.js';
import { memoize } from '../../support/collections.js';
import { descendants, type Type } from '../../syntax/signature/ast.js';
import { signatureText } from '../matching/identity.js';
import { type NewBorrow, PartComparer } from './part-comparer.js';
import { ReturnTypeParts, type ReturnTypePart } from './result.js';
import { countLifetimes, pairSlots, type SlotPair, slotsOf } from './slots.js';

/** A result that borrows more than it did, in a way that no `use<..>` bound can undo. */
export interface UnfixableWidening {
  cause: 'async' | 'named-type' | 'type-parameter' | 'shared-lifetime' | 'outlives-bound';
  site: Site | undefined;
  /** The new borrow that `cause` applies to. `borrows` has all the new borrows of the same part of the result. */
  borrow: NewBorrow;
  borrows: NewBorrow[];
}

export interface FunctionComparison {
  unrestorable?: UnfixableWidening | undefined;
  /**
   * The lifetimes that each `impl Trait` may capture without borrowing more than before, for the rule
   * `widened-capture`. Undefined if none of them can have widened.
   */
  earlier?: LifetimesByImplTrait | undefined;
  /** Some `impl Trait` captures a lifetime that `earlier` does not allow. */
  capturesMore: boolean;
  /** Why the result may have widened in a way that the comparison could not prove. */
  doubt?: string | undefined;
}

interface FunctionVersion {
  fn: RpitFunction;
  signature: Signature;
  text: string;
  result: ReturnTypeParts;
}

const versionOf = memoize((fn: RpitFunction): FunctionVersion => {
  const { signature } = validSignature(fn, undefined);
  return { fn, signature, text: signatureText(fn), result: new ReturnTypeParts(fn, signature) };
});

/**
 * Whether an argument's type may contain a lifetime that we cannot see. That is so if it has a macro, a type of unknown
 * definition, or an alias written without generic arguments.
 */
function mayHideLifetime({ fn, signature }: FunctionVersion, argument: number): boolean {
  const unknown = [...signature.unknownTypes.keys()];
  const hides = (type: Type): boolean => {
    if (type.kind !== 'path') return type.kind === 'macro';
    if (unknown.includes(type.segments.map(({ name }) => name).join('::'))) return true;
    return (
      type.segments.at(-1)?.hasAngles === false &&
      definitionsAt(fn.enclosure.scope, type).some((found) => found.kind === 'item' && found.item.kind === 'alias')
    );
  };
  return descendants(fn.header.arguments[argument]?.type).some(hides);
}

/** The arguments that have fewer lifetimes in one version, where the missing ones may only be hidden. */
function unclearArguments(earlier: FunctionVersion, now: FunctionVersion): number[] {
  return now.signature.inputs.flatMap((type, argument) => {
    const gained = countLifetimes(type) - countLifetimes(earlier.signature.inputs[argument] ?? type);
    return gained !== 0 && mayHideLifetime(gained > 0 ? earlier : now, argument) ? [argument] : [];
  });
}

function unrestorableIn(part: ReturnTypePart, comparison: PartComparer): UnfixableWidening | undefined {
  const borrows = comparison.newBorrows();
  const causeOf = ({ through }: NewBorrow): UnfixableWidening['cause'] | undefined => {
    if (part.kind !== 'opaque') return part.kind === 'async' ? 'async' : 'named-type';
    if (through.kind === 'param') return comparison.isOnlyKeptAlive(through) ? 'outlives-bound' : 'type-parameter';
    // This lifetime was captured before, for another argument. The body may need it for that one, so it cannot be
    // omitted.
    return comparison.wasCaptured(through, 'keptAlive') ? 'shared-lifetime' : undefined;
  };
  for (const borrow of borrows) {
    const cause = causeOf(borrow);
    if (cause) return { cause, site: part.site, borrow, borrows };
  }
  const [left] = part.site && borrows.length > 0 ? comparison.newBorrowsAfterPatch(part.site.inScope) : [];
  return left && { cause: 'outlives-bound', site: part.site, borrow: left, borrows };
}

class FunctionComparer {
  private readonly slots: SlotPair[];
  private readonly unclear: number[];

  constructor(
    private readonly earlier: FunctionVersion,
    private readonly now: FunctionVersion,
  ) {
    const hasReceiver = [earlier, now].every(({ fn }) => fn.header.arguments[0]?.name === 'self');
    this.unclear = unclearArguments(earlier, now);
    this.slots = pairSlots(earlier.signature, now.signature, hasReceiver).filter(
      ({ argument }) => argument === undefined || !this.unclear.includes(argument),
    );
  }

  compare(): FunctionComparison {
    const { result, signature } = this.now;
    const parts = result.partsToCheck();
    const unrestorable = parts.map((part) => unrestorableIn(part, this.comparisonOf(part))).find(Boolean);
    if (unrestorable) return { unrestorable, capturesMore: false };
    const sites = signature.sites.map((site) => {
      const part = parts.find((one) => one.site === site);
      return part && this.restore(part, site);
    });
    return {
      earlier: sites.some(Boolean) ? sites.map((site) => site?.positions) : undefined,
      capturesMore: sites.some((site) => site?.capturesMore),
      doubt: parts.map((part) => this.doubtAbout(part)).find(Boolean) ?? this.doubtAboutAssociatedTypes(),
    };
  }

  private readonly comparisonOf = memoize((part: ReturnTypePart): PartComparer => {
    const { earlier, now } = this;
    const before = { ...earlier, part: earlier.result.partAt(part.route) };
    return new PartComparer(before, { ...now, part }, this.slots);
  });

  /**
   * The positions of the lifetimes that an `impl Trait` may capture without borrowing more than the earlier version.
   * Undefined if it cannot have widened.
   */
  private restore(part: ReturnTypePart, site: Site): { positions: Set<string>; capturesMore: boolean } | undefined {
    const before = this.earlier.result.partAt(part.route);
    const allowed = this.comparisonOf(part)
      .earlierCaptures(site.inScope)
      .filter((lifetime) => lifetime.owner !== 'binder' || this.allowsHigherRanked(before, part, lifetime));
    const capturesMore = site.inScope.some((one) => part.captured.includes(one) && !allowed.includes(one));
    // An `impl Trait` that has started to capture everything in scope may have widened even so, through lifetimes that
    // unknown types hide.
    if (!capturesMore && (before.capturesAll || !part.capturesAll)) return undefined;
    const positions = new Set(allowed.map((lifetime) => positionOf(this.now.signature, lifetime, site)));
    return { positions, capturesMore };
  }

  /**
   * Whether a lifetime of an enclosing `for<..>` may be captured. It is in no argument, so it is matched with the
   * earlier version's by its order of declaration.
   */
  private allowsHigherRanked(before: ReturnTypePart, part: ReturnTypePart, lifetime: Region): boolean {
    const higherRanked = ({ site }: ReturnTypePart): Region[] =>
      site?.inScope.filter(({ owner }) => owner === 'binder') ?? [];
    const old = before.route === part.route ? higherRanked(before)[higherRanked(part).indexOf(lifetime)] : undefined;
    return old === undefined || before.captured.includes(old);
  }

  private doubtAbout(part: ReturnTypePart): string | undefined {
    const { earlier, now } = this;
    const before = earlier.result.partAt(part.route);
    const mayHold = (argument: number): boolean =>
      part.capturesAll ||
      now.signature.inputs
        .slice(argument, argument + 1)
        .flatMap(slotsOf)
        .some((slot) => part.captured.includes(slot));
    if (!before.capturesAll && this.unclear.some(mayHold))
      return 'the type of an argument may hide a lifetime in one of the two revisions';
    const comparison = this.comparisonOf(part);
    // The future of an `async fn` captures every lifetime, and no patch can change that.
    const kept = part.kind === 'async' ? now.signature.regions : comparison.earlierCaptures(part.site?.inScope ?? []);
    if (kept.some((lifetime) => comparison.isNewAndInvariant(lifetime)))
      return 'it now captures an invariant lifetime, which matters only to a caller that returns the result';
    const proven = comparison.newBorrows().map(({ through }) => through);
    const unproven = comparison.possibleNewBorrows().find(({ through }) => !proven.includes(through));
    if (!unproven) return undefined;
    return unproven.slot.alternatives.length > 1
      ? 'the lifetimes in its arguments have changed too much to be paired up'
      : 'its return type may hide a lifetime in one of the two revisions';
  }

  /**
   * Warns of a return type that has changed from `impl Trait` to a named type. Its associated types are not visible in
   * the signature, so here `Item` may borrow from `b` too:
   *
   *     fn f<'a, 'b>(a: &'a str, b: &'b str) -> impl Iterator<Item = &'a str> + use<'a, 'b>   // before
   *     fn f<'a, 'b>(a: &'a str, b: &'b str) -> Words<'a, 'b>                                 // now
   */
  private doubtAboutAssociatedTypes(): string | undefined {
    const { earlier, now } = this;
    const mayHaveWidened = earlier.result.borrowingAssociatedTypes().some((before) => {
      const part = now.result.partAt(before.route);
      if (part.route === before.route || part.kind !== 'named') return false;
      return new PartComparer({ ...earlier, part: before }, { ...now, part }, this.slots).newBorrows().length > 0;
    });
    return mayHaveWidened
      ? 'its return type no longer shows what an associated type, such as `Item`, borrows'
      : undefined;
  }
}

export function compareFunctions(earlier: RpitFunction, now: RpitFunction): FunctionComparison {
  if (earlier.scanned.edition === now.scanned.edition && signatureText(earlier) === signatureText(now))
    return { capturesMore: false };
  if (earlier.header.arguments.length !== now.header.arguments.length)
    return { capturesMore: false, doubt: 'the number of its arguments has changed' };
  return new FunctionComparer(versionOf(earlier), versionOf(now)).compare();
}
