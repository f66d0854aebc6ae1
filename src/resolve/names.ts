import { append, cached, memoize } from '../support/collections.js';
import { type Import, importsOf } from '../syntax/items/imports.js';
import type { Item, Visibility } from '../syntax/items/outline.js';
import type { SimplePath } from '../syntax/items/simple-path.js';
import type { Source } from '../syntax/source.js';
import { namesMadeIn } from './macros/definitions.js';
import { isConditional, membersOf } from './members.js';
import { isInclude, scopesOf } from './module-scopes.js';
import { type Crate, isWithin, moduleOf, type Scope } from './scope.js';
import { STD_CRATES, stdEntry } from './std.js';

export type Namespace = 'type' | 'value';

export interface ScopedImport {
  import: Import;
  scope: Scope;
}

/** What a path stands for. `via` lists the imports that it went through. */
export type Definition = { via: readonly ScopedImport[] } & (
  | { kind: 'item'; item: Item; scope: Scope }
  | { kind: 'module'; scope: Scope }
  | { kind: 'std'; path: string }
  /** A primitive type, or a name inside a type, such as a variant. */
  | { kind: 'plain' }
  /** `origin` is its path from a dependency that is not on disk, and the crate that depends on that. */
  | { kind: 'unknown'; isMadeByMacro?: boolean; origin?: { crate: Crate; names: string[] } }
);

