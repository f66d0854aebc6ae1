// A slot is a place in an argument's type where a caller can pass a borrow: a lifetime or a type parameter. This file
// lines up the slots of two versions of a function, however their types are spelled.
import type { Signature } from '../../captures/signature.js';
import { type RegionOrParam, leavesOf, MUTABLE_REFERENCE, SHARED_REFERENCE, type Ty } from '../../resolve/types.js';

/** A slot of the current version, with the slots that held the same borrow in the earlier version. */
export interface SlotPair {
  now: RegionOrParam;
  /** `owned` if the argument was passed by value, and is now a reference. */
  earlier: RegionOrParam[] | 'owned';
  /** The position of the argument. Undefined for a lifetime that is in no argument's type. */
  argument: number | undefined;
  /**
   * If the two types could not be matched slot by slot, every current slot that may hold the borrow. Otherwise just
   * `now`.
   */
  alternatives: RegionOrParam[];
}

type SlotPairsInType = Omit<SlotPair, 'argument'>[];

function withoutAlias(type: Ty): Ty {
  const aliased = type.kind === 'compound' ? type.of.aliased?.(type.args) : undefined;
  return aliased ? withoutAlias(aliased) : type;
}

/** The slots of a type, from left to right. Aliases are expanded, as one can repeat or reorder its parameters. */
export function slotsOf(written: Ty): RegionOrParam[] {
  if (leavesOf(written).length === 0) return [];
  const type = withoutAlias(written);
  if (type.kind === 'compound') return type.args.flatMap(slotsOf);
  return (type.kind === 'param' ? type.isConst : type.owner === 'binder') ? [] : [type];
}

const isLifetime = (slot: RegionOrParam): boolean => slot.kind === 'region';

export function countLifetimes(type: Ty): number {
  return slotsOf(type).filter(isLifetime).length;
}

export function asReference(type: Ty): { lifetime: RegionOrParam; referent: Ty } | undefined {
  if (type.kind !== 'compound' || (type.of !== SHARED_REFERENCE && type.of !== MUTABLE_REFERENCE)) return undefined;
  const [lifetime, referent] = type.args;
  return lifetime?.kind === 'region' && referent ? { lifetime, referent } : undefined;
}

/** Pairs two lists of slots in order if they are equally long. Otherwise any earlier slot may match any current one. */
function pairInOrder(earlier: RegionOrParam[], now: RegionOrParam[]): SlotPairsInType {
  return now.map((slot, index) =>
    earlier.length === now.length
      ? { now: slot, earlier: earlier.slice(index, index + 1), alternatives: [slot] }
      : { now: slot, earlier, alternatives: now },
  );
}

/**
 * Pairs lifetimes and type parameters separately if the number of lifetimes is unchanged. That way a new type parameter
 * does not shift the lifetimes after it.
 */
function pairLists(earlier: RegionOrParam[], now: RegionOrParam[]): SlotPairsInType {
  if (earlier.filter(isLifetime).length !== now.filter(isLifetime).length) return pairInOrder(earlier, now);
  return [true, false].flatMap((wanted) => {
    const isWanted = (slot: RegionOrParam): boolean => isLifetime(slot) === wanted;
    return pairInOrder(earlier.filter(isWanted), now.filter(isWanted));
  });
}

function pairTypes(earlierType: Ty, nowType: Ty, isReceiver: boolean): SlotPairsInType {
  const [earlier, now] = [withoutAlias(earlierType), withoutAlias(nowType)];
  const [oldReference, newReference] = [asReference(earlier), asReference(now)];
  if (oldReference && newReference) {
    return [
      ...pairInOrder([oldReference.lifetime], [newReference.lifetime]),
      ...pairTypes(oldReference.referent, newReference.referent, false),
    ];
  }
  // Only one version takes a reference. Match its referent with the other version's type, unless that is a type
  // parameter, which can stand for the whole reference: `impl AsRef<str>` accepts a `&str`.
  const isReferentOf = (reference: { referent: Ty }, value: Ty): boolean =>
    isReceiver || (value.kind !== 'param' && countLifetimes(reference.referent) === countLifetimes(value));
  if (oldReference && isReferentOf(oldReference, now)) return pairTypes(oldReference.referent, now, false);
  if (newReference && isReferentOf(newReference, earlier)) {
    const { lifetime, referent } = newReference;
    return [{ now: lifetime, earlier: 'owned', alternatives: [lifetime] }, ...pairTypes(earlier, referent, false)];
  }
  return pairLists(slotsOf(earlier), slotsOf(now));
}

/**
 * The lifetimes of the impl, or of the function, that are in no argument's type.
 *
 *     fn f<'a>(words: impl Iterator<Item = &'a str>) -> impl Copy   // 'a is only in a bound
 */
function lifetimesOutsideArguments({ regions, inputs }: Signature, isOfImpl: boolean): RegionOrParam[] {
  const inArguments = new Set(inputs.flatMap(leavesOf));
  return regions.filter((region) => (region.owner === 'impl') === isOfImpl && !inArguments.has(region));
}

/** Lines up two signatures that have the same number of arguments. */
export function pairSlots(earlier: Signature, now: Signature, hasReceiver: boolean): SlotPair[] {
  const inArguments = now.inputs.flatMap((type, argument) =>
    pairTypes(earlier.inputs[argument] ?? type, type, hasReceiver && argument === 0).map((pair) => ({
      ...pair,
      argument,
    })),
  );
  const outside = [true, false].flatMap((isOfImpl) =>
    pairInOrder(lifetimesOutsideArguments(earlier, isOfImpl), lifetimesOutsideArguments(now, isOfImpl)),
  );
  return [...inArguments, ...outside.map((pair) => ({ ...pair, argument: undefined }))];
}
