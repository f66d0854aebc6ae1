// Name resolution: which item does a path mean?
//
// This follows rustc (https://doc.rust-lang.org/reference/names/name-resolution.html), with three differences:
// - It is lazy. A module is read only when a lookup passes through it.
// - It evaluates no `cfg`, so a path can have several definitions.
// - It expands no macro and may lack a dependency's source, so a definition can be `unknown`.
//
// `resolvePath` is the entry point. It starts from a `Scope` (scope.ts), which enclosure.ts finds for any token.
// lowering.ts and variance.ts build on it to turn a written type into a `Ty` (types.ts).
import { append, cached, memoize } from '../support/collections.js';
import { LazyIndex } from '../support/lazy-index.js';
import { externCrateName } from '../syntax/items/neighbours.js';
import { type Import, importsOf } from '../syntax/items/imports.js';
import type { Item, Visibility } from '../syntax/items/outline.js';
import type { SimplePath } from '../syntax/items/simple-path.js';
import type { Source } from '../syntax/source.js';
import { namesDeclaredByMacros } from './macros/definitions.js';
import { isConditional, membersOf } from './members.js';
import { isInclude, scopesOf } from './module-scopes.js';
import { commonAncestor, type Crate, isWithin, moduleOf, type Scope } from './scope.js';
import { STD_CRATES, stdEntry } from './std.js';

export type Namespace = 'type' | 'value';

export interface ScopedImport {
  import: Import;
  scope: Scope;
}

/** The item, module or type that a path resolves to. `via` lists the imports that were followed to reach it. */
export type Definition = { via: readonly ScopedImport[] } & (
  | { kind: 'item'; item: Item; scope: Scope }
  | { kind: 'module'; scope: Scope }
  | { kind: 'std'; path: string }
  /** A primitive type, or a name inside a type, such as a variant. */
  | { kind: 'plain' }
  /**
   * A path that could not be resolved. If it leads into a dependency whose source is not on disk, `origin` holds the
   * crate that has this dependency, and the path from the dependency's name onwards.
   */
  | { kind: 'unknown'; isMadeByMacro?: boolean; origin?: { crate: Crate; names: string[] } }
);

interface DeclaredName {
  item: Item;
  /** If the item is a `use` declaration, the import in it that binds the name. */
  scoped: ScopedImport | undefined;
}

const UNKNOWN = { kind: 'unknown', via: [] } satisfies Definition;
export const PRIMITIVE = /^(bool|char|str|[iu](8|16|32|64|128|size)|f(16|32|64|128)|_|true|false)$/;
const NAMESPACES: Partial<Record<Item['kind'], Namespace>> = {
  adt: 'type',
  alias: 'type',
  trait: 'type',
  mod: 'type',
  'extern-crate': 'type',
  fn: 'value',
  value: 'value',
};

/** The names that a scope declares or imports. Glob imports and `include!` calls are under the key `*`. */
export const declaredIn = memoize((scope: Scope): Map<string, DeclaredName[]> => {
  const table = new Map<string, DeclaredName[]>();
  for (const item of membersOf(scope)) {
    if (item.kind === 'use')
      for (const one of importsOf(item)) append(table, one.name, { item, scoped: { import: one, scope } });
    else if (NAMESPACES[item.kind]) append(table, item.name, { item, scoped: undefined });
    else if (isInclude(item)) append(table, '*', { item, scoped: undefined });
  }
  return table;
});

function reachedVia(via: readonly ScopedImport[], definitions: Definition[]): Definition[] {
  return via.length === 0 ? definitions : definitions.map((found) => ({ ...found, via: via.concat(found.via) }));
}

/** Merges entries for the same definition. Otherwise each diamond of re-exports would double their number. */
function mergeDuplicates(definitions: Definition[]): Definition[] {
  if (definitions.length < 2) return definitions;
  const merged = new Map<unknown, Definition>();
  for (const found of definitions) {
    const key =
      found.kind === 'item'
        ? found.item
        : found.kind === 'module'
          ? found.scope
          : found.kind === 'std'
            ? found.path
            : found.kind;
    merged.set(key, { ...found, via: [...new Set([...(merged.get(key)?.via ?? []), ...found.via])] });
  }
  return [...merged.values()];
}

