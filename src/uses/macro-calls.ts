import { conditionsAround } from '../resolve/conditions.js';
import { isExpressionMacro } from '../resolve/macros/lookup.js';
import { isEnclosedAfter, type Enclosure } from '../resolve/enclosure.js';
import type { Scope } from '../resolve/scope.js';
import { cached, unique } from '../support/collections.js';
import { outerAttributes } from '../syntax/items/attributes.js';
import { isMacroCall } from '../syntax/items/macro-rules.js';
import { type Item, itemAt } from '../syntax/items/outline.js';
import { Kind } from '../syntax/lex/tokens.js';
import type { DeclaredFunction } from './callee.js';
import { filesOfSiblingCrates, mayBeUsedByUnresolvedCode, type Occurrence, occurrencesIn } from './occurrences.js';

const MAY_NAME_FUNCTION =
  /^(?!(?:[iuf]\d+|[iu]size|bool|char|str|self|mut|dyn|impl|fn|pub|as|for|let|true|false)$)(?:\p{Ll}|_.)/u;

/** The innermost macro call around a token that may do anything with it. One of items only passes them on. */
export function macroCallReceiving({
  source: { tokens },
  token,
  enclosure,
}: Occurrence): { scope: Scope; name: number } | undefined {
  const isInItem = ![undefined, 'macro-call', 'repetition'].includes(itemAt(tokens, token)?.kind);
  const isReceiver = (name: number): boolean =>
    !isExpressionMacro(tokens.name(name)) && !isInItem && !isEnclosedAfter(enclosure, name);
  return enclosure.macros.filter((frame) => frame.kind === 'call').findLast(({ name }) => isReceiver(name));
}

/** The calls of a macro, and whether there may be others out of sight. */
export interface MacroCalls {
  calls: Occurrence[];
  mayHaveMore: boolean;
}

const callersByDefinition = new WeakMap<Item, MacroCalls>();

export function callsOfMacro(scope: Scope, definition: Item): MacroCalls {
  return cached(callersByDefinition, definition, () => {
    const { crate } = scope;
    const mentions = occurrencesIn(filesOfSiblingCrates(crate), definition.name);
    const isCall = ({ source, token }: Occurrence): boolean => isMacroCall(source.tokens, token);
    // Renamed by an import, or handed to another macro, it is called under some other name.
    const isRenamed = mentions.some(
      (mention) =>
        mention.source.tokens.is(mention.token + 1, 'as') || (!isCall(mention) && macroCallReceiving(mention)),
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

/** Whether one build expands every macro definition around a place wherever any build does. */
export function isAlwaysExpanded({ macros }: Enclosure): boolean {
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

/** The names under which a function is called. For a macro's `fn $name`, any that a call of the macro may give it. */
export function namesOf({ item, enclosure }: Pick<DeclaredFunction, 'item' | 'enclosure'>): string[] {
  const frame = enclosure.macros.findLast((one) => one.kind === 'rule');
  if (!frame || !item.name.startsWith('$')) return [item.name];
  const words = callsOfMacro(frame.scope, frame.definition).calls.flatMap(({ source: { tokens }, token }) => {
    const found: string[] = [];
    // A name that is handed over is not a part of a path, a call or a type.
    const isJoined = (at: number): boolean =>
      [Kind.PathSeparator, Kind.Dot, Kind.Ampersand].some((kind) => kind === tokens.kind(at));
    for (let at = token + 3; at < tokens.closer(token + 2); at++)
      if (MAY_NAME_FUNCTION.test(tokens.word(at)) && !isJoined(at - 1) && tokens.kind(at + 1) !== Kind.PathSeparator)
        found.push(tokens.name(at));
    return found;
  });
  return unique([item.name, ...words]);
}

/** Whether an occurrence is handed to the macro that defines a function, and so names it rather than uses it. */
export function isInputOfMaker({ enclosure }: Pick<DeclaredFunction, 'enclosure'>, occurrence: Occurrence): boolean {
  const call = macroCallReceiving(occurrence);
  const name = call && occurrence.source.tokens.name(call.name);
  return enclosure.macros.some((frame) => frame.kind === 'rule' && frame.definition.name === name);
}
