import { type Leaf, type Param, type Region, STATIC } from '../resolve/types.js';
import { groupBy } from '../support/collections.js';

function isFree(leaf: Leaf): boolean {
  return leaf.kind === 'param' || leaf.owner !== 'binder';
}

/** Which lifetimes and parameters are known to outlive which lifetimes. */
export class Outlives {
  private readonly facts: Map<Leaf, [Leaf, Region][]>;

  /** @param demandedOf what a parameter's traits ask it to outlive. It reads their definitions, so it is a last resort. */
  constructor(
    facts: [Leaf, Region][],
    private readonly demandedOf: (param: Param) => Region[],
  ) {
    this.facts = groupBy(
      facts.filter((pair) => pair.every(isFree)),
      ([longer]) => longer,
    );
  }

  holds(longer: Leaf, shorter: Region): boolean {
    return (
      this.leadsTo([longer], shorter) ||
      (longer.kind === 'param' && this.leadsTo(this.demandedOf(longer).filter(isFree), shorter))
    );
  }

  private leadsTo(from: readonly Leaf[], shorter: Region): boolean {
    const reached = new Set(from);
    for (const leaf of reached) for (const [, next] of this.facts.get(leaf) ?? []) reached.add(next);
    return reached.has(shorter) || reached.has(STATIC);
  }
}
