import { append } from './collections.js';

/** Building the index costs about as much as this many linear searches of the items. */
const SEARCHES_BEFORE_INDEXING = 32;

/**
 * An index from keys to items that is built only after many searches. Most runs look up only a few keys, and then
 * building it would be wasted work. A run that looks up thousands would take quadratic time without it.
 */
export class LazyIndex<Item, Key = string> {
  private itemsSearched = 0;
  private positionsByKey: Map<Key, number[]> | undefined;
  private readonly positionsWithUnknownKeys: number[] = [];

  /** `keysOf` returns undefined for an item that may have any key. */
  constructor(
    private readonly items: readonly Item[],
    private readonly keysOf: (item: Item) => ReadonlySet<Key> | undefined,
  ) {}

  /** The items that may have `key`, in their original order. Until the index is built, that is all of them. */
  candidates(key: Key): readonly Item[] {
    this.recordSearch(this.items.length);
    return this.lookUp(key) ?? this.items;
  }

  /**
   * Records that a caller searched this many items without the index. Builds the index once the total is large enough.
   */
  recordSearch(itemCount: number): void {
    const limit = SEARCHES_BEFORE_INDEXING * this.items.length;
    const wasBelowLimit = this.itemsSearched <= limit;
    this.itemsSearched += itemCount;
    if (wasBelowLimit && this.itemsSearched > limit) this.build();
  }

  /** The items that may have `key`; undefined while there is no index. */
  lookUp(key: Key): Item[] | undefined {
    if (!this.positionsByKey) return undefined;
    const positions = [...(this.positionsByKey.get(key) ?? []), ...this.positionsWithUnknownKeys];
    return positions.sort((a, b) => a - b).map((position) => this.items[position] as Item);
  }

  private build(): void {
    const positionsByKey = new Map<Key, number[]>();
    this.items.forEach((item, position) => {
      const keys = this.keysOf(item);
      if (!keys) this.positionsWithUnknownKeys.push(position);
      for (const key of keys ?? []) append(positionsByKey, key, position);
    });
    // Assigned last, because `keysOf` may itself search this index.
    this.positionsByKey = positionsByKey;
  }
}
