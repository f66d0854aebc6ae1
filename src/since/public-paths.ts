import { isInclude, opensScope, scopesOf } from '../resolve/module-scopes.js';
import { declaredIn, type Definition, resolveImport, type ScopedImport } from '../resolve/names.js';
import type { Crate, Scope } from '../resolve/scope.js';
import { append, memoize } from '../support/collections.js';
import { conditionOf } from '../syntax/items/attributes.js';
import { headerOf } from '../syntax/signature/header.js';
import type { Item } from '../syntax/items/outline.js';
import { soleAdt } from '../uses/callee.js';

/** Re-exports can give a module any number of paths. The shortest few are enough to recognise what is in it. */
const MAX_PATHS_TO_MODULE = 8;

interface Visit {
  scope: Scope;
  path: string;
  /** The names that hide those of a module which is reached by a glob. */
  hidden: ReadonlySet<string>;
}

function definitionsOfEntry(scope: Scope, item: Item, scoped: ScopedImport | undefined): Definition[] {
  if (scoped)
    return [...resolveImport(scoped, 'type'), ...(scoped.import.name === '*' ? [] : resolveImport(scoped, 'value'))];
  return opensScope(item)
    ? scopesOf(scope, item).map((child) => ({ kind: 'module', scope: child, via: [] }))
    : [{ kind: 'item', item, scope, via: [] }];
}

/** A module of the same name as a function does not hide it, and `mod f; pub use f::*;` is common. */
function namesThatHide(scope: Scope): string[] {
  return [...declaredIn(scope)].flatMap(([name, entries]) =>
    entries.some(({ item }) => item.kind !== 'mod' && conditionOf(item) === '') ? [name] : [],
  );
}

/** An alias is a path to the methods of its type too. */
function withAliased(scope: Scope, item: Item): Item[] {
  const aliased = item.kind === 'alias' ? soleAdt(scope, headerOf(item)?.type) : undefined;
  return aliased ? [item, aliased] : [item];
}

/** The paths by which other crates name the items of a library. */
export const publicPathsIn = memoize((crate: Crate): Map<Item, string[]> => {
  const paths = new Map<Item, string[]>();
  const visited = new Map<Scope, string[]>();
  const pending: Visit[] = [{ scope: crate.root, path: 'crate', hidden: new Set() }];
  for (const { scope, path, hidden } of pending) {
    const known = visited.get(scope) ?? [];
    if (known.includes(path) || known.length >= MAX_PATHS_TO_MODULE) continue;
    append(visited, scope, path);
    const declared = declaredIn(scope);
    for (const [name, entries] of declared) {
      for (const { item, scoped } of entries) {
        if (item.visibility !== 'public' && !isInclude(item)) continue;
        for (const found of definitionsOfEntry(scope, item, scoped)) {
          const isOwnModule = found.kind === 'module' && found.scope.crate === crate;
          if (isOwnModule && name === '*')
            pending.push({ scope: found.scope, path, hidden: new Set([...hidden, ...namesThatHide(scope)]) });
          else if (hidden.has(name)) continue;
          else if (isOwnModule) pending.push({ scope: found.scope, path: `${path}::${name}`, hidden: new Set() });
          else if (found.kind === 'item')
            for (const one of withAliased(found.scope, found.item)) append(paths, one, `${path}::${name}`);
        }
      }
    }
  }
  return paths;
});
