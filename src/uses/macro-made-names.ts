// Finds the names that a function may get from a macro's input, as `fn $name` gets `ids` from `getter!(ids)`.
import { cached, unique } from '../support/collections.js';
import { isMacroCall } from '../syntax/items/macro-rules.js';
import {
  functionNameBefore,
  macroCallsAround,
  macroDefinitionsAround,
  wordsOfMacroCall,
  wordsOfMacroDefinition,
} from '../syntax/items/macro-names.js';
import { aliasAfter, isFollowedBy, wordAfter } from '../syntax/items/neighbours.js';
import { type Item, itemAt } from '../syntax/items/outline.js';
import { Kind } from '../syntax/lex/tokens.js';
import type { Source } from '../syntax/source.js';
import { tokensNamed } from './occurrences.js';

/**
 * The names that a function may have. If a macro builds the name from pieces, as `paste!` does, the names cannot be
 * listed, and `isPastedName` tests a word instead.
 */
export interface PossibleFunctionNames {
  /** As written, for messages. */
  written: string;
  names: string[];
  isPastedName?: (word: string) => boolean;
}

const isFragment = (word: string): boolean => word.startsWith('$');

/** `paste!` can change a word's case and add underscores, so names are compared without either. */
const withoutCase = (word: string): string => word.replaceAll('_', '').toLowerCase();

/** Collects the words that can reach a macro as its input, directly or through other macros. */
class MacroInputCollector {
  readonly words = new Set<string>();
  private readonly followed = new Map<Item, Set<string>>();

  constructor(private readonly sources: readonly Source[]) {}

  /**
   * Adds the input of every macro definition around a token. A macro defined inside another can use the fragments of
   * both.
   */
  addMacrosAround({ tokens }: Source, token: number): void {
    for (const definition of macroDefinitionsAround(tokens, token)) this.addMacro(definition, definition.name);
  }

  /** Adds the input of every call of a macro. `name` is the macro's own name, or an alias of it. */
  private addMacro(definition: Item, name: string): void {
    const names = cached(this.followed, definition, () => new Set<string>());
    if (names.has(name)) return;
    names.add(name);
    for (const { source, token } of this.mentionsOf(name)) {
      const { tokens } = source;
      if (isMacroCall(tokens, token)) this.addCall(source, token, definition);
      else if (wordAfter(tokens, token) === 'as') this.addMacro(definition, aliasAfter(tokens, token));
      else if (!isFollowedBy(tokens, token, Kind.Dot, Kind.OpenParen)) this.addReceiverOfCallback(source, token);
    }
  }

  private addCall(source: Source, call: number, definition: Item): void {
    const given = wordsOfMacroCall(source.tokens, call, definition);
    for (const word of given) this.words.add(word);
    if (given.some(isFragment)) this.addMacrosAround(source, call);
  }

  /**
   * Handles a macro that is passed as a callback. In `for_each_field!(getter)`, `getter!` may be called with any word
   * from the definition of `for_each_field!` or from its input.
   */
  private addReceiverOfCallback({ tokens }: Source, callback: number): void {
    const [call] = macroCallsAround(tokens, callback);
    for (const { source, token } of call === undefined ? [] : this.mentionsOf(tokens.name(call))) {
      const receiver = itemAt(source.tokens, token);
      if (receiver?.kind !== 'macro-rules' || this.followed.has(receiver)) continue;
      for (const word of wordsOfMacroDefinition(receiver)) this.words.add(word);
      this.addMacro(receiver, receiver.name);
    }
  }

  private mentionsOf(name: string): { source: Source; token: number }[] {
    return this.sources.flatMap((source) => tokensNamed(source, name).map((token) => ({ source, token })));
  }
}

function wordsGivenToMacro(source: Source, token: number, sources: readonly Source[]): string[] {
  const inputs = new MacroInputCollector(sources);
  inputs.addMacrosAround(source, token);
  return [...inputs.words];
}

/** Whether `word` can be built by taking one string from each list, in order. */
function isConcatenation(word: string, [choices, ...rest]: readonly string[][]): boolean {
  if (!choices) return word === '';
  return choices.some((choice) => word.startsWith(choice) && isConcatenation(word.slice(choice.length), rest));
}

/**
 * The names of the function whose return type has the token `inResult`.
 *
 * @param sources the files in which a macro around the function may be called
 */
export function possibleNames(
  source: Source,
  inResult: number,
  sources: () => readonly Source[],
): PossibleFunctionNames {
  const { tokens } = source;
  const { text, pieces, isPasted } = functionNameBefore(tokens, inResult);
  const given = pieces.some(isFragment) ? wordsGivenToMacro(source, inResult, unique([source, ...sources()])) : [];
  if (!isPasted) return { written: text, names: unique([...pieces, ...given]) };
  const choices = pieces.map((piece) => unique((isFragment(piece) ? given : [piece]).map(withoutCase)));
  return { written: text, names: [], isPastedName: (word) => isConcatenation(withoutCase(word), choices) };
}
