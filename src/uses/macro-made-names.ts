// The names that a function may get from a macro, as `fn $name` gets `ids` from `getter!(ids)`.
import { unique } from '../support/collections.js';
import { isMacroCall } from '../syntax/items/macro-rules.js';
import { functionNameBefore, macroDefinitionAround, wordsOfMacroCall } from '../syntax/items/macro-names.js';
import type { Source } from '../syntax/source.js';
import { tokensNamed } from './occurrences.js';

/** The names that a function may have. A name that a macro pastes together can only be recognised, not listed. */
export interface PossibleNames {
  /** As written, for messages. */
  written: string;
  names: string[];
  isPastedName?: (word: string) => boolean;
}

const isFragment = (word: string): boolean => word.startsWith('$');

/** `paste!` can change a word's case and add underscores, so names are compared without either. */
const withoutCase = (word: string): string => word.replaceAll('_', '').toLowerCase();

/** The words in the calls of the macro around a token, and in the calls of the macros that pass their own input on to it. */
function wordsGivenToMacro(source: Source, token: number, sources: readonly Source[]): string[] {
  const macros = new Set([macroDefinitionAround(source.tokens, token)?.name]);
  const words: string[] = [];
  for (const macro of macros) {
    for (const other of sources) {
      const calls = macro === undefined ? [] : tokensNamed(other, macro).filter((at) => isMacroCall(other.tokens, at));
      for (const call of calls) {
        const given = wordsOfMacroCall(other.tokens, call);
        words.push(...given);
        if (given.some(isFragment)) macros.add(macroDefinitionAround(other.tokens, call)?.name);
      }
    }
  }
  return unique(words);
}

/** Whether a word is made of one choice for each piece, in order. */
function isConcatenation(word: string, [choices, ...rest]: readonly string[][]): boolean {
  if (!choices) return word === '';
  return choices.some((choice) => word.startsWith(choice) && isConcatenation(word.slice(choice.length), rest));
}

/**
 * The names of the function whose return type has the token `inResult`.
 *
 * @param sources the files in which a macro around the function may be called
 */
export function possibleNames(source: Source, inResult: number, sources: () => readonly Source[]): PossibleNames {
  const { tokens } = source;
  const { text, pieces, isPasted } = functionNameBefore(tokens, inResult);
  const given = pieces.some(isFragment) ? wordsGivenToMacro(source, inResult, unique([source, ...sources()])) : [];
  if (!isPasted) return { written: text, names: unique([...pieces, ...given]) };
  const choices = pieces.map((piece) => unique((isFragment(piece) ? given : [piece]).map(withoutCase)));
  return { written: text, names: [], isPastedName: (word) => isConcatenation(withoutCase(word), choices) };
}
