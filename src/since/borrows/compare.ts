// Compares two versions of one function by the question that a caller cares about: which arguments does the result
// borrow from? `slots.ts` lines up the arguments, `result.ts` splits the result into parts, and `part-comparison.ts`
// compares one part.
import { positionOf } from '../../captures/positions.js';
import type { Signature, Site } from '../../captures/signature.js';
import { validSignature } from '../../plan/read-function.js';
import { definitionsAt } from '../../resolve/definitions.js';
import type { Region } from '../../resolve/types.js';
import type { PositionsBySite } from '../../rules/captures/policy.js';
import type { RpitFunction } from '../../scan/rpit-function.js';
import { memoize } from '../../support/collections.js';
import { descendants, type Type } from '../../syntax/signature/ast.js';
import { signatureText } from '../matching/identity.js';
import { type NewBorrow, PartComparison } from './part-comparison.js';
import { FunctionResult, type ResultPart } from './result.js';
import { countLifetimes, pairSlots, type SlotPair, slotsOf } from './slots.js';

/** A widening that no `use<..>` bound can undo. */
export interface Unrestorable {
  cause: 'async' | 'named-type' | 'type-parameter' | 'shared-lifetime' | 'outlives-bound';
  site: Site | undefined;
  /** The borrow that has this cause, and all the new borrows of the same part. */
  borrow: NewBorrow;
  borrows: NewBorrow[];
}

export interface FunctionComparison {
  unrestorable?: Unrestorable | undefined;
  /** For the rule `widened-capture`: what each `impl Trait` may capture. Absent where none can have widened. */
  earlier?: PositionsBySite | undefined;
  /** An `impl Trait` captures a lifetime that `earlier` lacks. */
  capturesMore: boolean;
  /** Why a further widening cannot be ruled out. */
  doubt?: string | undefined;
}

interface FunctionVersion {
  fn: RpitFunction;
  signature: Signature;
  text: string;
  result: FunctionResult;
}

const versionOf = memoize((fn: RpitFunction): FunctionVersion => {
  const { signature } = validSignature(fn, undefined);
  return { fn, signature, text: signatureText(fn), result: new FunctionResult(fn, signature) };
});

/** Whether an argument's type may have a lifetime that its slots lack: it is unknown, or an alias without parameters. */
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

/** The arguments that show fewer lifetimes in one version, where they may only be hidden. */
function unclearArguments(earlier: FunctionVersion, now: FunctionVersion): number[] {
  return now.signature.inputs.flatMap((type, argument) => {
    const gained = countLifetimes(type) - countLifetimes(earlier.signature.inputs[argument] ?? type);
    return gained !== 0 && mayHideLifetime(gained > 0 ? earlier : now, argument) ? [argument] : [];
  });
}

function unrestorableIn(part: ResultPart, comparison: PartComparison): Unrestorable | undefined {
  const borrows = comparison.newBorrows();
  const causeOf = ({ through }: NewBorrow): Unrestorable['cause'] | undefined => {
    if (part.kind !== 'opaque') return part.kind === 'async' ? 'async' : 'named-type';
    if (through.kind === 'param') return comparison.isOnlyKeptAlive(through) ? 'outlives-bound' : 'type-parameter';
    // The body may need this lifetime for the argument that the result always borrowed from.
    return comparison.wasCaptured(through, 'keptAlive') ? 'shared-lifetime' : undefined;
  };
  for (const borrow of borrows) {
    const cause = causeOf(borrow);
    if (cause) return { cause, site: part.site, borrow, borrows };
  }
  const [left] = part.site && borrows.length > 0 ? comparison.newBorrowsAfterPatch(part.site.inScope) : [];
  return left && { cause: 'outlives-bound', site: part.site, borrow: left, borrows };
}

class VersionComparison {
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

  private readonly comparisonOf = memoize((part: ResultPart): PartComparison => {
    const { earlier, now } = this;
    const before = { ...earlier, part: earlier.result.partAt(part.route) };
    return new PartComparison(before, { ...now, part }, this.slots);
  });

  /** What a site may capture; undefined if it cannot have widened. */
  private restore(part: ResultPart, site: Site): { positions: Set<string>; capturesMore: boolean } | undefined {
    const before = this.earlier.result.partAt(part.route);
    const allowed = this.comparisonOf(part)
      .earlierCaptures(site.inScope)
      .filter((lifetime) => lifetime.owner !== 'binder' || this.allowsHigherRanked(before, part, lifetime));
    const capturesMore = site.inScope.some((one) => part.captured.includes(one) && !allowed.includes(one));
    // A site that has begun to capture everything also captures the lifetimes that unknown types may hide.
    if (!capturesMore && (before.capturesAll || !part.capturesAll)) return undefined;
    const positions = new Set(allowed.map((lifetime) => positionOf(this.now.signature, lifetime, site)));
    return { positions, capturesMore };
  }

  /** The lifetimes of an enclosing `for<..>` are in no argument, so they are compared in order. */
  private allowsHigherRanked(before: ResultPart, part: ResultPart, lifetime: Region): boolean {
    const higherRanked = ({ site }: ResultPart): Region[] =>
      site?.inScope.filter(({ owner }) => owner === 'binder') ?? [];
    const old = before.route === part.route ? higherRanked(before)[higherRanked(part).indexOf(lifetime)] : undefined;
    return old === undefined || before.captured.includes(old);
  }

  private doubtAbout(part: ResultPart): string | undefined {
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
    // No patch can take a lifetime from the future of an `async fn`.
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
   * A named type does not show its associated types, which may now hold whatever it borrows.
   *
   *     fn f<'a, 'b>(a: &'a str, b: &'b str) -> impl Iterator<Item = &'a str> + use<'a, 'b>   // before
   *     fn f<'a, 'b>(a: &'a str, b: &'b str) -> Words<'a, 'b>                                 // now
   */
  private doubtAboutAssociatedTypes(): string | undefined {
    const { earlier, now } = this;
    const mayHaveWidened = earlier.result.borrowingAssociatedTypes().some((before) => {
      const part = now.result.partAt(before.route);
      if (part.route === before.route || part.kind !== 'named') return false;
      return new PartComparison({ ...earlier, part: before }, { ...now, part }, this.slots).newBorrows().length > 0;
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
  return new VersionComparison(versionOf(earlier), versionOf(now)).compare();
}