interface Declared {
  item: Item;
  /** Which import, if the item is a `use`. */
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

/** What a scope declares or imports, by name. Globs and `include!`s are under `*`. */
export const declaredIn = memoize((scope: Scope): Map<string, Declared[]> => {
  const table = new Map<string, Declared[]>();
  for (const item of membersOf(scope)) {
    if (item.kind === 'use')
      for (const one of importsOf(item)) append(table, one.name, { item, scoped: { import: one, scope } });
    else if (NAMESPACES[item.kind]) append(table, item.name, { item, scoped: undefined });
    else if (isInclude(item)) append(table, '*', { item, scoped: undefined });
  }
  return table;
});

function through(via: readonly ScopedImport[], definitions: Definition[]): Definition[] {
  return via.length === 0 ? definitions : definitions.map((found) => ({ ...found, via: via.concat(found.via) }));
}

/** Merges the routes that lead to one definition, which also keeps diamonds of re-exports from multiplying. */
function distinct(definitions: Definition[]): Definition[] {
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
let provisional: (() => void)[] = [];

/** What an import stands for; for a glob, the modules that it reads from. */
export function resolveImport(scoped: ScopedImport, namespace: Namespace): Definition[] {
  const results = resolvedImports[namespace];
  const known = results.get(scoped);
  if (known) return known;
  // Imports can depend on each other in a ring; one that is under way counts as empty.
  results.set(scoped, []);
  importDepth++;
  try {
    const found = through([scoped], resolve(scoped.scope, scoped.import.path, namespace, true));
    results.set(scoped, found);
    // A failure inside another import may be due to that ring, so it is not kept for long.
    if (importDepth > 1 && found.some(({ kind }) => kind === 'unknown')) provisional.push(() => results.delete(scoped));
    return found;
  } finally {
    if (--importDepth === 0) {
      for (const forget of provisional) forget();
      provisional = [];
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

function define(scope: Scope, { item, scoped }: Declared, namespace: Namespace): Definition[] {
  if (scoped) return resolveImport(scoped, namespace);
  if (NAMESPACES[item.kind] !== namespace) return [];
  if (item.kind === 'mod')
    return orUnknown(scopesOf(scope, item).map((child) => ({ kind: 'module', scope: child, via: [] })));
  if (item.kind !== 'extern-crate') return [{ kind: 'item', item, scope, via: [] }];
  const name = item.tokens.name(item.keyword + 2);
  return name === 'self'
    ? [{ kind: 'module', scope: scope.crate.root, via: [] }]
    : orUnknown(externCrate(scope.crate, name));
}

function orUnknown(definitions: Definition[]): Definition[] {
  return definitions.length > 0 ? definitions : [UNKNOWN];
}

export function isVisible(visibility: Visibility, owner: Scope, viewer: Scope): boolean {
  if (visibility === 'public') return true;
  if (visibility === 'crate') return owner.crate === viewer.crate;
  const module = moduleOf(owner);
  return isWithin(viewer, visibility === 'super' && module.parent ? moduleOf(module.parent) : module);
}

/** The definitions of a name that a scope spells out, and whether one of them is always there. */
function explicitIn(
  scope: Scope,
  name: string,
  namespace: Namespace,
  viewers: readonly Scope[],
): { found: Definition[]; isFinal: boolean } {
  const declarations = declaredIn(scope).get(name);
  if (!declarations) return { found: [], isFinal: false };
  const entries = declarations.map((declared) => ({
    declared,
    found: define(scope, declared, namespace),
    isAlways: !isConditional(scope, declared.item),
  }));
  const certain = entries.find(({ isAlways, found }) => isAlways && found.some(({ kind }) => kind !== 'unknown'));
  const chosen = certain ? [certain] : entries.filter(({ found }) => found.length > 0);
  const visible = chosen.filter(({ declared }) =>
    viewers.every((viewer) => isVisible(declared.item.visibility, scope, viewer)),
  );
  return {
    found: visible.flatMap(({ found }) => found),
    isFinal: chosen.some(({ isAlways }) => isAlways),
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

const passesNamesOn = memoize((source: Source): boolean =>
  /\bpub\b[^;{}]*\buse\b[^;]*\*|\binclude\s*!/.test(source.code),
);

/** A test on raw text that spares the lexer most of the files that a glob reaches. */
function mayProvide(scope: Scope, name: string, viewers: readonly Scope[]): boolean {
  const { source } = scope;
  return (
    source.isLexed ||
    viewers.every((viewer) => isWithin(viewer, scope)) ||
    source.mayMention(name) ||
    passesNamesOn(source)
  );
}

/** Looks a name up in one scope and, breadth first, in what its globs reach. A glob of unknown contents adds nothing. */
function searchScope(start: Scope, name: string, namespace: Namespace): Definition[] {
  const results: Definition[] = [];
  const pending = [{ scope: start, via: [] as readonly ScopedImport[], viewers: [] as Scope[] }];
  const seen = new Set([start]);
  for (const { scope, via, viewers } of pending) {
    if (!mayProvide(scope, name, viewers)) continue;
    const { found, isFinal } = explicitIn(scope, name, namespace, viewers);
    results.push(...through(via, found));
    if (isFinal) continue;
    // What a macro declares hides whatever a glob, an outer scope or the prelude has under that name.
    if (found.length === 0 && namesMadeIn(scope)[namespace].has(name)) {
      results.push({ kind: 'unknown', isMadeByMacro: true, via });
      continue;
    }
    for (const { item, scoped } of declaredIn(scope).get('*') ?? []) {
      if (scoped && !viewers.every((viewer) => isVisible(item.visibility, scope, viewer))) continue;
      const targets = scoped
        ? resolveImport(scoped, 'type')
        : scopesOf(scope, item).map((child): Definition => ({ kind: 'module', scope: child, via: [] }));
      for (const target of targets) {
        if (target.kind === 'std')
          results.push(
            ...through([...via, ...target.via], (namespace === 'type' ? inStd : stdFunction)(target.path, name)),
          );
        if (target.kind !== 'module' || seen.has(target.scope)) continue;
        seen.add(target.scope);
        pending.push({
          scope: target.scope,
          via: [...via, ...target.via],
          viewers: scoped ? [...viewers, scope] : viewers,
        });
      }
    }
  }
  return distinct(results);
}

const lookups = memoize<Scope, Record<Namespace, Map<string, Definition[]>>>(() => ({
  type: new Map(),
  value: new Map(),
}));

function lookUp(scope: Scope, name: string, namespace: Namespace): Definition[] {
  const known = lookups(scope)[namespace];
  // While an import is under way, an answer may lack what that import brings.
  if (importDepth > 0) return known.get(name) ?? searchScope(scope, name, namespace);
  return cached(known, name, () => searchScope(scope, name, namespace));
}

function inExternPrelude(crate: Crate, name: string): Definition[] {
  const declared = declaredIn(crate.root)
    .get(name)
    ?.find(({ item }) => item.kind === 'extern-crate');
  return declared ? define(crate.root, declared, 'type') : externCrate(crate, name);
}

/** The first name of a path, seen from inside a scope. Empty if nothing of that name is known. */
export function lookUpLexically(from: Scope, name: string, namespace: Namespace, isImport = false): Definition[] {
  const { crate } = from;
  // An import is ambiguous if a glob hides a crate, so globs need not be searched for one.
  const isCrate = isImport && (STD_CRATES.has(name) || crate.loader.declaresExtern(crate, name));
  for (let scope: Scope | undefined = from; scope; scope = scope.isModule ? undefined : scope.parent) {
    const found = isCrate ? explicitIn(scope, name, namespace, []).found : lookUp(scope, name, namespace);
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

function step(from: Definition, name: string, namespace: Namespace): Definition[] {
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
      // An import of a function brings no type; one that leads nowhere may bring anything.
      if (
        results.length > 0 ||
        (isImport && isLast && look(other).some(({ kind }) => kind !== 'unknown' && kind !== 'plain'))
      )
        return results;
      return [UNKNOWN];
    };
    if (index === 0) found = search((wanted) => resolveFirst(scope, name, isGlobal, wanted, isImport));
    else
      found = distinct(
        found.flatMap((from) =>
          through(
            from.via,
            search((wanted) => step(from, name, wanted)),
          ),
        ),
      );
  });
  return found;
}

/** Every definition that a path may have under some `cfg`. Never empty: "unknown" is an answer. */
export function resolvePath(scope: Scope, path: SimplePath, namespace: Namespace = 'type'): Definition[] {
  const found = resolve(scope, path, namespace, false);
  // After `use std::str`, the type `str` is still the primitive.
  const isModule = (definition: Definition): boolean =>
    definition.kind === 'module' || (definition.kind === 'std' && stdEntry(definition.path)?.kind === 'mod');
  return path.names.length === 1 && PRIMITIVE.test(path.names[0] ?? '') && found.every(isModule)
    ? [{ kind: 'plain', via: found.flatMap(({ via }) => via) }]
    : found;
}