const resolvedImports = {
  type: new WeakMap<ScopedImport, Definition[]>(),
  value: new WeakMap<ScopedImport, Definition[]>(),
};
let importDepth = 0;
let provisionalResults: (() => void)[] = [];

/** The definitions that an import refers to. For a glob import, these are the modules that it imports from. */
export function resolveImport(scoped: ScopedImport, namespace: Namespace): Definition[] {
  const results = resolvedImports[namespace];
  const known = results.get(scoped);
  if (known) return known;
  // Imports can form a cycle. While this one is being resolved, a nested lookup sees it as empty.
  results.set(scoped, []);
  importDepth++;
  try {
    const found = reachedVia([scoped], resolve(scoped.scope, scoped.import.path, namespace, true));
    results.set(scoped, found);
    // This failure may only be due to such a cycle, so forget it once the outermost import is resolved.
    if (importDepth > 1 && found.some(({ kind }) => kind === 'unknown'))
      provisionalResults.push(() => results.delete(scoped));
    return found;
  } finally {
    if (--importDepth === 0) {
      for (const forget of provisionalResults) forget();
      provisionalResults = [];
    }
  }
}

function externCrate(crate: Crate, name: string): Definition[] {
  if (STD_CRATES.has(name) && !crate.loader.declaresExtern(crate, name)) return [{ kind: 'std', path: name, via: [] }];
  return crate.loader
    .externs(crate, name)
    .map((found) =>
      found ? { kind: 'module', scope: found.root, via: [] } : { ...UNKNOWN, origin: { crate, names: [name] } },
    );
}

function definitionsOf(scope: Scope, { item, scoped }: DeclaredName, namespace: Namespace): Definition[] {
  if (scoped) return resolveImport(scoped, namespace);
  if (NAMESPACES[item.kind] !== namespace) return [];
  if (item.kind === 'mod')
    return orUnknown(scopesOf(scope, item).map((child) => ({ kind: 'module', scope: child, via: [] })));
  if (item.kind !== 'extern-crate') return [{ kind: 'item', item, scope, via: [] }];
  const name = externCrateName(item.tokens, item.keyword);
  return name === 'self'
    ? [{ kind: 'module', scope: scope.crate.root, via: [] }]
    : orUnknown(externCrate(scope.crate, name));
}

function orUnknown(definitions: Definition[]): Definition[] {
  return definitions.length > 0 ? definitions : [UNKNOWN];
}

/** Whether code in `viewer` can see an item of `owner`. An undefined viewer stands for another crate. */
export function isVisible(visibility: Visibility, owner: Scope, viewer: Scope | undefined): boolean {
  if (visibility === 'public') return true;
  if (visibility === 'crate') return owner.crate === viewer?.crate;
  const module = moduleOf(owner);
  return isWithin(viewer, visibility === 'super' && module.parent ? moduleOf(module.parent) : module);
}

/**
 * The definitions of a name that a scope declares or imports by name. `isFinal` is true if one of them exists under
 * every `cfg`, and so shadows all glob imports.
 */
function explicitIn(
  scope: Scope,
  name: string,
  namespace: Namespace,
  viewer: Scope | undefined,
): { found: Definition[]; isFinal: boolean } {
  const declarations = declaredIn(scope).get(name);
  if (!declarations) return { found: [], isFinal: false };
  const entries = declarations.map((declared) => ({
    declared,
    found: definitionsOf(scope, declared, namespace),
    isUnconditional: !isConditional(scope, declared.item),
  }));
  const certain = entries.find(
    ({ isUnconditional, found }) => isUnconditional && found.some(({ kind }) => kind !== 'unknown'),
  );
  const chosen = certain ? [certain] : entries.filter(({ found }) => found.length > 0);
  const visible = chosen.filter(({ declared }) => isVisible(declared.item.visibility, scope, viewer));
  return {
    found: visible.flatMap(({ found }) => found),
    isFinal: chosen.some(({ isUnconditional }) => isUnconditional),
  };
}

/** The only functions of the standard library that a rule needs to recognise. */
const STD_FUNCTIONS = ['std::env::set_var', 'std::env::remove_var'];

