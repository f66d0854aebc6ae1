import { type Leaf, type Region, STATIC, varianceIn } from '../resolve/types.js';
import type { Outlives } from './outlives.js';
import type { Signature, Site, SiteBound } from './signature.js';

export type Captures = ReadonlySet<Region>;

export function useBoundOf(site: Site): SiteBound | undefined {
  return site.bounds.find(({ role }) => role === 'use');
}

/** The lifetimes that some of a site's bounds mention, with those that `inner` gives for its nested sites. */
export function mentionedBy(
  site: Site,
  counts: (bound: SiteBound) => boolean,
  inner: (child: Site) => Captures,
): Set<Region> {
  const nested = site.children.flatMap((child) => [...inner(child)]).filter((region) => site.inScope.includes(region));
  return new Set([...site.bounds.filter(counts).flatMap(({ mentions }) => mentions), ...nested]);
}

/** The captured lifetimes and the type parameters that are not known to outlive `region`. */
export function notOutliving({ params }: Signature, facts: () => Outlives, captured: Captures, region: Region): Leaf[] {
  const types = params.filter(({ isConst }) => !isConst);
  return [...captured, ...types].filter((leaf) => leaf !== region && !facts().holds(leaf, region));
}

function outlivesAny(signature: Signature, region: Region, captured: Captures): boolean {
  return [...captured].some((shorter) => signature.facts().holds(region, shorter));
}

/**
 * The test of rustc's `impl_trait_overcaptures` lint: a caller can shorten the lifetime until it equals a captured one,
 * so capturing it too costs nothing. `pinned` are those that other sites capture, which cannot be shortened.
 */
export function isHarmless(signature: Signature, region: Region, captured: Captures, pinned: Captures): boolean {
  // The future of an async function captures every lifetime.
  if (signature.isAsync || region.owner === 'binder' || pinned.has(region) || captured.size === 0) return false;
  const canShorten = (): boolean =>
    signature.inputs.every((input) => '+*'.includes(varianceIn(input, region))) &&
    '-*'.includes(varianceIn(signature.output, region));
  return outlivesAny(signature, region, captured) && canShorten();
}

/** What the lint overlooks: a trait bound fixes a lifetime, and so does having to outlive more than a captured one does. */
export function resistsShortening(signature: Signature, region: Region, captured: Captures): boolean {
  const facts = signature.facts();
  const fixed = signature.inTraitBounds();
  const floors = [...captured, ...fixed, STATIC].filter((other) => facts.holds(region, other));
  return ![...captured].some(
    (target) => facts.holds(region, target) && floors.every((floor) => facts.holds(target, floor)),
  );
}

/** Whether `use<..>` has no way to write a lifetime until it is given a name. */
export function isNameless(signature: Signature, region: Region): boolean {
  return region.name === undefined && region !== signature.elided;
}

/** What a site captures as it is written. */
export function capturedAsWritten(signature: Signature, site: Site, is2024: boolean): Captures {
  const list = useBoundOf(site);
  if (list) return new Set(list.mentions);
  if (is2024 || signature.isInTrait) return new Set(site.inScope);
  return mentionedBy(
    site,
    () => true,
    (child) => capturedAsWritten(signature, child, is2024),
  );
}
