// Compares one part of a result in two versions of a function: does it keep an argument borrowed that the earlier
// version did not? A *slot* is a lifetime or a type parameter in an argument's type (see `slots.ts`).
import type { Signature } from '../../captures/signature.js';
import { type RegionOrParam, leavesOf, type Region, STATIC, varianceIn } from '../../resolve/types.js';
import type { BorrowedGenerics } from './result.js';
import { asReference, type SlotPair } from './slots.js';

/** One part of a result, with the signature that says what outlives what. */
export interface PartWithSignature {
  signature: Signature;
  /** The signature as it is written. */
  text: string;
  part: BorrowedGenerics;
}

/** A borrow in an argument that the current result holds, and the earlier result did not. */
export interface NewBorrow {
  slot: SlotPair;
  /**
   * The captured lifetime or type parameter that holds the borrow: the slot itself, or a lifetime that the slot must
   * outlive.
   */
  through: RegionOrParam;
}

const MEASURES = ['captured', 'keptAlive'] as const;

/**
 * Whether a result that captures `captured` keeps the borrow in `slot` alive: they are the same, or `slot` outlives it.
 */
function holds({ facts, inputs }: Signature, captured: RegionOrParam, slot: RegionOrParam): boolean {
  if (slot === captured || captured.kind !== 'region') return slot === captured;
  // `&'a dep::Map<T>` implies `T: 'a`, but `facts` lacks that if the source of `dep` was not found.
  const isBehindIt = inputs
    .map(asReference)
    .some((reference) => reference?.lifetime === captured && leavesOf(reference.referent).includes(slot));
  return isBehindIt || facts().holds(slot, captured);
}

function isStatic({ facts }: Signature, slot: RegionOrParam): boolean {
  return slot === STATIC || facts().holds(slot, STATIC);
}

export class PartComparer {
  constructor(
    private readonly earlier: PartWithSignature,
    private readonly now: PartWithSignature,
    private readonly slots: readonly SlotPair[],
  ) {}

  /** The new borrows that the two signatures prove. */
  newBorrows(): NewBorrow[] {
    const { earlier, now } = this;
    return MEASURES.flatMap((measure) => {
      const captured = now.part[measure];
      const isHeld = (slot: RegionOrParam): boolean => captured.some((one) => holds(now.signature, one, slot));
      return this.between([...earlier.part[measure], ...earlier.part.possible], captured).filter(({ slot }) =>
        slot.alternatives.every(isHeld),
      );
    });
  }

  /**
   * The new borrows in the worst case, where each macro or unknown type in the result hides a borrow in the current
   * version and none in the earlier one.
   */
  possibleNewBorrows(): NewBorrow[] {
    const { earlier, now } = this;
    return MEASURES.flatMap((measure) =>
      this.between(earlier.part[measure], [...now.part[measure], ...now.part.possible]),
    );
  }

  /** Whether a lifetime was not captured before, and callers cannot shorten it. */
  isNewAndInvariant(lifetime: Region): boolean {
    return !this.wasCaptured(lifetime) && this.wasOmitted(lifetime) && !this.isCovariant(lifetime);
  }

  /**
   * Whether the earlier version captured this type parameter too. If so, only an outlives bound such as `+ 'static` let
   * callers end the borrow in it.
   */
  isOnlyKeptAlive(param: RegionOrParam): boolean {
    return this.between(this.earlier.part.captured, [param]).length === 0;
  }

  /**
   * The new borrows that remain after a `use<..>` bound has restored the earlier captures. The patch drops an outlives
   * bound on a newly captured lifetime, but cannot bring back the bound that the function had.
   *
   *     fn f<T>(s: &str, t: T) -> impl Copy + 'static   // before
   *     fn f<T>(s: &str, t: T) -> impl Copy + '_        // now; with `use<T>` instead, it would keep `t` alive
   */
  newBorrowsAfterPatch(inScope: readonly Region[]): NewBorrow[] {
    const { captured, keptAlive } = this.now.part;
    const restored: RegionOrParam[] = [
      ...this.earlierCaptures(inScope),
      ...captured.filter(({ kind }) => kind === 'param'),
    ];
    return keptAlive.every((one) => restored.includes(one)) ? [] : this.between(this.earlier.part.keptAlive, restored);
  }

