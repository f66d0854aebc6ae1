import { append } from './collections.js';

/** Indexing some items costs about as much as searching them this many times. */
const SEARCHES_BEFORE_INDEXING = 32;

/**
 * An index from keys to items that is built only once it pays for itself. Most runs search a collection for a few keys,
 * and then reading all the keys would be wasted. A run that searches it for thousands would be quadratic without it.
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

  /** Counts the items that a caller searched without the index, and builds it once that adds up. */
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
