// Decides whether an occurrence of a name means one particular function.
import { definitionsAt } from '../resolve/definitions.js';
import { type Definition, isVisible, resolvePath } from '../resolve/names.js';
import { isInMacroDefinition, type EnclosingContext } from '../resolve/enclosure.js';
import type { Scope } from '../resolve/scope.js';
import { agreed } from '../support/collections.js';
import { childrenOf, plainName, type Type } from '../syntax/signature/ast.js';
import { headerOf } from '../syntax/signature/header.js';
import { type Item, itemsIn } from '../syntax/items/outline.js';
import { pathEndingAt, qualifyingPathOf } from '../syntax/items/simple-path.js';
import { Kind } from '../syntax/lex/tokens.js';
import {
  followsDot,
  hasEmptyArguments,
  isFollowedBy,
  isPrecededBy,
  qualifierBefore,
} from '../syntax/items/neighbours.js';
import type { DeclaredFunction } from './declared-function.js';
import type { NameOccurrence } from './occurrences.js';

type YesNoMaybe = 'yes' | 'no' | 'maybe';

/** The struct, enum or union that a type names, if it has exactly one definition. */
export function soleAdt(scope: Scope, type: Type | undefined): Item | undefined {
  const [found, other] = type?.kind === 'path' ? definitionsAt(scope, type) : [];
  return found?.kind === 'item' && found.item.kind === 'adt' && !other ? found.item : undefined;
}

/** The struct, enum or union that an impl is for, if it has exactly one definition. */
export function typeOfImpl({ container, scope }: Pick<EnclosingContext, 'container' | 'scope'>): Item | undefined {
  return soleAdt(scope, container?.kind === 'impl' ? headerOf(container)?.type : undefined);
}

function enclosingImpl(enclosure: EnclosingContext | undefined): EnclosingContext | undefined {
  return !enclosure || enclosure.container ? enclosure : enclosingImpl(enclosure.parent);
}

/** The struct, enum or union that `Self` refers to in this context, if it has exactly one definition. */
export function selfTypeAt(enclosure: EnclosingContext): Item | undefined {
  const impl = enclosingImpl(enclosure);
  return impl && typeOfImpl(impl);
}

/** Whether a type is a reference or a standard smart pointer, which a method call dereferences. */
function isPointer(scope: Scope, type: Type): boolean {
  const [found] = type.kind === 'path' ? definitionsAt(scope, type) : [];
  return type.kind === 'reference' || (found?.kind === 'std' && /::(Box|Rc|Arc|Pin)$/.test(found.path));
}

/**
 * The type of a method call's receiver, if that is a parameter of the calling function and nothing may have shadowed
 * it.
 * ```rust
 * fn count(doc: &Doc) -> usize { doc.words().count() } // Doc
 * ```
 */
function typeOfReceiver({ source: { tokens }, token, enclosure }: NameOccurrence): Item | undefined {
  const receiver = qualifierBefore(token);
  let around: EnclosingContext | undefined = enclosure;
  while (around && around.owner?.kind !== 'fn') around = around.parent;
  const caller = around?.owner;
  const isVariable =
    tokens.word(receiver) && !followsDot(tokens, receiver) && !isPrecededBy(tokens, receiver, Kind.PathSeparator);
  if (!around?.parent || caller?.body === undefined || !isVariable || isInMacroDefinition(enclosure)) return undefined;
  const name = tokens.name(receiver);
  const mayRebind = (at: number): boolean => tokens.name(at) === name && !isFollowedBy(tokens, at, Kind.Dot);
  const declaresParameter = (at: number): boolean => tokens.name(at) === name && isFollowedBy(tokens, at, Kind.Colon);
  if (tokens.some(caller.body, receiver, mayRebind) || !tokens.some(caller.keyword, caller.body, declaresParameter))
    return undefined;
  const header = headerOf(caller);
  let type = header?.arguments.find((argument) => argument.name === name)?.type;
  while (type && (type.kind === 'parenthesized' || isPointer(around.parent.scope, type))) [type] = childrenOf(type);
  const outer = around.parent.container && headerOf(around.parent.container);
  const isParameter = [header, outer].some((one) =>
    one?.generics.params.some((param) => type && param.name === plainName(type)),
  );
  return isParameter ? undefined : soleAdt(around.parent.scope, type);
}

