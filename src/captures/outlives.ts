import { type RegionOrParam, type TypeOrConstParam, type Region, STATIC } from '../resolve/types.js';
import { groupBy } from '../support/collections.js';

/**
 * False for a higher-ranked lifetime, which a `for<..>` or a function pointer binds. No outlives relation applies to
 * it.
 */
function isFree(leaf: RegionOrParam): boolean {
  return leaf.kind === 'param' || leaf.owner !== 'binder';
}

/** The known outlives relations of a signature, such as `'a: 'b` and `T: 'a`, and those that follow from them. */
export class OutlivesRelations {
  private readonly facts: Map<RegionOrParam, [RegionOrParam, Region][]>;

  /**
   * @param facts pairs of which the first outlives the second
   * @param demandedOf the lifetimes that a parameter's traits require it to outlive, as `Any` requires `'static`. This
   * reads the traits' definitions, so it is called only if the facts are not enough.
   */
  constructor(
    facts: [RegionOrParam, Region][],
    private readonly demandedOf: (param: TypeOrConstParam) => Region[],
  ) {
    this.facts = groupBy(
      facts.filter((pair) => pair.every(isFree)),
      ([longer]) => longer,
    );
  }

  holds(longer: RegionOrParam, shorter: Region): boolean {
    return (
      this.leadsTo([longer], shorter) ||
      (longer.kind === 'param' && this.leadsTo(this.demandedOf(longer).filter(isFree), shorter))
    );
  }

  private leadsTo(from: readonly RegionOrParam[], shorter: Region): boolean {
    const reached = new Set(from);
    for (const leaf of reached) for (const [, next] of this.facts.get(leaf) ?? []) reached.add(next);
    return reached.has(shorter) || reached.has(STATIC);
  }
}
