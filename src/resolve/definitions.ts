import { cached, memoize } from '../support/collections.js';
import type { PathType } from '../syntax/signature/ast.js';
import { countGenerics } from '../syntax/signature/header.js';
import type { SimplePath } from '../syntax/items/simple-path.js';
import { type Definition, resolvePath } from './names.js';
import type { Scope } from './scope.js';
import { stdEntry } from './std.js';

const definitionsByPath = memoize<Scope, Map<string, Definition[]>>(() => new Map());

function resolveType(scope: Scope, path: SimplePath): Definition[] {
  const found = resolvePath(scope, path);
  // A path among generic arguments may be a constant instead of a type, as `N` is in `Array<u8, N>`.
  const isConstant = (): boolean =>
    resolvePath(scope, path, 'value').every((value) => value.kind === 'item' && value.item.kind === 'value');
  return found.every(({ kind }) => kind === 'unknown') && isConstant() ? [{ kind: 'plain', via: [] }] : found;
}

/** The definitions of a type or a trait, given its parsed path. */
export function definitionsAt(scope: Scope, { isGlobal, segments }: PathType): Definition[] {
  const names = segments.map(({ name }) => name);
  const written = (isGlobal ? '::' : '') + names.join('::');
  return cached(definitionsByPath(scope), written, () => resolveType(scope, { isGlobal, names }));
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

/**
 * The number of lifetime parameters of a type. The result is `disputed` if the type has several definitions under `cfg`
 * that disagree: one has a lifetime, and another has a different or unknown number of them.
 */
export const lifetimeCount = memoize((definitions: readonly Definition[]): number | 'unknown' | 'disputed' => {
  const counts = definitions.map(lifetimesOf);
  if (counts.every((count) => count === counts[0])) return counts[0] ?? 'unknown';
  return counts.some(Boolean) ? 'disputed' : 'unknown';
});

export function isTrait(definition: Definition): boolean {
  return definition.kind === 'item'
    ? definition.item.kind === 'trait'
    : definition.kind === 'std' && stdEntry(definition.path)?.kind === 'trait';
}
