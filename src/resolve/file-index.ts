// Narrows a search for a name to the files whose raw text has it, so that the other files are never lexed.
import { memoize } from '../support/collections.js';
import { LazyIndex } from '../support/lazy-index.js';
import { normalized } from '../syntax/lex/tokens.js';
import { includedDocs } from './doctests.js';
import type { Scope } from './scope.js';

/**
 * Matches runs of ASCII word characters. Escapes are matched separately, so that `name` is found in a `#[doc]` string
 * that contains `\nname`.
 */
const WORDS = /\\[nrt]|\w+/g;

/** The words in the code and the documentation of some files, including the Markdown files that they include. */
export function wordsIn(files: readonly Scope[]): Set<string> {
  const words = new Set(['']);
  for (const { source, crate } of files) {
    for (const { code } of [source, ...includedDocs(source, crate)])
      for (const word of normalized(code).match(WORDS) ?? []) words.add(word);
  }
  return words;
}

/** The word under which `wordsIn` records `name`: its first run of ASCII word characters, or `''` if it has none. */
export function indexedWordOf(name: string): string {
  return /\w+/.exec(name)?.[0] ?? '';
}

const indexOf = memoize((files: readonly Scope[]) => new LazyIndex(files, (file) => wordsIn([file])));

/** The files that may mention `name`. The index is cached for each array, so pass the same array each time. */
export function filesThatMayMention(files: readonly Scope[], name: string): readonly Scope[] {
  return files.length > 1 ? indexOf(files).candidates(indexedWordOf(name)) : files;
}