function stdFunction(module: string, name: string): Definition[] {
  const path = `${module}::${name}`;
  return STD_FUNCTIONS.includes(path) ? [{ kind: 'std', path, via: [] }] : [];
}

function inStd(module: string, name: string): Definition[] {
  const path = `${module}::${name}`;
  return stdEntry(path) ? [{ kind: 'std', path, via: [] }] : [];
}

const hasGlobReexport = memoize((source: Source): boolean =>
  /\bpub\b[^;{}]*\buse\b[^;]*\*|\binclude\s*!/.test(source.code),
);

/** A scope that a search has reached by following glob imports. */
interface GlobSearchStep {
  scope: Scope;
  /**
   * The innermost scope that contains every scope on the way here. A glob imports only the names that are visible to
   * it, so a name must be visible from this scope. Undefined once the search has left the crate.
   */
  viewer: Scope | undefined;
  /** The imports that led here from the `previous` scope. */
  via: readonly ScopedImport[];
  previous: GlobSearchStep | undefined;
}

function importsLeadingTo(last: GlobSearchStep): ScopedImport[] {
  const steps: (readonly ScopedImport[])[] = [];
  for (let visit: GlobSearchStep | undefined = last; visit; visit = visit.previous) steps.push(visit.via);
  return steps.reverse().flat();
}

/**
 * Whether a scope may declare or re-export `name`. This tests the raw text, so that most of the files that a glob
 * reaches are never lexed.
 */
function mayProvide({ scope, viewer }: GlobSearchStep, name: string): boolean {
  const { source } = scope;
  return (
    source.isLexed || isWithin(viewer, moduleOf(scope)) || source.mayHaveIdentifier(name) || hasGlobReexport(source)
  );
}

/** The modules that a glob import or an `include!` takes names from. Empty if `viewer` cannot see the import. */
function targetsOfGlob(scope: Scope, { item, scoped }: DeclaredName, viewer: Scope | undefined): Definition[] {
  if (!scoped) return scopesOf(scope, item).map((child) => ({ kind: 'module', scope: child, via: [] }));
  return isVisible(item.visibility, scope, viewer) ? resolveImport(scoped, 'type') : [];
}

/**
 * The index gives up on a glob that leads to more modules than this. Otherwise a long chain of globs would be read
 * again from each of its modules.
 */
const MAX_MODULES_BEHIND_GLOB = 16;

/** Every name that a glob of `start` may import, and perhaps more. Undefined if they cannot be listed. */
function namesBehindGlob(start: Scope, glob: DeclaredName): Set<string> | undefined {
  const names = new Set<string>();
  const modules = new Set([start]);
  const globs = [{ scope: start, glob }];
  for (const next of globs) {
    const targets = targetsOfGlob(next.scope, next.glob, next.scope);
    // An import that is still being resolved has no targets yet.
    if (targets.length === 0 || modules.size > MAX_MODULES_BEHIND_GLOB) return undefined;
    for (const target of targets) {
      if (target.kind === 'std') return undefined;
      if (target.kind === 'unknown' && importDepth > 0) return undefined;
      if (target.kind !== 'module' || modules.has(target.scope)) continue;
      const { scope } = target;
      modules.add(scope);
      const byMacros = namesDeclaredByMacros(scope);
      for (const name of [...declaredIn(scope).keys(), ...byMacros.type, ...byMacros.value]) names.add(name);
      for (const inner of declaredIn(scope).get('*') ?? [])
        if (!inner.scoped || isVisible(inner.item.visibility, scope, start)) globs.push({ scope, glob: inner });
    }
  }
  return names;
}

const globIndexOf = memoize(
  (scope: Scope) => new LazyIndex(declaredIn(scope).get('*') ?? [], (glob) => namesBehindGlob(scope, glob)),
);

/** With fewer globs than this, following them all is as fast as an index. */
const MIN_GLOBS_TO_INDEX = 16;

function globsThatMayImport(scope: Scope, name: string): readonly DeclaredName[] {
  const globs = declaredIn(scope).get('*') ?? [];
  return globs.length < MIN_GLOBS_TO_INDEX ? globs : globIndexOf(scope).candidates(name);
}

const failedSearches = memoize<Scope, Map<Scope | undefined, Set<string>>>(() => new Map());

