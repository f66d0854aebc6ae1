import { definitionsAt } from '../resolve/definitions.js';
import { macrosUsedBy } from '../resolve/macros/lookup.js';
import { membersOf } from '../resolve/members.js';
import { isInclude, opensScope, scopesOf } from '../resolve/module-scopes.js';
import { findAnywhere, moduleTreeOf } from '../resolve/module-tree.js';
import { declaredIn, type Definition, lookUpLexically, resolveImport } from '../resolve/names.js';
import type { Enclosure } from '../resolve/enclosure.js';
import type { Crate, Scope } from '../resolve/scope.js';
import { memoize } from '../support/collections.js';
import { plainName } from '../syntax/signature/ast.js';
import { headerOf, isTraitImpl } from '../syntax/signature/header.js';
import type { Import } from '../syntax/items/imports.js';
import { type Item, itemAt } from '../syntax/items/outline.js';
import { importsAt, type Occurrence, occurrencesIn } from './occurrences.js';

/** Every name in the calls of macros that write a `pub use`, and in those macros. Any may be what is re-exported. */
function namesReexportedByMacros(scope: Scope): string[] {
  const reexports = ({ tokens, keyword, last }: Item): boolean =>
    tokens.some(keyword, last, (at) => tokens.is(at + 1, 'use') && /^(pub|\$\w+)$/.test(tokens.word(at)));
  return membersOf(scope).flatMap((call) => {
    const macros = call.kind === 'macro-call' ? macrosUsedBy(scope, call).filter(reexports) : [];
    return macros.length > 0
      ? [call, ...macros].flatMap(({ tokens, keyword, last }) => [...tokens.names(keyword, last)])
      : [];
  });
}

/** The items and imports that other crates can name. */
const nameableIn = memoize((crate: Crate): Set<Item | Import> => {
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

/** The usual ways out, through `pub mod` or a parent's `pub use child::..`, seen without reading the whole crate. */
function isPlainlyNameable({ parent, declaration, isModule }: Scope, name: string): boolean {
  if (!parent || !declaration || !isModule) return isModule;
  if (declaration.visibility === 'public' && isPlainlyNameable(parent, declaration.name)) return true;
  const reexports = [name, '*']
    .flatMap((key) => declaredIn(parent).get(key) ?? [])
    .filter(({ item }) => item.visibility === 'public');
  const isFromChild = ({ path, name: bound }: Import): boolean =>
    path.names.filter((part) => part !== 'self').join() === [declaration.name, ...(bound === '*' ? [] : [name])].join();
  return reexports.some(({ scoped }) => scoped && isFromChild(scoped.import)) && isPlainlyNameable(parent, name);
}

/** Whether code outside the files in sight can name an item or an import. */
export function isExported(scope: Scope, subject: Item | Import): boolean {
  const { visibility } = 'item' in subject ? subject.item : subject;
  const { crate } = scope;
  // A file on its own may be a module of anything.
  if (crate.kind === 'fragment' || crate.kind === 'loose') return visibility !== 'private';
  if (visibility !== 'public') return false;
  if (crate.kind === 'library' && isPlainlyNameable(scope, subject.name)) return true;
  return crate.loader
    .siblings(crate)
    .some(
      (one) =>
        one.kind === 'library' && (one === crate || findAnywhere(one, scope.source)) && nameableIn(one).has(subject),
    );
}

/** Whether a value of the type may get out through this mention, which is in no body, import or inherent impl of its own. */
function mayLeak(type: Item, occurrence: Occurrence): boolean {
  const isOwn = (item: Item | undefined): boolean =>
    item === type || (item?.kind === 'impl' && !isTraitImpl(item) && plainName(headerOf(item)?.type) === type.name);
  const isHidden = (item: Item | undefined): boolean => item?.kind === 'fn' && item.visibility !== 'public';
  const own = itemAt(occurrence.source.tokens, occurrence.token);
  if (isOwn(own) || importsAt(occurrence)) return false;
  let isInTrait = false;
  let isInHiddenFunction = isHidden(own);
  for (let enclosure: Enclosure | undefined = occurrence.enclosure; enclosure; enclosure = enclosure.parent) {
    const { owner, group } = enclosure;
    if (isOwn(owner) || (owner?.kind === 'fn' && owner.body === group)) return false;
    isInHiddenFunction ||= isHidden(owner);
    isInTrait ||= owner?.kind === 'trait' || (owner?.kind === 'impl' && isTraitImpl(owner));
  }
  return isInTrait || !isInHiddenFunction;
}

const isReachable = memoize((type: Item) =>
  memoize((scope: Scope): boolean => {
    if (isExported(scope, type)) return true;
    const mentions = type.visibility === 'public' ? occurrencesIn(moduleTreeOf(scope.crate).files, type.name) : [];
    const isRenamed = (mention: Occurrence): boolean =>
      importsAt(mention)?.some((scoped) => scoped.import.name !== type.name) ?? false;
    return mentions.some((mention) => isRenamed(mention) || mayLeak(type, mention));
  }),
);

/** Whether code outside the files in sight can call a function. For a method it is enough to get hold of its type. */
export function isCallableDownstream(scope: Scope, fn: Item, impl: Item | undefined): boolean {
  if (!impl || scope.crate.kind !== 'library') return isExported(scope, fn);
  if (fn.visibility !== 'public') return false;
  const type = headerOf(impl)?.type;
  if (type?.kind !== 'path') return true;
  return definitionsAt(scope, type).some(
    (found) => found.kind !== 'item' || found.item.kind !== 'adt' || isReachable(found.item)(found.scope),
  );
}
