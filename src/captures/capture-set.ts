// Which lifetimes a return type captures, and whether capturing one more would matter to its callers.
import {
  leavesOf,
  PROJECTION_OR_UNKNOWN,
  type RegionOrParam,
  type Region,
  STATIC,
  type Ty,
  varianceIn,
} from '../resolve/types.js';
import type { OutlivesRelations } from './outlives.js';
import type { Signature, Site, ImplTraitBound } from './signature.js';

export type CapturedLifetimes = ReadonlySet<Region>;

export function useBoundOf(site: Site): ImplTraitBound | undefined {
  return site.bounds.find(({ role }) => role === 'use');
}

/**
 * The lifetimes that an `impl Trait` mentions in the bounds for which `counts` is true, plus the lifetimes in its scope
 * that `inner` returns for each nested `impl Trait`.
 */
export function mentionedBy(
  site: Site,
  counts: (bound: ImplTraitBound) => boolean,
  inner: (child: Site) => CapturedLifetimes,
): Set<Region> {
  const nested = site.children.flatMap((child) => [...inner(child)]).filter((region) => site.inScope.includes(region));
  return new Set([...site.bounds.filter(counts).flatMap(({ mentions }) => mentions), ...nested]);
}

/** The captured lifetimes and the type parameters that are not known to outlive `region`. */
export function notOutliving(
  { params }: Signature,
  facts: () => OutlivesRelations,
  captured: CapturedLifetimes,
  region: Region,
): RegionOrParam[] {
  const types = params.filter(({ isConst }) => !isConst);
  return [...captured, ...types].filter((leaf) => leaf !== region && !facts().holds(leaf, region));
}

function outlivesAny(signature: Signature, region: Region, captured: CapturedLifetimes): boolean {
  return [...captured].some((shorter) => signature.facts().holds(region, shorter));
}

/**
 * Whether capturing `region` too would cost callers nothing, because they can shorten it until it equals a lifetime
 * that is captured already. This is the test of rustc's `impl_trait_overcaptures` lint.
 *
 * ```rust
 * fn words<'a, 's>(v: &'a [&'s str]) -> impl Iterator<Item = &'a str> // `'s` is harmless
 * ```
 *
 * @param pinned the lifetimes that the function's other `impl Trait` types capture, which cannot be shortened
 */
export function isHarmless(
  signature: Signature,
  region: Region,
  captured: CapturedLifetimes,
  pinned: CapturedLifetimes,
): boolean {
  // The future of an async function captures every lifetime.
  if (signature.isAsync || region.owner === 'binder' || pinned.has(region) || captured.size === 0) return false;
  const canShorten = (): boolean =>
    signature.inputs.every((input) => '+*'.includes(varianceIn(input, region))) &&
    '-*'.includes(varianceIn(signature.output, region));
  return outlivesAny(signature, region, captured) && canShorten();
}

/**
 * Whether a caller may be unable to shorten `region` to a captured lifetime, although rustc's lint calls it harmless.
 * That happens if a trait bound mentions it, or if it must outlive some lifetime that the captured one is not known to
 * outlive, such as `'static`.
 *
 * ```rust
 * fn f<'a, 'b: 'a, T: Decode<'b>>(x: &'a u8, y: &'b u8) -> impl Sized + 'a // `T` may decode only for `'b`
 * ```
 */
export function resistsShortening(signature: Signature, region: Region, captured: CapturedLifetimes): boolean {
  const facts = signature.facts();
  const fixed = signature.inTraitBounds();
  const floors = [...captured, ...fixed, STATIC].filter((other) => facts.holds(region, other));
  return ![...captured].some(
    (target) => facts.holds(region, target) && floors.every((floor) => facts.holds(target, floor)),
  );
}

function projectionMentions(type: Ty, region: Region): boolean {
  if (type.kind !== 'compound') return false;
  return type.of === PROJECTION_OR_UNKNOWN
    ? leavesOf(type).includes(region)
    : type.args.some((argument) => projectionMentions(argument, region));
}

/**
 * Whether capturing `region` too may keep the function itself from compiling, although rustc's lint calls it harmless.
 * If two captured lifetimes outlive each other, rustc may put one for the other in an associated type, and then no
 * longer finds that type's implied bounds.
 *
 * ```rust
 * fn f<'a: 'b, 'b: 'a, T: Lend>(_: &'b u8, x: &'a [T::Item<'a>]) -> impl Sized + 'a { x } // E0309 on 2024
 * ```
 */
export function confusesProjection(signature: Signature, region: Region, captured: CapturedLifetimes): boolean {
  const facts = signature.facts();
  return [...captured].some(
    (other) =>
      facts.holds(region, other) &&
      facts.holds(other, region) &&
      signature.inputs.some((input) => projectionMentions(input, other)),
  );
}

/**
 * Whether a lifetime must be given a name before `use<..>` can mention it: it is anonymous, and is not the one that
 * `'_` stands for in the return type.
 */
export function isNameless(signature: Signature, region: Region): boolean {
  return region.name === undefined && region !== signature.elided;
}

/** The lifetimes that an `impl Trait` captures with its present bounds, on the given edition. */
export function capturedAsWritten(signature: Signature, site: Site, is2024: boolean): CapturedLifetimes {
  const useBound = useBoundOf(site);
  if (useBound) return new Set(useBound.mentions);
  if (is2024 || signature.isInTrait) return new Set(site.inScope);
  return mentionedBy(
    site,
    () => true,
    (child) => capturedAsWritten(signature, child, is2024),
  );
}