/**
 * The names that were already searched for behind this scope's globs, and not found. Every module looks for `Option` in
 * its globs before it tries the prelude, so without this cache each would follow the same re-exports to their end.
 */
function failedSearchesAt({ scope, viewer }: GlobSearchStep): Set<string> {
  return cached(failedSearches(scope), viewer, () => new Set<string>());
}

/**
 * Looks a name up in one scope and then, breadth first, in the modules that its globs import from. A glob of an unknown
 * module is skipped.
 */
function searchScope(start: Scope, name: string, namespace: Namespace): Definition[] {
  const results: Definition[] = [];
  const add = (visit: GlobSearchStep, found: Definition[]): void => {
    if (found.length > 0) results.push(...reachedVia(importsLeadingTo(visit), found));
  };
  const key = `${namespace} ${name}`;
  const visits = new Map<Scope, GlobSearchStep>([
    [start, { scope: start, viewer: start, via: [], previous: undefined }],
  ]);
  const withGlobs: GlobSearchStep[] = [];
  let isExhaustive = importDepth === 0;
  for (const visit of visits.values()) {
    const { scope, viewer } = visit;
    if (!mayProvide(visit, name)) continue;
    const { found, isFinal } = explicitIn(scope, name, namespace, viewer);
    add(visit, found);
    if (isFinal) continue;
    // An item that a macro declares shadows globs, outer scopes and the prelude.
    if (found.length === 0 && namesDeclaredByMacros(scope)[namespace].has(name)) {
      add(visit, [{ kind: 'unknown', isMadeByMacro: true, via: [] }]);
      continue;
    }
    if (!declaredIn(scope).has('*') || failedSearchesAt(visit).has(key)) continue;
    withGlobs.push(visit);
    for (const target of globsThatMayImport(scope, name).flatMap((glob) => targetsOfGlob(scope, glob, viewer))) {
      if (target.kind === 'std')
        add(visit, reachedVia(target.via, (namespace === 'type' ? inStd : stdFunction)(target.path, name)));
      if (target.kind !== 'module') continue;
      const next = {
        scope: target.scope,
        viewer: commonAncestor(viewer, target.scope),
        via: target.via,
        previous: visit,
      };
      const earlier = visits.get(next.scope);
      if (!earlier) visits.set(next.scope, next);
      // Each scope is searched only once, but this route may see names in it that the first route could not. So a
      // failure must not be cached.
      else if (earlier.viewer !== next.viewer && next.scope !== start) isExhaustive = false;
    }
  }
  if (results.length === 0 && isExhaustive) for (const visit of withGlobs) failedSearchesAt(visit).add(key);
  return mergeDuplicates(results);
}

const lookups = memoize<Scope, Record<Namespace, Map<string, Definition[]>>>(() => ({
  type: new Map(),
  value: new Map(),
}));

function lookUp(scope: Scope, name: string, namespace: Namespace): Definition[] {
  const known = lookups(scope)[namespace];
  // During the resolution of an import, a result may lack what that import adds, so it is not cached.
  if (importDepth > 0) return known.get(name) ?? searchScope(scope, name, namespace);
  return cached(known, name, () => searchScope(scope, name, namespace));
}

/** The `extern crate` items in the root of a crate, which are visible in all of its modules. */
export const externCrateItemsOf = memoize((crate: Crate): Item[] =>
  membersOf(crate.root).filter(({ kind }) => kind === 'extern-crate'),
);

function inExternPrelude(crate: Crate, name: string): Definition[] {
  const declared = declaredIn(crate.root)
    .get(name)
    ?.find(({ item }) => item.kind === 'extern-crate');
  return declared ? definitionsOf(crate.root, declared, 'type') : externCrate(crate, name);
}

