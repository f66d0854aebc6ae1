import { type RegionOrParam, leavesOf, type Region } from '../resolve/types.js';
import { cached, memoize } from '../support/collections.js';
import type { Signature, Site } from './signature.js';

const positionsIn = memoize(({ selfType, inputs, regions }: Signature): Map<Region, string> => {
  const positions = new Map<Region, string>();
  const number = (label: string, leaves: readonly RegionOrParam[], isOfImpl: boolean): void => {
    const own = leaves
      .filter((leaf) => leaf.kind === 'region')
      .filter((region) => regions.includes(region) && (region.owner === 'impl') === isOfImpl);
    own.forEach((region, index) => cached(positions, region, () => `${label}.${index}`));
  };
  number('Self', selfType ? leavesOf(selfType) : [], true);
  inputs.forEach((input, index) => number(String(index), leavesOf(input), false));
  for (const isOfImpl of [true, false])
    number(
      isOfImpl ? 'impl' : 'fn',
      regions.filter((region) => !positions.has(region)),
      isOfImpl,
    );
  return positions;
});

/**
 * Identifies a lifetime without using its name: `1.0` is the first lifetime in the second argument, and `Self.0` the
 * first in the impl's type. Positions can be compared between two versions of a function, or between a trait's method
 * and its implementation.
 */
export function positionOf(signature: Signature, region: Region, site?: Site): string {
  if (region.owner === 'static') return region.key;
  return (
    positionsIn(signature).get(region) ??
    `for.${site?.inScope.filter(({ owner }) => owner === 'binder').indexOf(region) ?? ''}`
  );
}

/** The lifetimes in scope of an `impl Trait` that have one of the given positions. */
export function regionsAt(signature: Signature, site: Site, positions: ReadonlySet<string> | undefined): Region[] {
  return positions ? site.inScope.filter((region) => positions.has(positionOf(signature, region, site))) : [];
}
