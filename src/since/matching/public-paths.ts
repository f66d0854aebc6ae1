import { definitionsAt } from '../../resolve/definitions.js';
import { isInclude, opensScope, scopesOf } from '../../resolve/module-scopes.js';
import { declaredIn, type Definition, resolveImport, type ScopedImport } from '../../resolve/names.js';
import type { Crate, Scope } from '../../resolve/scope.js';
import { append } from '../../support/collections.js';
import { isInside } from '../../support/paths.js';
import { conditionOf } from '../../syntax/items/attributes.js';
import type { Item } from '../../syntax/items/outline.js';
import type { Type } from '../../syntax/signature/ast.js';
import { headerOf } from '../../syntax/signature/header.js';

/** Re-exports can give a module any number of paths. The shortest few are enough to recognise what is in it. */
const MAX_PATHS_TO_MODULE = 8;

/** The names by which other crates reach the items of a library. */
export interface PublicPaths {
  library: Crate;
  /** The paths of each item, such as `crate::io::read`. */
  byItem: Map<Item, string[]>;
  /**
   * The paths of each module. A module that is re-exported by a glob gets the path of the module that re-exports it.
   */
  byModule: Map<Scope, string[]>;
  /** The library, and the crates of the same repository that it re-exports from. */
  crates: Set<Crate>;
}

interface ModuleAtPath {
  scope: Scope;
  path: string;
  /** For a module that is reached by a glob: the names that the importing modules shadow. */
  shadowed: ReadonlySet<string>;
}

function definitionsOfEntry(scope: Scope, item: Item, scoped: ScopedImport | undefined): Definition[] {
  if (scoped)
    return [...resolveImport(scoped, 'type'), ...(scoped.import.name === '*' ? [] : resolveImport(scoped, 'value'))];
  return opensScope(item)
    ? scopesOf(scope, item).map((child) => ({ kind: 'module', scope: child, via: [] }))
    : [{ kind: 'item', item, scope, via: [] }];
}

/** The names that shadow a glob import. A module does not shadow a function, and `mod f; pub use f::*;` is common. */
function shadowingNames(scope: Scope): string[] {
  return [...declaredIn(scope)].flatMap(([name, entries]) =>
    entries.some(({ item }) => item.kind !== 'mod' && conditionOf(item) === '') ? [name] : [],
  );
}

/** An item and, if it is a type alias, the types that it stands for, whose methods can be called through the alias. */
function withAliased(scope: Scope, item: Item, seen: readonly Item[] = []): Item[] {
  if (item.kind !== 'alias' || seen.includes(item)) return [item];
  return [item, ...itemsNamedBy(scope, headerOf(item)?.type, [...seen, item])];
}

/** The definitions of a named type, through any aliases. */
export function itemsNamedBy(scope: Scope, type: Type | undefined, seen: readonly Item[] = []): Item[] {
  const definitions = type?.kind === 'path' ? definitionsAt(scope, type) : [];
  return definitions.flatMap((found) => (found.kind === 'item' ? withAliased(found.scope, found.item, seen) : []));
}

/** Follows the public modules and re-exports of a library, as far as they stay inside the directory `repository`. */
export function findPublicPaths(library: Crate, repository: string): PublicPaths {
  const paths: PublicPaths = { library, byItem: new Map(), byModule: new Map(), crates: new Set([library]) };

  const pending: ModuleAtPath[] = [{ scope: library.root, path: 'crate', shadowed: new Set() }];
  const follow = (found: Definition, name: string, { scope, path, shadowed }: ModuleAtPath): void => {
    if (found.kind !== 'module' && found.kind !== 'item') return;
    const { crate } = found.scope;
    if (shadowed.has(name) && name !== '*') return;
    if (crate !== library && !isInside(repository, crate.root.source.path)) return;
    paths.crates.add(crate);
    if (found.kind === 'item')
      for (const item of withAliased(found.scope, found.item)) append(paths.byItem, item, `${path}::${name}`);
    else if (name === '*')
      pending.push({ scope: found.scope, path, shadowed: new Set([...shadowed, ...shadowingNames(scope)]) });
    else pending.push({ scope: found.scope, path: `${path}::${name}`, shadowed: new Set() });
  };
  for (const visit of pending) {
    const { scope, path } = visit;
    const known = paths.byModule.get(scope) ?? [];
    if (known.includes(path) || known.length >= MAX_PATHS_TO_MODULE) continue;
    append(paths.byModule, scope, path);
    for (const [name, entries] of declaredIn(scope)) {
      for (const { item, scoped } of entries.filter(
        (entry) => entry.item.visibility === 'public' || isInclude(entry.item),
      ))
        for (const found of definitionsOfEntry(scope, item, scoped)) follow(found, name, visit);
    }
  }
  return paths;
}
