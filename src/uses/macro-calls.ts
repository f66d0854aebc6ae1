import { conditionsAround } from '../resolve/conditions.js';
import { isExpressionMacro } from '../resolve/macros/lookup.js';
import { isEnclosedAfter, type Place } from '../resolve/place.js';
import type { Scope } from '../resolve/scope.js';
import { cached } from '../support/collections.js';
import { outerAttributes } from '../syntax/attributes.js';
import { isMacroCall } from '../syntax/macro-rules.js';
import { type Item, itemAt } from '../syntax/outline.js';
import { filesAround, mayBeUsedUnseen, type Occurrence, occurrencesIn } from './occurrences.js';

/** The innermost macro call around a token that may do anything with it. One of items only passes them on. */
export function receivingCall({
  source: { tokens },
  token,
  place,
}: Occurrence): { scope: Scope; name: number } | undefined {
  const isInItem = ![undefined, 'macro-call', 'repetition'].includes(itemAt(tokens, token)?.kind);
  const isReceiver = (name: number): boolean =>
    !isExpressionMacro(tokens.name(name)) && !isInItem && !isEnclosedAfter(place, name);
  return place.macros.filter((frame) => frame.kind === 'call').findLast(({ name }) => isReceiver(name));
}

/** The calls of a macro, and whether there may be others out of sight. */
export interface Callers {
  calls: Occurrence[];
  isOpen: boolean;
}

const callersByDefinition = new WeakMap<Item, Callers>();

export function callersOf(scope: Scope, definition: Item): Callers {
  return cached(callersByDefinition, definition, () => {
    const { crate } = scope;
    const mentions = occurrencesIn(filesAround(crate), definition.name);
    const isCall = ({ source, token }: Occurrence): boolean => isMacroCall(source.tokens, token);
    // Renamed by an import, or handed to another macro, it is called under some other name.
    const isRenamed = mentions.some(
      (mention) => mention.source.tokens.is(mention.token + 1, 'as') || (!isCall(mention) && receivingCall(mention)),
    );
    const isExported = outerAttributes(definition).some(({ name }) => name === 'macro_export');
    return {
      calls: mentions.filter(isCall),
      isOpen:
        isExported ||
        isRenamed ||
        crate.kind === 'fragment' ||
        definition.name.startsWith('$') ||
        mayBeUsedUnseen(crate, definition.name),
    };
  });
}

/** Whether one build expands every macro definition around a place wherever any build does. */
export function isAlwaysExpanded({ macros }: Place): boolean {
  return macros.every((frame) => {
    const { calls = [], isOpen = false } = frame.kind === 'rule' ? callersOf(frame.scope, frame.definition) : {};
    return (
      !isOpen &&
      calls.every(({ source, token, place }) =>
        conditionsAround(place, itemAt(source.tokens, token)).every((condition) => condition === 'cfg(test)'),
      )
    );
  });
}
