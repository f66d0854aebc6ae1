interface KeyValueStore<K, V> {
  get(key: K): V | undefined;
  has(key: K): boolean;
  set(key: K, value: V): unknown;
}

/** The value stored under `key`, computed on first use. `undefined` is cached like any other value. */
export function cached<K, V>(store: KeyValueStore<K, V>, key: K, compute: (key: K) => V): V {
  const known = store.get(key);
  if (known !== undefined || store.has(key)) return known as V;
  const value = compute(key);
  store.set(key, value);
  return value;
}

/** Caches the result of `compute` for each object, for as long as that object lives. */
export function memoize<K extends object, V>(compute: (key: K) => V): (key: K) => V {
  const store = new WeakMap<K, V>();
  return (key) => cached(store, key, compute);
}

/** Computes a value on the first call, and returns the same one afterwards. */
export function lazy<V>(compute: () => V): () => V {
  let box: { value: V } | undefined;
  return () => (box ??= { value: compute() }).value;
}

export function append<K, V>(lists: Map<K, V[]>, key: K, value: V): void {
  const list = lists.get(key);
  if (list) list.push(value);
  else lists.set(key, [value]);
}

export function groupBy<K, V>(values: Iterable<V>, keyOf: (value: V) => K): Map<K, V[]> {
  const groups = new Map<K, V[]>();
  for (const value of values) append(groups, keyOf(value), value);
  return groups;
}

export function unique<V>(values: Iterable<V>): V[] {
  return [...new Set(values)];
}

/** The one value that all of `values` are equal to, or `otherwise` if they differ or there are none. */
export function agreed<V>(values: readonly V[], otherwise: V): V {
  const [first = otherwise] = values;
  return values.every((value) => value === first) ? first : otherwise;
}

/** The results of the first search that finds any. The later ones are not run. */
export function firstFound<V>(searches: readonly (() => V[])[]): V[] {
  for (const search of searches) {
    const found = search();
    if (found.length > 0) return found;
  }
  return [];
}

/** Binary search, like Rust's `partition_point`: the first index in `0..length` for which `isBefore` is false. */
export function partitionPoint(length: number, isBefore: (index: number) => boolean): number {
  let low = 0;
  let high = length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (isBefore(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Orders by code unit, so that output does not depend on the locale. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}