  /** Whether the earlier version captured a lifetime that corresponds to this one, by its place in the arguments. */
  wasCaptured(lifetime: RegionOrParam, measure: (typeof MEASURES)[number] = 'captured'): boolean {
    const captured = this.earlier.part[measure];
    return this.earlierSlotsOf(lifetime).some((slot) => slot.kind === 'region' && captured.includes(slot));
  }

  /** The lifetimes that a `use<..>` bound would name to capture what the earlier version did. */
  earlierCaptures(inScope: readonly Region[]): Region[] {
    const { earlier, now } = this;
    const widening = this.newBorrows().map(({ through }) => through);
    const candidates = inScope.filter((lifetime) => !widening.includes(lifetime));
    const isCapturedNow = (lifetime: Region): boolean => now.part.captured.includes(lifetime);
    const restored = candidates.filter(
      (lifetime) => this.wasCaptured(lifetime) && this.between(earlier.part.captured, [lifetime]).length === 0,
    );
    // In `&'a mut View<'b>`, capturing `'b` as well as `'a` borrows nothing new, but can still break a caller. Such a
    // lifetime is omitted here, and the rule `widened-capture` decides whether it is harmless.
    const isLeftToRule = (lifetime: Region): boolean =>
      !this.isCertainlyHarmless(lifetime) &&
      this.wasOmitted(lifetime) &&
      restored.some((shorter) => holds(now.signature, shorter, lifetime));
    return candidates.filter(
      (lifetime) => restored.includes(lifetime) || (isCapturedNow(lifetime) && !isLeftToRule(lifetime)),
    );
  }

  /**
   * Whether a lifetime is harmless to capture although `widened-capture` would report it. Like rustc's lint, that rule
   * finds no lifetime harmless in an `async fn`, in a trait, or if another `impl Trait` captures it. If only the
   * edition has changed, we agree with the lint. If the signature has changed, that is too strict: callers can still
   * shorten a covariant lifetime in those cases, unless the return type names it.
   */
  private isCertainlyHarmless(lifetime: Region): boolean {
    const { signature, text } = this.now;
    const { isInTrait, isAsync, sites, output } = signature;
    const isOnlyRaised = text === this.earlier.text && !isInTrait;
    const isNamed =
      leavesOf(output).includes(lifetime) ||
      sites.some(({ bounds }) => bounds.some(({ role, mentions }) => role === 'trait' && mentions.includes(lifetime)));
    return !isOnlyRaised && (isInTrait || isAsync || sites.length > 1) && !isNamed && this.isCovariant(lifetime);
  }

  private isCovariant(lifetime: RegionOrParam): boolean {
    return this.now.signature.inputs.every((input) => '+*'.includes(varianceIn(input, lifetime)));
  }

  /** Whether the earlier version had a lifetime that corresponds to this one, and did not capture it. */
  private wasOmitted(lifetime: RegionOrParam): boolean {
    const { captured } = this.earlier.part;
    return this.earlierSlotsOf(lifetime).some(
      (slot) => slot.kind === 'region' && slot !== STATIC && !captured.includes(slot),
    );
  }

  private earlierSlotsOf(lifetime: RegionOrParam): RegionOrParam[] {
    return this.slots.flatMap(({ now, earlier }) => (now === lifetime && earlier !== 'owned' ? earlier : []));
  }

  /** The slots that stay borrowed if the result captures `after`, but did not when it captured `before`. */
  private between(before: readonly RegionOrParam[], after: readonly RegionOrParam[]): NewBorrow[] {
    const { earlier, now } = this;
    const wasFree = (slot: RegionOrParam): boolean =>
      !before.includes(slot) &&
      !before.some((one) => holds(earlier.signature, one, slot)) &&
      !isStatic(earlier.signature, slot);
    if (after.length === 0) return [];
    return this.slots
      .filter((slot) => (slot.earlier === 'owned' || slot.earlier.some(wasFree)) && !isStatic(now.signature, slot.now))
      .flatMap((slot) =>
        after.filter((one) => holds(now.signature, one, slot.now)).map((through) => ({ slot, through })),
      );
  }
}
