// Decides whether downstream crates, which we cannot search, are able to use an item.
import { definitionsAt } from '../resolve/definitions.js';
import { macrosUsedBy } from '../resolve/macros/lookup.js';
import { membersOf } from '../resolve/members.js';
import { isInclude, opensScope, scopesOf } from '../resolve/module-scopes.js';
import { findAnywhere, moduleTreeOf } from '../resolve/module-tree.js';
import { declaredIn, type Definition, lookUpLexically, resolveImport } from '../resolve/names.js';
import type { EnclosingContext } from '../resolve/enclosure.js';
import type { Crate, Scope } from '../resolve/scope.js';
import { memoize } from '../support/collections.js';
import { plainName } from '../syntax/signature/ast.js';
import { headerOf, isTraitImpl } from '../syntax/signature/header.js';
import { type Import, importsOf } from '../syntax/items/imports.js';
import { wordAfter } from '../syntax/items/neighbours.js';
import { type Item, itemAt } from '../syntax/items/outline.js';
import { importsAt, type NameOccurrence, occurrencesIn } from './occurrences.js';

/**
 * The names that the macro calls in a module may re-export. If a macro contains a `pub use`, that is every name in its
 * definition and in the call.
 */
function namesReexportedByMacros(scope: Scope): string[] {
  const reexports = ({ tokens, keyword, last }: Item): boolean =>
    tokens.some(keyword, last, (at) => wordAfter(tokens, at) === 'use' && /^(pub|\$\w+)$/.test(tokens.word(at)));
  return membersOf(scope).flatMap((call) => {
    const macros = call.kind === 'macro-call' ? macrosUsedBy(scope, call).filter(reexports) : [];
    return macros.length > 0
      ? [call, ...macros].flatMap(({ tokens, keyword, last }) => [...tokens.names(keyword, last)])
      : [];
  });
}

/** The items and imports that other crates can name. */
const publicItemsOf = memoize((crate: Crate): Set<Item | Import> => {
  const nameable = new Set<Item | Import>();
  const open = new Set([crate.root]);
  const expose = (found: Definition): void => {
    for (const step of found.via) nameable.add(step.import);
    if (found.kind === 'item') nameable.add(found.item);
    else if (found.kind === 'module' && found.scope.crate === crate) open.add(found.scope);
  };
  for (const scope of open) {
    for (const name of namesReexportedByMacros(scope)) lookUpLexically(scope, name, 'type').forEach(expose);
    for (const { item, scoped } of [...declaredIn(scope).values()].flat()) {
      if (item.visibility !== 'public' && !isInclude(item)) continue;
      nameable.add(scoped?.import ?? item);
      if (opensScope(item)) for (const child of scopesOf(scope, item)) open.add(child);
      if (scoped) [...resolveImport(scoped, 'type'), ...resolveImport(scoped, 'value')].forEach(expose);
    }
  }
  return nameable;
});

/** The `pub use` imports of a scope, each as the string `path as name` without any `self::`. A glob's name is `*`. */
const reexportedPathsIn = memoize((scope: Scope): Set<string> => {
  const imports = membersOf(scope).flatMap((item) =>
    item.kind === 'use' && item.visibility === 'public' ? importsOf(item) : [],
  );
  return new Set(
    imports.map(({ path, name }) => `${path.names.filter((part) => part !== 'self').join('::')} as ${name}`),
  );
});

/**
 * Recognises the usual ways to export an item without reading the whole crate: through `pub mod`, or through a
 * `pub use child::..` in the parent module.
 */
function isObviouslyExported({ parent, declaration, isModule }: Scope, name: string): boolean {
  if (!parent || !declaration || !isModule) return isModule;
  if (declaration.visibility === 'public' && isObviouslyExported(parent, declaration.name)) return true;
  const reexported = reexportedPathsIn(parent);
  const isReexported =
    reexported.has(`${declaration.name}::${name} as ${name}`) || reexported.has(`${declaration.name} as *`);
  return isReexported && isObviouslyExported(parent, name);
}

/** Whether a downstream crate can name an item or an import. */
export function isExported(scope: Scope, subject: Item | Import): boolean {
  const { visibility } = 'item' in subject ? subject.item : subject;
  const { crate } = scope;
  // We do not know where this file is in its crate's module tree, so any item with a `pub` may be exported.
  if (crate.kind === 'fragment' || crate.kind === 'loose') return visibility !== 'private';
  if (visibility !== 'public') return false;
  if (crate.kind === 'library' && isObviouslyExported(scope, subject.name)) return true;
  return crate.loader
    .siblings(crate)
    .some(
      (one) =>
        one.kind === 'library' && (one === crate || findAnywhere(one, scope.source)) && publicItemsOf(one).has(subject),
    );
}

/**
 * Whether this mention of a type may give a downstream crate a value of it, as `pub fn new() -> Private` does. A
 * mention in a function's body, in an import, or in the type's own inherent impl cannot.
 */
function mayExposeType(type: Item, occurrence: NameOccurrence): boolean {
  const isOwn = (item: Item | undefined): boolean =>
    item === type || (item?.kind === 'impl' && !isTraitImpl(item) && plainName(headerOf(item)?.type) === type.name);
  const isPrivateFunction = (item: Item | undefined): boolean => item?.kind === 'fn' && item.visibility !== 'public';
  const own = itemAt(occurrence.source.tokens, occurrence.token);
  if (isOwn(own) || importsAt(occurrence)) return false;
  let isInTrait = false;
  let isInPrivateFunction = isPrivateFunction(own);
  for (let enclosure: EnclosingContext | undefined = occurrence.enclosure; enclosure; enclosure = enclosure.parent) {
    const { owner, group } = enclosure;
    if (isOwn(owner) || (owner?.kind === 'fn' && owner.body === group)) return false;
    isInPrivateFunction ||= isPrivateFunction(owner);
    isInTrait ||= owner?.kind === 'trait' || (owner?.kind === 'impl' && isTraitImpl(owner));
  }
  return isInTrait || !isInPrivateFunction;
}

const isObtainableDownstream = memoize((type: Item) =>
  memoize((scope: Scope): boolean => {
    if (isExported(scope, type)) return true;
    const mentions = type.visibility === 'public' ? occurrencesIn(moduleTreeOf(scope.crate).files, type.name) : [];
    const isRenamed = (mention: NameOccurrence): boolean =>
      importsAt(mention)?.some((scoped) => scoped.import.name !== type.name) ?? false;
    return mentions.some((mention) => isRenamed(mention) || mayExposeType(type, mention));
  }),
);

/**
 * Whether a downstream crate can call a function. To call a method it need not name the type, but only obtain a value
 * of it.
 */
export function isCallableDownstream(scope: Scope, fn: Item, impl: Item | undefined): boolean {
  if (!impl || scope.crate.kind !== 'library') return isExported(scope, fn);
  if (fn.visibility !== 'public') return false;
  const type = headerOf(impl)?.type;
  if (type?.kind !== 'path') return true;
  return definitionsAt(scope, type).some(
    (found) => found.kind !== 'item' || found.item.kind !== 'adt' || isObtainableDownstream(found.item)(found.scope),
  );
}
