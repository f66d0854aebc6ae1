import { cached, partitionPoint } from '../support/collections.js';
import { STD_TABLE } from './std-table.js';

/** An item of the standard library, as `npm run std-table` reads it from the toolchain. */
export interface StdItemInfo {
  kind: 'mod' | 'type' | 'trait';
  lifetimes?: number;
  /** One of `+`, `-`, `o` and `*` for each parameter, as rustc prints them. */
  variance?: string;
  /** Pairs of parameter indices in which the first must outlive the second, such as `[1, 0]` for `Ref<'a, T: 'a>`. */
  outlives?: number[][];
  /** A trait's associated types, inherited ones included. */
  associated?: string[];
  /** Whether the trait has `'static` as a supertrait. */
  isStatic?: boolean;
}

export const STD_CRATES = new Set(['std', 'core', 'alloc', 'proc_macro']);

const entries = new Map<string, StdItemInfo | undefined>();

/**
 * A run needs only a few of the table's 2,000 sorted rows, so we binary-search its text instead of parsing all of it.
 */
function row(path: string): StdItemInfo | undefined {
  const key = `\n${path} `;
  const rowAt = (offset: number): number => STD_TABLE.lastIndexOf('\n', offset);
  const isBefore = (offset: number): boolean => STD_TABLE.slice(rowAt(offset), rowAt(offset) + key.length) < key;
  const start = partitionPoint(STD_TABLE.length - 1, isBefore);
  return STD_TABLE.startsWith(key, start)
    ? (JSON.parse(STD_TABLE.slice(start + key.length, STD_TABLE.indexOf('\n', start + 1))) as StdItemInfo)
    : undefined;
}

/**
 * Looks up an item of the standard library. The table lists an item of `core` or `alloc` only if it differs from the
 * one in `std`, so such a path falls back to `std`.
 */
export function stdEntry(path: string): StdItemInfo | undefined {
  return cached(
    entries,
    path,
    () => row(path) ?? (/^(core|alloc)::/.test(path) ? stdEntry(path.replace(/^\w+/, 'std')) : undefined),
  );
}

/**
 * A single path for an item that has several, such as `std::option::Option` and the prelude's `Option`. The table does
 * not record re-exports, so two paths with the same last name and equal entries are taken to be the same item.
 */
export function shortestStdPath(path: string): string {
  const names = ['std', ...path.split('::').slice(1)];
  const name = names.at(-1) ?? '';
  const entry = JSON.stringify(stdEntry(path));
  const shorter = [`std::prelude::rust_2024::${name}`, [...names.slice(0, -2), name].join('::')];
  return shorter.find((other) => JSON.stringify(stdEntry(other)) === entry) ?? names.join('::');
}
