// Narrows a search for a name to the files whose raw text has it, so that the other files are never lexed.
import { memoize } from '../support/collections.js';
import { LazyIndex } from '../support/lazy-index.js';
import { normalized } from '../syntax/lex/tokens.js';
import { includedDocs } from './doctests.js';
import type { Scope } from './scope.js';

/** Runs of ASCII word characters. An escape is matched apart, since code in a `#[doc]` string can have `\nname`. */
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

/** The entry that `wordsIn` is sure to have for a file that mentions `name`. It is empty if the name has no ASCII part. */
export function indexedWordOf(name: string): string {
  return /\w+/.exec(name)?.[0] ?? '';
}

const indexOf = memoize((files: readonly Scope[]) => new LazyIndex(files, (file) => wordsIn([file])));

/** Those of `files` that may mention `name`. The index belongs to the array, so pass the same array each time. */
export function filesThatMayMention(files: readonly Scope[], name: string): readonly Scope[] {
  return files.length > 1 ? indexOf(files).candidates(indexedWordOf(name)) : files;
}
