import { definitionsAt } from '../resolve/definitions.js';
import { type Definition, isVisible, resolvePath } from '../resolve/names.js';
import { isInMacroDefinition, type Place } from '../resolve/place.js';
import { agreed } from '../support/collections.js';
import type { Header } from '../syntax/ast.js';
import { headerOf } from '../syntax/header.js';
import { type Item, itemsIn } from '../syntax/outline.js';
import { pathEndingAt } from '../syntax/simple-path.js';
import { Kind } from '../syntax/tokens.js';
import { followsDot } from './forms.js';
import type { Occurrence } from './occurrences.js';

/** A function where it is declared. */
export interface PlacedFunction {
  item: Item;
  place: Place;
  header: Header;
  /** Its impl or trait. */
  container: Item | undefined;
}

type Answer = 'yes' | 'no' | 'maybe';

/** The struct or enum that an impl is for, if it is just one. */
export function typeOfImpl({ container, scope }: Pick<Place, 'container' | 'scope'>): Item | undefined {
  const type = container?.kind === 'impl' ? headerOf(container)?.type : undefined;
  const [found, other] = type?.kind === 'path' ? definitionsAt(scope, type) : [];
  return found?.kind === 'item' && found.item.kind === 'adt' && !other ? found.item : undefined;
}

function enclosingImpl(place: Place | undefined): Place | undefined {
  return !place || place.container ? place : enclosingImpl(place.parent);
}

function callsFunction({ item }: PlacedFunction, { source: { tokens }, token, place }: Occurrence): Answer {
  const path = pathEndingAt(tokens, token);
  if (followsDot(tokens, token)) return 'no';
  if (!path || path.names[0] === 'Self') return 'no';
  const answer = agreed(
    resolvePath(place.scope, path, 'value').map((found) =>
      found.kind === 'unknown' ? 'maybe' : found.kind === 'item' && found.item === item ? 'yes' : 'no',
    ),
    'maybe',
  );
  // In a macro's body a path means what it means where the macro is called.
  return isInMacroDefinition(place) && path.names[0] !== '$crate' && path.names[0] !== 'crate' && answer === 'no'
    ? 'maybe'
    : answer;
}

function callsMethod(fn: PlacedFunction, { source: { tokens }, token, place }: Occurrence): Answer {
  const { item, header } = fn;
  const own = typeOfImpl(fn.place);
  const isDotted = followsDot(tokens, token);
  const path = pathEndingAt(tokens, token);
  if (
    !isInMacroDefinition(place) &&
    place.scope.crate === fn.place.scope.crate &&
    !isVisible(item.visibility, fn.place.scope, place.scope)
  )
    return 'no';
  if (isDotted ? header.arguments[0]?.name !== 'self' : path?.names.length === 1) return 'no';
  const isCalled = isDotted && tokens.kind(token + 1) === Kind.OpenParen && place.macros.length === 0;
  const hasFixedCount = !header.arguments.some(({ isConditional }) => isConditional);
  if (isCalled && hasFixedCount && (tokens.kind(token + 2) === Kind.CloseParen) !== (header.arguments.length === 1))
    return 'no';
  if (!own || !path) return 'maybe';
  const names = path.names.slice(0, -1);
  if (isDotted ? tokens.is(token - 2, 'self') : names.join() === 'Self') {
    const impl = enclosingImpl(place);
    const type = impl && typeOfImpl(impl);
    if (type === own) return 'yes';
    // Another type's `self` may still reach the method through Deref, unless it has one of its own.
    const hasOwn = impl && itemsIn(tokens, impl.group).some(({ kind, name }) => kind === 'fn' && name === item.name);
    return type && (!isDotted || hasOwn) ? 'no' : 'maybe';
  }
  const isOwn = (found: Definition): Answer => {
    if (found.kind === 'unknown' || (found.kind === 'item' && found.item.kind === 'alias')) return 'maybe';
    return found.kind === 'item' && found.item === own ? 'yes' : 'no';
  };
  return isDotted ? 'maybe' : agreed(resolvePath(place.scope, { ...path, names }).map(isOwn), 'maybe');
}

/** Whether an occurrence of a function's name, or of an alias of it, means that function. */
export function refersTo(fn: PlacedFunction, occurrence: Occurrence): Answer {
  return fn.container ? callsMethod(fn, occurrence) : callsFunction(fn, occurrence);
}

/** The one free function that an occurrence surely means, if there is one. */
export function soleCallee({ source: { tokens }, token, place }: Occurrence): Item | undefined {
  const path = followsDot(tokens, token) || isInMacroDefinition(place) ? undefined : pathEndingAt(tokens, token);
  const [found, other] = path ? resolvePath(place.scope, path, 'value') : [];
  return found?.kind === 'item' && !other ? found.item : undefined;
}
