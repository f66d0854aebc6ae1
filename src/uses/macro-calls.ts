import { conditionsAround } from '../resolve/conditions.js';
import { isExpressionMacro } from '../resolve/macros/lookup.js';
import { isEnclosedAfter, type EnclosingContext } from '../resolve/enclosure.js';
import type { Scope } from '../resolve/scope.js';
import { cached, unique } from '../support/collections.js';
import { outerAttributes } from '../syntax/items/attributes.js';
import { isMacroCall } from '../syntax/items/macro-rules.js';
import { isFollowedBy, isPrecededBy, macroInput, wordAfter } from '../syntax/items/neighbours.js';
import { type Item, itemAt } from '../syntax/items/outline.js';
import { Kind } from '../syntax/lex/tokens.js';
import type { DeclaredFunction } from './declared-function.js';
import { filesOfSiblingCrates, mayBeUsedByUnresolvedCode, type NameOccurrence, occurrencesIn } from './occurrences.js';

/**
 * Matches a word that could name a function: one in lower case that is neither a primitive type nor a common keyword.
 */
const MAY_NAME_FUNCTION =
  /^(?!(?:[iuf]\d+|[iu]size|bool|char|str|self|mut|dyn|impl|fn|pub|as|for|let|true|false)$)(?:\p{Ll}|_.)/u;

/**
 * The innermost macro call that has a token in its input and may do anything with it. Standard macros such as `vec!` do
 * not count, and neither does a macro that receives the token inside a whole item.
 */
export function macroCallReceiving({
  source: { tokens },
  token,
  enclosure,
}: NameOccurrence): { scope: Scope; name: number } | undefined {
  const isInItem = ![undefined, 'macro-call', 'repetition'].includes(itemAt(tokens, token)?.kind);
  const isReceiver = (name: number): boolean =>
    !isExpressionMacro(tokens.name(name)) && !isInItem && !isEnclosedAfter(enclosure, name);
  return enclosure.macros.filter((frame) => frame.kind === 'call').findLast(({ name }) => isReceiver(name));
}

/** The calls of a macro that we found. */
export interface FoundCallsOfMacro {
  calls: NameOccurrence[];
  /** Whether there may be others, for example in downstream crates or under another name. */
  mayHaveMore: boolean;
}

const callersByDefinition = new WeakMap<Item, FoundCallsOfMacro>();

export function callsOfMacro(scope: Scope, definition: Item): FoundCallsOfMacro {
  return cached(callersByDefinition, definition, () => {
    const { crate } = scope;
    const mentions = occurrencesIn(filesOfSiblingCrates(crate), definition.name);
    const isCall = ({ source, token }: NameOccurrence): boolean => isMacroCall(source.tokens, token);
    // If an import renames the macro or it is passed to another macro, it may be called under another name.
    const isRenamed = mentions.some(
      (mention) =>
        wordAfter(mention.source.tokens, mention.token) === 'as' || (!isCall(mention) && macroCallReceiving(mention)),
    );
    const isExported = outerAttributes(definition).some(({ name }) => name === 'macro_export');
    return {
      calls: mentions.filter(isCall),
      mayHaveMore:
        isExported ||
        isRenamed ||
        crate.kind === 'fragment' ||
        definition.name.startsWith('$') ||
        mayBeUsedByUnresolvedCode(crate, definition.name),
    };
  });
}

/**
 * Whether we know all the calls of the macros whose definitions enclose some code, and no `cfg` but `cfg(test)` is on
 * any of them. A single build then compiles every expansion of that code.
 */
export function isAlwaysExpanded({ macros }: EnclosingContext): boolean {
  return macros.every((frame) => {
    const { calls = [], mayHaveMore = false } =
      frame.kind === 'rule' ? callsOfMacro(frame.scope, frame.definition) : {};
    return (
      !mayHaveMore &&
      calls.every(({ source, token, enclosure }) =>
        conditionsAround(enclosure, itemAt(source.tokens, token)).every((condition) => condition === 'cfg(test)'),
      )
    );
  });
}

/**
 * The names that a function may be called by. If a macro declares it as `fn $name`, these are all the words in that
 * macro's calls that could be a function's name.
 */
export function namesOf({ item, enclosure }: Pick<DeclaredFunction, 'item' | 'enclosure'>): string[] {
  const frame = enclosure.macros.findLast((one) => one.kind === 'rule');
  if (!frame || !item.name.startsWith('$')) return [item.name];
  const words = callsOfMacro(frame.scope, frame.definition).calls.flatMap(({ source: { tokens }, token }) => {
    // A word in a path, after a dot or after `&` cannot be the name that is passed for `$name`.
    const standsAlone = (at: number): boolean =>
      !isPrecededBy(tokens, at, Kind.PathSeparator, Kind.Dot, Kind.Ampersand) &&
      !isFollowedBy(tokens, at, Kind.PathSeparator);
    const found: string[] = [];
    const { first, end } = macroInput(tokens, token);
    for (let at = first; at < end; at++)
      if (MAY_NAME_FUNCTION.test(tokens.word(at)) && standsAlone(at)) found.push(tokens.name(at));
    return found;
  });
  return unique([item.name, ...words]);
}

/**
 * Whether an occurrence is in the input of the macro that defines the function, like `ids` in `getter!(ids)`. There it
 * gives the function its name, and does not use it.
 */
export function isInputOfDefiningMacro(
  { enclosure }: Pick<DeclaredFunction, 'enclosure'>,
  occurrence: NameOccurrence,
): boolean {
  const call = macroCallReceiving(occurrence);
  const name = call && occurrence.source.tokens.name(call.name);
  return enclosure.macros.some((frame) => frame.kind === 'rule' && frame.definition.name === name);
}
