// Finds where rustdoc adds code to turn a doctest into a program:
// https://doc.rust-lang.org/rustdoc/write-documentation/documentation-tests.html#pre-processing-examples
import { afterInnerAttributes, afterOuterAttributes, innerAttributes } from '../items/attributes.js';
import { FILE_GROUP, Kind, type Tokens } from '../lex/tokens.js';
import type { Source } from '../source.js';

/** The facts about a doctest that decide how to wrap it into a program. */
export interface DoctestOutline {
  /** The offset after the doctest's leading `#![..]` attributes. */
  endOfAttributes: number;
  /** The offset after the leading attributes and `extern crate` items. The code from here on goes into `main`. */
  endOfPreamble: number;
  hasMain: boolean;
  /** The doctest ends in something like `Ok::<(), E>(())`, so its `main` returns a `Result` and it can use `?`. */
  returnsResult: boolean;
  /** The doctest can be compiled as a module of a larger crate without changing its meaning. */
  worksAsModule: boolean;
}

/** Matches code that refers to the crate root, or that only works in a crate of its own. */
const NEEDS_OWN_CRATE =
  /\bcrate\s*::|\bsuper\s*::|\b(macro_use|macro_export|global_allocator|panic_handler|mod\s+\w+\s*;)/;

function afterExternCrates(tokens: Tokens, from: number): number {
  const keyword = afterOuterAttributes(tokens, from);
  if (!tokens.is(keyword, 'extern') || !tokens.is(keyword + 1, 'crate')) return from;
  const semicolon = tokens.indexOf(Kind.Semicolon, keyword);
  return semicolon < 0 ? from : afterExternCrates(tokens, semicolon + 1);
}

/**
 * Whether a doctest defines `fn main`. Like rustdoc, this also counts a `fn main` in the input of a top-level macro
 * call.
 */
function hasMain(tokens: Tokens): boolean {
  return tokens.occurrences('main').some((name) => {
    const group = tokens.group(name);
    const isInTopMacro = tokens.kind(group - 1) === Kind.Bang && tokens.group(group) === FILE_GROUP;
    return tokens.is(name - 1, 'fn') && (group === FILE_GROUP || isInTopMacro);
  });
}

export function outlineOfDoctest({ tokens, code }: Source): DoctestOutline {
  const first = afterInnerAttributes(tokens, FILE_GROUP);
  const offsetBefore = (token: number): number => (token > FILE_GROUP + 1 ? tokens.end(token - 1) : 0);
  return {
    endOfAttributes: offsetBefore(first),
    endOfPreamble: offsetBefore(afterExternCrates(tokens, first)),
    hasMain: hasMain(tokens),
    returnsResult: code.trimEnd().endsWith('(())'),
    worksAsModule: first === FILE_GROUP + 1 && !NEEDS_OWN_CRATE.test(code),
  };
}

/** The attributes that `#![doc(test(attr(..)))]` at the root of a crate gives to each of its doctests, as `#![..]`. */
export function attributesForDoctests({ tokens }: Source): string {
  const inside = (name: number, wanted: string): number[] =>
    tokens.isOpener(name + 1)
      ? tokens.split(name + 2, tokens.closer(name + 1)).flatMap(({ first }) => (tokens.is(first, wanted) ? first : []))
      : [];
  return innerAttributes(tokens, FILE_GROUP)
    .filter(({ name }) => name === 'doc')
    .flatMap(({ at }) => inside(at, 'test'))
    .flatMap((test) => inside(test, 'attr'))
    .flatMap((attr) => tokens.split(attr + 2, tokens.closer(attr + 1)))
    .map(({ first, end }) => `#![${tokens.text.slice(tokens.start(first), tokens.end(end - 1))}]`)
    .join(' ');
}
