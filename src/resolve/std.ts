import table from './std-table.json' with { type: 'json' };

/** An item of the standard library, as `npm run std-table` reads it from the toolchain. */
export interface StdEntry {
  /** `mod`, `type` or `trait`. */
  kind: string;
  lifetimes?: number;
  /** One of `+`, `-`, `o` and `*` for each parameter, as rustc prints them. */
  variance?: string;
  /** Pairs of parameter indices: the first must outlive the second. */
  outlives?: number[][];
  /** A trait's associated types, inherited ones included. */
  associated?: string[];
  /** Whether the trait has `'static` as a supertrait. */
  isStatic?: boolean;
}

export const STD_CRATES = new Set(['std', 'core', 'alloc', 'proc_macro']);

const entries: Record<string, StdEntry | undefined> = table.items;

/** The table holds `core` and `alloc` only where they differ from `std`. */
export function stdEntry(path: string): StdEntry | undefined {
  return entries[path] ?? entries[path.replace(/^(core|alloc)::/, 'std::')];
}
