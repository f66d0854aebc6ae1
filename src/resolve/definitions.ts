import type { PathType } from '../syntax/ast.js';
import { countGenerics } from '../syntax/header.js';
import type { SimplePath } from '../syntax/imports.js';
import { type Definition, resolvePath } from './names.js';
import type { Scope } from './scope.js';
import { stdEntry } from './std.js';

function simplePath({ isGlobal, segments }: PathType): SimplePath {
  return { isGlobal, names: segments.map(({ name }) => name) };
}

export function definitionsAt(scope: Scope, path: PathType): Definition[] {
  const found = resolvePath(scope, simplePath(path));
  // Among generic arguments, a path may be a constant.
  const isConstant = (): boolean =>
    resolvePath(scope, simplePath(path), 'value').every(
      (value) => value.kind === 'item' && value.item.kind === 'value',
    );
  return found.every(({ kind }) => kind === 'unknown') && isConstant() ? [{ kind: 'plain', via: [] }] : found;
}

function lifetimesOf(definition: Definition): number | undefined {
  switch (definition.kind) {
    case 'item':
      return countGenerics(definition.item).lifetimes;
    case 'std':
      return stdEntry(definition.path)?.lifetimes ?? 0;
    case 'plain':
      return 0;
    default:
      return undefined;
  }
}

/** How many lifetime parameters a path's definitions have. `disputed` if some have any and others differ or are unknown. */
export function lifetimeCount(definitions: readonly Definition[]): number | 'unknown' | 'disputed' {
  const counts = new Set(definitions.map(lifetimesOf));
  const [only] = counts;
  if (counts.size === 1) return only ?? 'unknown';
  return [...counts].some(Boolean) ? 'disputed' : 'unknown';
}

export function isTrait(definition: Definition): boolean {
  return definition.kind === 'item'
    ? definition.item.kind === 'trait'
    : definition.kind === 'std' && stdEntry(definition.path)?.kind === 'trait';
}
