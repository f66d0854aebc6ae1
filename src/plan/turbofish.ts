import { definitionsAt } from '../resolve/definitions.js';
import { receivingCall } from '../resolve/macro-callers.js';
import { definitionsOf } from '../resolve/macro-lookup.js';
import { type Definition, isVisible, resolvePath } from '../resolve/names.js';
import { isInMacroDefinition, type Place } from '../resolve/place.js';
import { importsAt, mayBeUsedUnseen, type Occurrence, occurrencesIn } from '../resolve/references.js';
import type { Scope } from '../resolve/scope.js';
import { insertion } from '../rewrite/edits.js';
import { headerOf } from '../syntax/header.js';
import { rulesOf } from '../syntax/macro-rules.js';
import { type Item, itemAt, itemsIn } from '../syntax/outline.js';
import { pathEndingAt } from '../syntax/simple-path.js';
import { Kind } from '../syntax/tokens.js';
import { agreed, cached, groupBy, memoize } from '../workspace/collections.js';
import { isTraitContainer } from './embedding.js';
import type { SourceEdit } from './outcome.js';
import type { Subject } from './subjects.js';

type Answer = 'yes' | 'no' | 'maybe';

/** The struct or enum that an impl is for, if it is just one. */
function typeOfImpl({ container, scope }: Pick<Place, 'container' | 'scope'>): Item | undefined {
  const type = container?.kind === 'impl' ? headerOf(container)?.type : undefined;
  const [found, other] = type?.kind === 'path' ? definitionsAt(scope, type) : [];
  return found?.kind === 'item' && found.item.kind === 'adt' && !other ? found.item : undefined;
}

function enclosingImpl(place: Place | undefined): Place | undefined {
  return !place || place.container ? place : enclosingImpl(place.parent);
}

function callsFunction({ item }: Subject, { source: { tokens }, token, place }: Occurrence): Answer {
  const path = pathEndingAt(tokens, token);
  if (tokens.kind(token - 1) === Kind.Dot && tokens.kind(token - 2) !== Kind.Dot) return 'no';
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

function callsMethod(subject: Subject, { source: { tokens }, token, place }: Occurrence): Answer {
  const { item, header } = subject;
  const own = typeOfImpl(subject.place);
  const isDotted = tokens.kind(token - 1) === Kind.Dot;
  const path = pathEndingAt(tokens, token);
  if (
    !isInMacroDefinition(place) &&
    place.scope.crate === subject.place.scope.crate &&
    !isVisible(item.visibility, subject.place.scope, place.scope)
  )
    return 'no';
  if (isDotted ? header.arguments[0]?.name !== 'self' : path?.names.length === 1) return 'no';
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

const matchesTurbofish = memoize((definition: Item): boolean => {
  const { tokens } = definition;
  const isTurbofish = (at: number): boolean =>
    tokens.kind(at) === Kind.PathSeparator && tokens.kind(at + 1) === Kind.Less;
  return rulesOf(definition).some(({ matcher }) => tokens.some(matcher, tokens.closer(matcher), isTurbofish));
});

function hasTurbofish({ source: { tokens }, token }: Occurrence): boolean {
  return tokens.kind(token + 1) === Kind.PathSeparator && tokens.kind(token + 2) === Kind.Less;
}

/** Whether a macro may put a turbofish after the name, or take apart the one that is there. */
function isHandedOver(mention: Occurrence): boolean {
  const call = receivingCall(mention);
  if (!call) return false;
  if (hasTurbofish(mention)) return definitionsOf(call.scope, call.name).some(({ item }) => matchesTurbofish(item));
  return mention.source.tokens.kind(mention.token + 1) !== Kind.OpenParen;
}

/** All that some files do with one name, sorted out once for all the functions that bear it. */
interface Uses {
  /** The turbofish calls, by the one free function that they resolve to; the others are under `undefined`. */
  resolved: Map<Item | undefined, Occurrence[]>;
  /** The places that hand the name to a macro which may write or read a turbofish. */
  handedOver: Occurrence[];
  /** The methods of that name: inherent ones by their type, those of traits under `undefined`. */
  methods: Map<Item | undefined, Occurrence[]>;
}

function soleTarget({ source: { tokens }, token, place }: Occurrence): Item | undefined {
  const path =
    tokens.kind(token - 1) === Kind.Dot || isInMacroDefinition(place) ? undefined : pathEndingAt(tokens, token);
  const [found, other] = path ? resolvePath(place.scope, path, 'value') : [];
  return found?.kind === 'item' && !other ? found.item : undefined;
}

function findUses(files: readonly Scope[], name: string): Uses {
  const names = new Set([name]);
  const mentions: Occurrence[] = [];
  for (const known of names) {
    for (const mention of occurrencesIn(files, known)) {
      mentions.push(mention);
      const renaming = mention.source.tokens.is(mention.token + 1, 'as') ? importsAt(mention) : undefined;
      for (const scoped of renaming ?? []) names.add(scoped.import.name);
    }
  }
  const isMethod = ({ source: { tokens }, token, place: { container } }: Occurrence): boolean =>
    tokens.is(token - 1, 'fn') && container !== undefined;
  return {
    resolved: groupBy(mentions.filter(hasTurbofish), soleTarget),
    handedOver: mentions.filter(isHandedOver),
    methods: groupBy(mentions.filter(isMethod), ({ place }) =>
      isTraitContainer(place.container) ? undefined : typeOfImpl(place),
    ),
  };
}

const usesIn = memoize<readonly Scope[], Map<string, Uses>>(() => new Map());

/**
 * Adds a `_` for each new type parameter to the turbofish calls of a function in `files`. Returns a call that may or
 * may not be to it instead, or 'unseen' if some file could not be searched.
 */
export function updateTurbofish(
  subject: Subject,
  added: number,
  files: readonly Scope[],
): SourceEdit[] | Occurrence | 'unseen' {
  const { item, header, container, place } = subject;
  if (mayBeUsedUnseen(place.scope.crate, item.name)) return 'unseen';
  const explicit = header.generics.params.filter(({ kind }) => kind !== 'lifetime').length;
  const { resolved, handedOver, methods } = cached(usesIn(files), item.name, () => findUses(files, item.name));
  if (handedOver[0]) return handedOver[0];
  // A type can have two methods of one name: under `cfg`, for different arguments, or from a trait.
  const namesakes = container ? [typeOfImpl(place), undefined].flatMap((type) => methods.get(type) ?? []) : [];
  const hasTwin = namesakes.some(({ source, token }) => itemAt(source.tokens, token) !== item);
  const edits = new Map<string, SourceEdit>();
  for (const mention of [...(resolved.get(item) ?? []), ...(resolved.get(undefined) ?? [])]) {
    const { source, token } = mention;
    const { tokens } = source;
    const closing = tokens.closingAngle(token + 2);
    const args = tokens.split(token + 3, closing).filter(({ first }) => tokens.kind(first) !== Kind.Lifetime);
    const isRepeated = tokens.some(token + 3, closing, (at) => tokens.kind(at) === Kind.Dollar);
    const answer =
      args.length !== explicit && !isRepeated
        ? 'no'
        : container
          ? callsMethod(subject, mention)
          : callsFunction(subject, mention);
    if (answer === 'no') continue;
    if (answer === 'maybe' || isRepeated || hasTwin) return mention;
    const at = tokens.end((args.at(-1)?.end ?? closing) - 1);
    // A file that two crates share is met twice.
    edits.set(`${source.path}:${source.offset + at}`, { source, ...insertion(at, ', _'.repeat(added)) });
  }
  return [...edits.values()];
}
