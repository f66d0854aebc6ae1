import { definitionsOf } from '../resolve/macros/lookup.js';
import { memoize } from '../support/collections.js';
import { isMacroCall, rulesOf } from '../syntax/items/macro-rules.js';
import type { Item } from '../syntax/items/outline.js';
import { Kind, type Tokens } from '../syntax/lex/tokens.js';
import { isLocalVariable } from './locals.js';
import { macroCallReceiving } from './macro-calls.js';
import { importsAt, type Occurrence } from './occurrences.js';

/** How code uses a function. */
export type UseForm =
  /** `f(..)`, `module::f(..)` or `x.f(..)`. */
  | 'plain'
  /** `Type::f(..)`, `Self::f(..)` or `<T>::f(..)`. */
  | 'through-type'
  /** `f::<..>(..)`. */
  | 'turbofish'
  /** Not called where it stands, as in `.map(f)`. */
  | 'value'
  /** Handed to a macro, which may do anything with it. */
  | 'unresolved';

export const USE_FORMS: readonly UseForm[] = ['plain', 'through-type', 'turbofish', 'value', 'unresolved'];

const DECLARING = new Set(['fn', 'mod', 'struct', 'enum', 'trait', 'type', 'as']);

const matchesTurbofish = memoize((definition: Item): boolean => {
  const { tokens } = definition;
  const isTurbofish = (at: number): boolean =>
    tokens.kind(at) === Kind.PathSeparator && tokens.kind(at + 1) === Kind.Less;
  return rulesOf(definition).some(({ matcher }) => tokens.some(matcher, tokens.closer(matcher), isTurbofish));
});

/** Whether a macro matches a name apart from the arguments after it, other than as a function's header. */
const takesCallsApart = memoize((definition: Item): boolean => {
  const { tokens } = definition;
  const isCallee = (at: number): boolean =>
    /^(ident|path)$/.test(tokens.word(at)) &&
    tokens.kind(at - 1) === Kind.Colon &&
    tokens.kind(at + 1) === Kind.OpenParen &&
    !tokens.is(at - 3, 'fn');
  return rulesOf(definition).some(({ matcher }) => tokens.some(matcher, tokens.closer(matcher), isCallee));
});

export function hasTurbofish({ source: { tokens }, token }: Occurrence): boolean {
  return tokens.kind(token + 1) === Kind.PathSeparator && tokens.kind(token + 2) === Kind.Less;
}

/** Whether a macro may put a turbofish after the name, or take apart the turbofish or the call that is there. */
function isHandedOver(mention: Occurrence): boolean {
  const call = macroCallReceiving(mention);
  if (!call) return false;
  if (hasTurbofish(mention)) return definitionsOf(call.scope, call.name).some(({ item }) => matchesTurbofish(item));
  const { source, token } = mention;
  if (source.tokens.kind(token + 1) !== Kind.OpenParen) return true;
  return (
    !DECLARING.has(source.tokens.word(token - 1)) &&
    definitionsOf(call.scope, call.name).some(({ item }) => takesCallsApart(item))
  );
}

export function followsDot(tokens: Tokens, token: number): boolean {
  return tokens.kind(token - 1) === Kind.Dot && tokens.kind(token - 2) !== Kind.Dot;
}

function followsType(tokens: Tokens, token: number): boolean {
  return (
    tokens.kind(token - 1) === Kind.PathSeparator &&
    (tokens.kind(token - 2) !== Kind.Word || /^\$?\p{Lu}|^\$(?!crate)/u.test(tokens.word(token - 2)))
  );
}

/** Whether a name is being declared, or is that of a field, a module or a macro. */
function namesNoFunction(tokens: Tokens, token: number): boolean {
  const following = tokens.kind(token + 1);
  return (
    DECLARING.has(tokens.word(token - 1)) ||
    following === Kind.Colon ||
    following === Kind.PathSeparator ||
    isMacroCall(tokens, token) ||
    followsDot(tokens, token)
  );
}

/** The form in which an occurrence would use a function of that name; undefined if it can use none. */
export function formOf(occurrence: Occurrence): UseForm | undefined {
  const {
    source: { tokens },
    token,
  } = occurrence;
  if (isHandedOver(occurrence)) return isLocalVariable(occurrence) ? undefined : 'unresolved';
  if (hasTurbofish(occurrence))
    return tokens.kind(tokens.closingAngle(token + 2) + 1) === Kind.OpenParen ? 'turbofish' : 'value';
  if (tokens.kind(token + 1) === Kind.OpenParen && !DECLARING.has(tokens.word(token - 1)))
    return followsType(tokens, token) ? 'through-type' : 'plain';
  return namesNoFunction(tokens, token) || importsAt(occurrence) || isLocalVariable(occurrence) ? undefined : 'value';
}