function callsFunction(
  { item }: DeclaredFunction,
  { source: { tokens }, token, enclosure }: NameOccurrence,
): YesNoMaybe {
  const path = pathEndingAt(tokens, token);
  if (followsDot(tokens, token)) return 'no';
  if (!path || path.names[0] === 'Self') return 'no';
  const answer = agreed(
    resolvePath(enclosure.scope, path, 'value').map((found) =>
      found.kind === 'unknown' ? 'maybe' : found.kind === 'item' && found.item === item ? 'yes' : 'no',
    ),
    'maybe',
  );
  // In a macro's body, a path that does not start with `$crate` or `crate` is resolved wherever the macro is called.
  return isInMacroDefinition(enclosure) && path.names[0] !== '$crate' && path.names[0] !== 'crate' && answer === 'no'
    ? 'maybe'
    : answer;
}

function callsMethod(fn: DeclaredFunction, occurrence: NameOccurrence): YesNoMaybe {
  const { token, enclosure } = occurrence;
  const { tokens } = occurrence.source;
  const { item, header } = fn;
  const ownType = typeOfImpl(fn.enclosure);
  const isMethodCall = followsDot(tokens, token);
  const path = pathEndingAt(tokens, token);
  if (
    !isInMacroDefinition(enclosure) &&
    enclosure.scope.crate === fn.enclosure.scope.crate &&
    !isVisible(item.visibility, fn.enclosure.scope, enclosure.scope)
  )
    return 'no';
  if (isMethodCall ? header.arguments[0]?.name !== 'self' : path?.names.length === 1) return 'no';
  const isCalled = isMethodCall && isFollowedBy(tokens, token, Kind.OpenParen) && enclosure.macros.length === 0;
  const hasFixedCount = !header.arguments.some(({ isConditional }) => isConditional);
  if (isCalled && hasFixedCount && hasEmptyArguments(tokens, token) !== (header.arguments.length === 1)) return 'no';
  const typePath = path ? { ...path, names: path.names.slice(0, -1) } : qualifyingPathOf(tokens, token);
  if (!ownType || !typePath) return 'maybe';
  if (isMethodCall ? tokens.is(qualifierBefore(token), 'self') : typePath.names.join() === 'Self') {
    const impl = enclosingImpl(enclosure);
    const type = selfTypeAt(enclosure);
    if (type === ownType) return 'yes';
    // A call on the `self` of another type may still reach our method through `Deref`, unless that type has its own.
    const hasOwn = impl && itemsIn(tokens, impl.group).some(({ kind, name }) => kind === 'fn' && name === item.name);
    return type && (!isMethodCall || hasOwn) ? 'no' : 'maybe';
  }
  const isOwnType = (found: Definition): YesNoMaybe => {
    if (found.kind === 'unknown') return 'maybe';
    if (found.kind === 'item' && found.item.kind === 'alias')
      return soleAdt(found.scope, headerOf(found.item)?.type) === ownType ? 'yes' : 'maybe';
    return found.kind === 'item' && found.item === ownType ? 'yes' : 'no';
  };
  if (isMethodCall) return typeOfReceiver(occurrence) === ownType ? 'yes' : 'maybe';
  return agreed(resolvePath(enclosure.scope, typePath).map(isOwnType), 'maybe');
}

/** Whether an occurrence of a function's name, or of an alias of it, means that function. */
export function refersTo(fn: DeclaredFunction, occurrence: NameOccurrence): YesNoMaybe {
  return fn.container ? callsMethod(fn, occurrence) : callsFunction(fn, occurrence);
}

/** The free function that an occurrence means, if its path resolves to exactly one item. */
export function soleCallee({ source: { tokens }, token, enclosure }: NameOccurrence): Item | undefined {
  const path = followsDot(tokens, token) || isInMacroDefinition(enclosure) ? undefined : pathEndingAt(tokens, token);
  const [found, other] = path ? resolvePath(enclosure.scope, path, 'value') : [];
  return found?.kind === 'item' && !other ? found.item : undefined;
}
