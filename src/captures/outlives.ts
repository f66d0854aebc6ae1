import { type Leaf, type Region, STATIC } from '../resolve/types.js';
import { groupBy } from '../workspace/collections.js';

/** Which lifetimes and parameters are known to outlive which lifetimes. */
export class Outlives {
  private readonly facts: Map<Leaf, [Leaf, Region][]>;

  constructor(facts: [Leaf, Region][]) {
    this.facts = groupBy(
      facts.filter((pair) => pair.every((leaf) => leaf.kind === 'param' || leaf.owner !== 'binder')),
      ([longer]) => longer,
    );
  }

  holds(longer: Leaf, shorter: Region): boolean {
    const reached = new Set([longer]);
    for (const leaf of reached) for (const [, next] of this.facts.get(leaf) ?? []) reached.add(next);
    return reached.has(shorter) || reached.has(STATIC);
  }
}
