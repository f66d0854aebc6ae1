// Finds a `macro_rules!` macro that reaches its caller through imports, perhaps renamed and through several crates:
//
//     pub use parser::T;     // in the crate `syntax`
//     use syntax::T as Kind; // in the caller
import { cached, memoize, unique } from '../../support/collections.js';
import { pathEndingAt, type SimplePath } from '../../syntax/items/simple-path.js';
import { moduleTreeOf } from '../module-tree.js';
import { declaredIn, resolvePath, type ScopedImport } from '../names.js';
import { type Crate, moduleOf, type Scope } from '../scope.js';
import { definitionsIn, type MacroDefinition } from './definitions.js';
import { definitionsOf } from './lookup.js';

/** The crates that hold the module at a path. */
function cratesAt(scope: Scope, path: SimplePath): Crate[] {
  if (path.names.length === 0) return [scope.crate];
  return resolvePath(scope, path).flatMap((found) => (found.kind === 'module' ? found.scope.crate : []));
}

function parentPath(path: SimplePath): SimplePath {
  return { ...path, names: path.names.slice(0, -1) };
}

function importsIn(scope: Scope, name: string): ScopedImport[] {
  return (declaredIn(scope).get(name) ?? []).flatMap(({ scoped }) => scoped ?? []);
}

/** Follows each import of `name` in `scopes`, and returns the macro definitions that they lead to. */
function throughImports(scopes: readonly Scope[], name: string): MacroDefinition[] {
  return scopes
    .flatMap((scope) => importsIn(scope, name))
    .flatMap(({ scope, import: { path } }) =>
      cratesAt(scope, parentPath(path)).flatMap((crate) => definitionsInCrate(crate, path.names.at(-1) ?? '')),
    );
}

function throughGlobs(scope: Scope, name: string): MacroDefinition[] {
  return importsIn(scope, '*')
    .flatMap((glob) => cratesAt(scope, glob.import.path))
    .flatMap((crate) => definitionsInCrate(crate, name));
}

const definitionsByName = memoize<Crate, Map<string, MacroDefinition[]>>(() => new Map());

/** The macros named `name` that a crate defines in any of its modules. If there are none, the ones that it imports. */
function definitionsInCrate(crate: Crate, name: string): MacroDefinition[] {
  const known = definitionsByName(crate);
  return cached(known, name, () => {
    // Imports may form a cycle.
    known.set(name, []);
    const files = moduleTreeOf(crate).files.filter(({ source }) => source.mayHaveIdentifier(name));
    const own = definitionsIn(files, name);
    return own.length > 0 ? own : unique([...throughImports(files, name), ...throughGlobs(crate.root, name)]);
  });
}

/** Like `definitionsOf`, but also follows renames and re-exports, which may read many more files. */
export function definitionsThroughImports(scope: Scope, token: number): MacroDefinition[] {
  const { tokens } = scope.source;
  const name = tokens.name(token);
  const path = pathEndingAt(tokens, token) ?? { isGlobal: false, names: [name] };
  const named = path.names.length > 1 ? cratesAt(scope, parentPath(path)) : [];
  if (named.length > 0) return named.flatMap((crate) => definitionsInCrate(crate, name));
  const direct = definitionsOf(scope, token);
  if (direct.length > 0) return direct;
  const imported = throughImports([scope, moduleOf(scope)], name);
  return imported.length > 0 ? unique(imported) : throughGlobs(moduleOf(scope), name);
}