/** Resolves the first name of a path: in the enclosing scopes, then in the preludes. Empty if nothing has that name. */
export function lookUpLexically(from: Scope, name: string, namespace: Namespace, isImport = false): Definition[] {
  const { crate } = from;
  // rustc rejects an import whose first name is both a crate and imported by a glob, so the globs can be skipped.
  const isCrate = isImport && (STD_CRATES.has(name) || crate.loader.declaresExtern(crate, name));
  for (let scope: Scope | undefined = from; scope; scope = scope.isModule ? undefined : scope.parent) {
    const found = isCrate ? explicitIn(scope, name, namespace, scope).found : lookUp(scope, name, namespace);
    if (found.length > 0) return found;
  }
  if (namespace === 'value') return [];
  if (PRIMITIVE.test(name)) return [{ kind: 'plain', via: [] }];
  const prelude = [...inStd('std::prelude::v1', name), ...inStd('std::prelude::rust_2024', name)].slice(0, 1);
  return prelude.length > 0 || (/^[A-Z$]/.test(name) && !crate.loader.declaresExtern(crate, name))
    ? prelude
    : inExternPrelude(crate, name);
}

function asModule(scope: Scope | undefined): Definition[] {
  return scope ? [{ kind: 'module', scope: moduleOf(scope), via: [] }] : [UNKNOWN];
}

function resolveFirst(
  scope: Scope,
  name: string,
  isGlobal: boolean,
  namespace: Namespace,
  isImport: boolean,
): Definition[] {
  const { crate } = scope;
  if (name === 'crate' || name === '$crate') return asModule(crate.kind === 'fragment' ? undefined : crate.root);
  if (name === 'self') return asModule(scope);
  if (name === 'super') return asModule(moduleOf(scope).parent);
  const fromRoot =
    crate.edition === 2015 && (isGlobal || isImport) && crate.kind !== 'fragment'
      ? lookUp(crate.root, name, namespace)
      : [];
  if (fromRoot.length > 0) return fromRoot;
  return isGlobal ? inExternPrelude(crate, name) : lookUpLexically(scope, name, namespace, isImport);
}

function resolveNext(from: Definition, name: string, namespace: Namespace): Definition[] {
  switch (from.kind) {
    case 'module':
      return name === 'super' ? asModule(from.scope.parent) : lookUp(from.scope, name, namespace);
    case 'std':
      if (namespace === 'value' && stdFunction(from.path, name).length > 0) return stdFunction(from.path, name);
      return namespace === 'value' || from.path.endsWith('::primitive')
        ? [{ kind: 'plain', via: [] }]
        : inStd(from.path, name);
    case 'unknown':
      return [from.origin ? { ...UNKNOWN, origin: { ...from.origin, names: [...from.origin.names, name] } } : UNKNOWN];
    default:
      return [{ kind: 'plain', via: [] }];
  }
}

function resolve(scope: Scope, { isGlobal, names }: SimplePath, namespace: Namespace, isImport: boolean): Definition[] {
  const other = namespace === 'type' ? 'value' : 'type';
  let found = asModule(scope.crate.root);
  names.forEach((name, index) => {
    const isLast = index === names.length - 1;
    const search = (look: (wanted: Namespace) => Definition[]): Definition[] => {
      const results = look(isLast ? namespace : 'type');
      // `use a::f` imports no type if `f` is known to be a function. If `f` is not found at all, it may be anything.
      if (
        results.length > 0 ||
        (isImport && isLast && look(other).some(({ kind }) => kind !== 'unknown' && kind !== 'plain'))
      )
        return results;
      return [UNKNOWN];
    };
    if (index === 0) found = search((wanted) => resolveFirst(scope, name, isGlobal, wanted, isImport));
    else
      found = mergeDuplicates(
        found.flatMap((from) =>
          reachedVia(
            from.via,
            search((wanted) => resolveNext(from, name, wanted)),
          ),
        ),
      );
  });
  return found;
}

/**
 * Every definition that a path may have under some `cfg`. Never empty: a path that cannot be resolved gives `unknown`.
 */
export function resolvePath(scope: Scope, path: SimplePath, namespace: Namespace = 'type'): Definition[] {
  const found = resolve(scope, path, namespace, false);
  // After `use std::str`, the type `str` is still the primitive.
  const isModule = (definition: Definition): boolean =>
    definition.kind === 'module' || (definition.kind === 'std' && stdEntry(definition.path)?.kind === 'mod');
  return path.names.length === 1 && PRIMITIVE.test(path.names[0] ?? '') && found.every(isModule)
    ? [{ kind: 'plain', via: found.flatMap(({ via }) => via) }]
    : found;
}
