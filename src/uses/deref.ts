// Finds the `Deref` target of a type. A method call follows `Deref` until it finds a method, so the receiver's type
// alone does not tell which methods the call can reach.
import { enclosureOf, fileOf, isInMacroDefinition } from '../resolve/enclosure.js';
import { boundsOn } from '../resolve/lowering.js';
import { moduleTreeOf } from '../resolve/module-tree.js';
import { resolvePath } from '../resolve/names.js';
import type { Crate, Scope } from '../resolve/scope.js';
import { cached, groupBy, memoize } from '../support/collections.js';
import { argumentsOf, type Attribute, outerAttributes } from '../syntax/items/attributes.js';
import { isBuiltIn } from '../syntax/items/built-in-attributes.js';
import { type Item, itemAt, itemsIn } from '../syntax/items/outline.js';
import type { SimplePath } from '../syntax/items/simple-path.js';
import { pathsOf, type PathType, type Type } from '../syntax/signature/ast.js';
import { headerOf } from '../syntax/signature/header.js';
import { typeOfImpl } from './callee.js';
import { macroCallReceiving } from './macro-calls.js';
import { aliasesOf, mayBeUsedByUnresolvedCode, occurrencesIn } from './occurrences.js';

/** The types of the standard library that dereference to their first type argument. */
export const STD_POINTERS =
  /::(\w*(Box|Rc|Arc|Guard)|Pin|Cow|Ref|RefMut|PeekMut|ManuallyDrop|AssertUnwindSafe|LazyCell|LazyLock)$/;

/** Derives that are known not to implement `Deref`. */
const KNOWN_DERIVES = /^(Clone|Copy|Debug|Default|Hash|(Partial)?(Eq|Ord)|serde|Serialize|Deserialize)$/;

/**
 * The `Target` of a type's `Deref` impl, with the scope that it is written in. It is `none` if the type has no such
 * impl, and undefined if we cannot tell.
 */
type DerefTarget = { type: Type | undefined; scope: Scope } | 'none' | undefined;

export function simplePathOf({ isGlobal, segments }: PathType): SimplePath {
  return { isGlobal, names: segments.map(({ name }) => name) };
}

/** Whether a trait may be `Deref` or `DerefMut`, or have one of them among its supertraits. */
export function mayRequireDeref(scope: Scope, trait: SimplePath, seen = new Set<Item>()): boolean {
  return resolvePath(scope, trait).some((found) => {
    if (found.kind === 'std') return found.path.includes('::Deref');
    if (found.kind !== 'item') return true;
    if (seen.has(found.item)) return false;
    seen.add(found.item);
    const header = headerOf(found.item);
    if (!header) return true;
    const supertraits = pathsOf([...header.supertraits, ...boundsOn(header.generics.predicates, 'Self')]);
    return supertraits.some((path) => mayRequireDeref(found.scope, simplePathOf(path), seen));
  });
}

/**
 * A crate's `Deref` impls, keyed by the implementing type. The key is undefined if that type cannot be determined, as
 * with an alias.
 */
const derefImplsIn = memoize((crate: Crate) => {
  const { files } = moduleTreeOf(crate);
  const impls = aliasesOf(files, 'Deref')
    .flatMap((name) => occurrencesIn(files, name))
    .flatMap(({ source: { tokens }, token, enclosure }) => {
      const item = itemAt(tokens, token);
      if (item?.kind !== 'impl') return [];
      const header = headerOf(item);
      const isOfOtherTrait = header && header.trait?.segments.at(-1)?.start !== tokens.start(token);
      // A macro's `impl Deref for $type` applies only to types that are passed to a macro, and `isGivenToMacro` checks
      // for those.
      const isForFragment =
        isInMacroDefinition(enclosure) &&
        (!header || tokens.spelling(tokens.at(header.type?.start ?? 0)).startsWith('$'));
      return isOfOtherTrait || isForFragment ? [] : [{ item, scope: enclosure.scope }];
    });
  return groupBy(impls, ({ item, scope }) => typeOfImpl({ container: item, scope }));
});

/** Whether a macro receives the type's definition or its name, and so may implement `Deref` for it. */
function isGivenToMacro(adt: Item, scope: Scope): boolean {
  const mayWriteImpl = (attribute: Attribute): boolean =>
    attribute.name === 'derive'
      ? [...argumentsOf(attribute)].some((name) => !KNOWN_DERIVES.test(name))
      : !isBuiltIn({ isGlobal: false, names: [attribute.name] }) && attribute.name !== 'serde';
  return (
    outerAttributes(adt).some(mayWriteImpl) ||
    enclosureOf(fileOf(scope), adt.keyword).macros.length > 0 ||
    mayBeUsedByUnresolvedCode(scope.crate, adt.name) ||
    occurrencesIn(moduleTreeOf(scope.crate).files, adt.name).some(macroCallReceiving)
  );
}

const targets = new WeakMap<Item, DerefTarget>();

/** The type that a struct, enum or union dereferences to. */
export function derefTargetOf(adt: Item, scope: Scope): DerefTarget {
  return cached(targets, adt, () => {
    const impls = derefImplsIn(scope.crate);
    const [impl, other] = impls.get(adt) ?? [];
    if (!impl) return impls.has(undefined) || isGivenToMacro(adt, scope) ? undefined : 'none';
    const { tokens, body } = impl.item;
    const target = other || body === undefined ? undefined : itemsIn(tokens, body).find(({ kind }) => kind === 'alias');
    return target && { type: headerOf(target)?.type, scope: impl.scope };
  });
}
