import { definitionsOf } from '../resolve/macros/lookup.js';
import { memoize } from '../support/collections.js';
import { isMacroCall, rulesOf } from '../syntax/items/macro-rules.js';
import {
  afterTurbofish,
  followsDot,
  isFollowedBy,
  isPrecededBy,
  qualifierBefore,
  startsTurbofish,
  turbofishAfter,
  wordBefore,
} from '../syntax/items/neighbours.js';
import type { Item } from '../syntax/items/outline.js';
import { Kind, type Tokens } from '../syntax/lex/tokens.js';
import { isLocalVariable } from './locals.js';
import { macroCallReceiving } from './macro-calls.js';
import { importsAt, type NameOccurrence } from './occurrences.js';

/** The syntactic form in which code uses a function. */
export type UseForm =
  /** `f(..)`, `module::f(..)` or `x.f(..)`. */
  | 'plain'
  /** `Type::f(..)`, `Self::f(..)` or `<T>::f(..)`. */
  | 'through-type'
  /** `f::<..>(..)`. */
  | 'turbofish'
  /** Used as a value without being called, as in `.map(f)`. */
  | 'value'
  /** In the input of a macro, which may do anything with it. */
  | 'unresolved';

export const USE_FORMS: readonly UseForm[] = ['plain', 'through-type', 'turbofish', 'value', 'unresolved'];

const DECLARING_KEYWORDS = new Set(['fn', 'mod', 'struct', 'enum', 'trait', 'type', 'as']);

function someMatcherToken(definition: Item, test: (token: number) => boolean): boolean {
  const { tokens } = definition;
  return rulesOf(definition).some(({ matcher }) => tokens.some(matcher, tokens.closer(matcher), test));
}

/** Whether a macro has `::<` in a matcher, and so takes a turbofish apart. */
const matchesTurbofish = memoize((definition: Item): boolean =>
  someMatcherToken(definition, (at) => startsTurbofish(definition.tokens, at)),
);

/**
 * Whether a macro matches a function's name separately from its arguments. It can then use the name in any way.
 * ```rust
 * macro_rules! call { ($f:ident($x:expr)) => { $f::<u8>($x) } }
 * ```
 */
const takesCallsApart = memoize((definition: Item): boolean => {
  const { tokens } = definition;
  const isCalleeFragment = (specifier: number): boolean =>
    /^(ident|path)$/.test(tokens.word(specifier)) &&
    isPrecededBy(tokens, specifier, Kind.Colon) &&
    isFollowedBy(tokens, specifier, Kind.OpenParen) &&
    // `fn $name:ident(..)` matches a declaration, not a call.
    wordBefore(tokens, qualifierBefore(specifier)) !== 'fn';
  return someMatcherToken(definition, isCalleeFragment);
});

export function hasTurbofish({ source: { tokens }, token }: NameOccurrence): boolean {
  return turbofishAfter(tokens, token) !== undefined;
}

/**
 * Whether the name is in the input of a macro that may add a turbofish to it, or take its turbofish or its call apart.
 */
function mayBeRewrittenByMacro(mention: NameOccurrence): boolean {
  const call = macroCallReceiving(mention);
  if (!call) return false;
  if (hasTurbofish(mention)) return definitionsOf(call.scope, call.name).some(({ item }) => matchesTurbofish(item));
  const { source, token } = mention;
  if (!isFollowedBy(source.tokens, token, Kind.OpenParen)) return true;
  return (
    !DECLARING_KEYWORDS.has(wordBefore(source.tokens, token)) &&
    definitionsOf(call.scope, call.name).some(({ item }) => takesCallsApart(item))
  );
}

/** Whether the name follows `Type::`, `<T>::` or `$fragment::`. A capital letter distinguishes a type from a module. */
function followsType(tokens: Tokens, token: number): boolean {
  const qualifier = qualifierBefore(token);
  return (
    isPrecededBy(tokens, token, Kind.PathSeparator) &&
    (tokens.kind(qualifier) !== Kind.Word || /^\$?\p{Lu}|^\$(?!crate)/u.test(tokens.word(qualifier)))
  );
}

/**
 * Whether a name that is not followed by arguments cannot be a function used as a value: it is being declared, or it
 * names a field, a module or a macro.
 */
function cannotBeFunction(tokens: Tokens, token: number): boolean {
  return (
    DECLARING_KEYWORDS.has(wordBefore(tokens, token)) ||
    isFollowedBy(tokens, token, Kind.Colon, Kind.PathSeparator) ||
    isMacroCall(tokens, token) ||
    followsDot(tokens, token)
  );
}

/**
 * The form in which an occurrence would use a function of that name. Undefined if it cannot be a use of any function.
 */
export function formOf(occurrence: NameOccurrence): UseForm | undefined {
  const {
    source: { tokens },
    token,
  } = occurrence;
  if (mayBeRewrittenByMacro(occurrence)) return isLocalVariable(occurrence) ? undefined : 'unresolved';
  if (hasTurbofish(occurrence))
    return tokens.kind(afterTurbofish(tokens, token)) === Kind.OpenParen ? 'turbofish' : 'value';
  if (isFollowedBy(tokens, token, Kind.OpenParen) && !DECLARING_KEYWORDS.has(wordBefore(tokens, token)))
    return followsType(tokens, token) ? 'through-type' : 'plain';
  return cannotBeFunction(tokens, token) || importsAt(occurrence) || isLocalVariable(occurrence) ? undefined : 'value';
}
