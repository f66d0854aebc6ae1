// Compares one part of a result in two versions of a function: does it hold a borrow that callers used to keep?
import type { Signature } from '../../captures/signature.js';
import { type RegionOrParam, leavesOf, type Region, STATIC, varianceIn } from '../../resolve/types.js';
import type { Borrows } from './result.js';
import { asReference, type SlotPair } from './slots.js';

/** One part of a result, with the signature that says what outlives what. */
export interface PartInSignature {
  signature: Signature;
  /** The signature as it is written. */
  text: string;
  part: Borrows;
}

/** A caller's borrow that the result now holds. */
export interface NewBorrow {
  slot: SlotPair;
  /** The captured lifetime or parameter that holds it: the slot's own, or a lifetime that the slot must outlive. */
  through: RegionOrParam;
}

const MEASURES = ['captured', 'keptAlive'] as const;

/** Whether capturing `captured` keeps a slot borrowed. */
function holds({ facts, inputs }: Signature, captured: RegionOrParam, slot: RegionOrParam): boolean {
  if (slot === captured || captured.kind !== 'region') return slot === captured;
  // The facts lack `T: 'a` for `&'a dep::Map<T>` if the dependency's source was not found.
  const isBehindIt = inputs
    .map(asReference)
    .some((reference) => reference?.lifetime === captured && leavesOf(reference.referent).includes(slot));
  return isBehindIt || facts().holds(slot, captured);
}

function isStatic({ facts }: Signature, slot: RegionOrParam): boolean {
  return slot === STATIC || facts().holds(slot, STATIC);
}

export class PartComparison {
  constructor(
    private readonly earlier: PartInSignature,
    private readonly now: PartInSignature,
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

  /** The new borrows if every doubt turns out badly. */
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

  /** Whether a type parameter was captured before too, so that only an outlives bound freed its borrow. */
  isOnlyKeptAlive(param: RegionOrParam): boolean {
    return this.between(this.earlier.part.captured, [param]).length === 0;
  }

  /**
   * The new borrows that are left once a `use<..>` bound has restored the captures. The patch drops an outlives bound
   * on a new lifetime, and cannot bring back the one that the function had.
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

  /** Whether the earlier version captured a lifetime in one of this lifetime's slots. */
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
    // In `&'a mut View<'b>`, capturing `'b` beside `'a` borrows nothing new, but can still break a caller. Such a
    // lifetime is left out here, and the rule decides whether it is harmless.
    const isLeftToRule = (lifetime: Region): boolean =>
      !this.isCertainlyHarmless(lifetime) &&
      this.wasOmitted(lifetime) &&
      restored.some((shorter) => holds(now.signature, shorter, lifetime));
    return candidates.filter(
      (lifetime) => restored.includes(lifetime) || (isCapturedNow(lifetime) && !isLeftToRule(lifetime)),
    );
  }

  /**
   * Like rustc's lint, the rule never finds a lifetime harmless in an `async fn`, in a trait, or if another
   * `impl Trait` captures it. If only the edition has changed, we agree with the lint. For a refactoring that is too
   * strict, because callers can shorten a covariant lifetime there too, unless the result names it.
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

  /** Whether the earlier version had a lifetime in one of this lifetime's slots that it did not capture. */
  private wasOmitted(lifetime: RegionOrParam): boolean {
    const { captured } = this.earlier.part;
    return this.earlierSlotsOf(lifetime).some(
      (slot) => slot.kind === 'region' && slot !== STATIC && !captured.includes(slot),
    );
  }

  private earlierSlotsOf(lifetime: RegionOrParam): RegionOrParam[] {
    return this.slots.flatMap(({ now, earlier }) => (now === lifetime && earlier !== 'owned' ? earlier : []));
  }

  /** The slots that `after` holds, though `before` left a caller free to end the borrow in them. */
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
