import { definitionsAt } from '../resolve/definitions.js';
import { type Definition, isVisible, resolvePath } from '../resolve/names.js';
import { isInMacroDefinition, type Enclosure } from '../resolve/enclosure.js';
import type { Scope } from '../resolve/scope.js';
import { agreed } from '../support/collections.js';
import { childrenOf, type Header, plainName, type Type } from '../syntax/signature/ast.js';
import { headerOf } from '../syntax/signature/header.js';
import { type Item, itemsIn } from '../syntax/items/outline.js';
import { pathEndingAt, qualifyingPathOf } from '../syntax/items/simple-path.js';
import { Kind } from '../syntax/lex/tokens.js';
import { followsDot } from './forms.js';
import type { Occurrence } from './occurrences.js';

/** A function where it is declared. */
export interface DeclaredFunction {
  item: Item;
  enclosure: Enclosure;
  header: Header;
  /** Its impl or trait. */
  container: Item | undefined;
}

type Answer = 'yes' | 'no' | 'maybe';

export function soleAdt(scope: Scope, type: Type | undefined): Item | undefined {
  const [found, other] = type?.kind === 'path' ? definitionsAt(scope, type) : [];
  return found?.kind === 'item' && found.item.kind === 'adt' && !other ? found.item : undefined;
}

/** The struct or enum that an impl is for, if it is just one. */
export function typeOfImpl({ container, scope }: Pick<Enclosure, 'container' | 'scope'>): Item | undefined {
  return soleAdt(scope, container?.kind === 'impl' ? headerOf(container)?.type : undefined);
}

function enclosingImpl(enclosure: Enclosure | undefined): Enclosure | undefined {
  return !enclosure || enclosure.container ? enclosure : enclosingImpl(enclosure.parent);
}

/** Whether a method call goes through a type to the one inside it. */
function isPointer(scope: Scope, type: Type): boolean {
  const [found] = type.kind === 'path' ? definitionsAt(scope, type) : [];
  return type.kind === 'reference' || (found?.kind === 'std' && /::(Box|Rc|Arc|Pin)$/.test(found.path));
}

/** The struct or enum of a method's receiver, where that is an argument of the calling function and still has its name. */
function typeOfReceiver({ source: { tokens }, token, enclosure }: Occurrence): Item | undefined {
  const receiver = token - 2;
  let around: Enclosure | undefined = enclosure;
  while (around && around.owner?.kind !== 'fn') around = around.parent;
  const caller = around?.owner;
  const isVariable =
    tokens.word(receiver) && !followsDot(tokens, receiver) && tokens.kind(receiver - 1) !== Kind.PathSeparator;
  if (!around?.parent || caller?.body === undefined || !isVariable || isInMacroDefinition(enclosure)) return undefined;
  const name = tokens.name(receiver);
  const mayRebind = (at: number): boolean => tokens.name(at) === name && tokens.kind(at + 1) !== Kind.Dot;
  const isBare = (at: number): boolean => tokens.name(at) === name && tokens.kind(at + 1) === Kind.Colon;
  if (tokens.some(caller.body, receiver, mayRebind) || !tokens.some(caller.keyword, caller.body, isBare))
    return undefined;
  const header = headerOf(caller);
  let type = header?.arguments.find((argument) => argument.name === name)?.type;
  while (type && isPointer(around.parent.scope, type)) [type] = childrenOf(type);
  const outer = around.parent.container && headerOf(around.parent.container);
  const isParameter = [header, outer].some((one) =>
    one?.generics.params.some((param) => type && param.name === plainName(type)),
  );
  return isParameter ? undefined : soleAdt(around.parent.scope, type);
}

function callsFunction({ item }: DeclaredFunction, { source: { tokens }, token, enclosure }: Occurrence): Answer {
  const path = pathEndingAt(tokens, token);
  if (followsDot(tokens, token)) return 'no';
  if (!path || path.names[0] === 'Self') return 'no';
  const answer = agreed(
    resolvePath(enclosure.scope, path, 'value').map((found) =>
      found.kind === 'unknown' ? 'maybe' : found.kind === 'item' && found.item === item ? 'yes' : 'no',
    ),
    'maybe',
  );
  // In a macro's body a path means what it means where the macro is called.
  return isInMacroDefinition(enclosure) && path.names[0] !== '$crate' && path.names[0] !== 'crate' && answer === 'no'
    ? 'maybe'
    : answer;
}

function callsMethod(fn: DeclaredFunction, occurrence: Occurrence): Answer {
  const { token, enclosure } = occurrence;
  const { tokens } = occurrence.source;
  const { item, header } = fn;
  const own = typeOfImpl(fn.enclosure);
  const isDotted = followsDot(tokens, token);
  const path = pathEndingAt(tokens, token);
  if (
    !isInMacroDefinition(enclosure) &&
    enclosure.scope.crate === fn.enclosure.scope.crate &&
    !isVisible(item.visibility, fn.enclosure.scope, enclosure.scope)
  )
    return 'no';
  if (isDotted ? header.arguments[0]?.name !== 'self' : path?.names.length === 1) return 'no';
  const isCalled = isDotted && tokens.kind(token + 1) === Kind.OpenParen && enclosure.macros.length === 0;
  const hasFixedCount = !header.arguments.some(({ isConditional }) => isConditional);
  if (isCalled && hasFixedCount && (tokens.kind(token + 2) === Kind.CloseParen) !== (header.arguments.length === 1))
    return 'no';
  const typePath = path ? { ...path, names: path.names.slice(0, -1) } : qualifyingPathOf(tokens, token);
  if (!own || !typePath) return 'maybe';
  if (isDotted ? tokens.is(token - 2, 'self') : typePath.names.join() === 'Self') {
    const impl = enclosingImpl(enclosure);
    const type = impl && typeOfImpl(impl);
    if (type === own) return 'yes';
    // Another type's `self` may still reach the method through Deref, unless it has one of its own.
    const hasOwn = impl && itemsIn(tokens, impl.group).some(({ kind, name }) => kind === 'fn' && name === item.name);
    return type && (!isDotted || hasOwn) ? 'no' : 'maybe';
  }
  const isOwn = (found: Definition): Answer => {
    if (found.kind === 'unknown') return 'maybe';
    if (found.kind === 'item' && found.item.kind === 'alias')
      return soleAdt(found.scope, headerOf(found.item)?.type) === own ? 'yes' : 'maybe';
    return found.kind === 'item' && found.item === own ? 'yes' : 'no';
  };
  if (isDotted) return typeOfReceiver(occurrence) === own ? 'yes' : 'maybe';
  return agreed(resolvePath(enclosure.scope, typePath).map(isOwn), 'maybe');
}

/** Whether an occurrence of a function's name, or of an alias of it, means that function. */
export function refersTo(fn: DeclaredFunction, occurrence: Occurrence): Answer {
  return fn.container ? callsMethod(fn, occurrence) : callsFunction(fn, occurrence);
}

/** The one free function that an occurrence surely means, if there is one. */
export function soleCallee({ source: { tokens }, token, enclosure }: Occurrence): Item | undefined {
  const path = followsDot(tokens, token) || isInMacroDefinition(enclosure) ? undefined : pathEndingAt(tokens, token);
  const [found, other] = path ? resolvePath(enclosure.scope, path, 'value') : [];
  return found?.kind === 'item' && !other ? found.item : undefined;
}
