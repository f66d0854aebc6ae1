// Works out a function's name inside a macro, where the function cannot be parsed as an item. Numbers are token
// indices.
import { memoize, unique } from '../../support/collections.js';
import { FILE_GROUP, Kind, type Tokens } from '../lex/tokens.js';
import { macroBefore, rulesOf } from './macro-rules.js';
import { endOfMacroCall } from './navigation.js';
import { isPrecededBy } from './neighbours.js';
import { type Item, itemAt } from './outline.js';

/** A function's name as it is written in a macro, where it may be a `$fragment` or be pasted together. */
export interface FunctionNameInMacro {
  text: string;
  /**
   * If `isPasted`, the words and `$fragments` that are joined to form the name. Otherwise, the words that may be the
   * name.
   */
  pieces: string[];
  /** The name is written like `[<get_ $name>]`, for the `paste` crate. */
  isPasted: boolean;
}

const KEYWORDS = /^(self|mut|dyn|impl|fn|pub|crate|as|for|let|where|const|async|unsafe)$/;

/** The words in `from..to` that could be a name on their own: no keywords, and no parts of a path or a field access. */
function standaloneWords(tokens: Tokens, from: number, to: number): string[] {
  const words: string[] = [];
  for (let at = from; at < to; at++) {
    const isJoined =
      [Kind.PathSeparator, Kind.Dot, Kind.Ampersand].some((kind) => kind === tokens.kind(at - 1)) ||
      tokens.kind(at + 1) === Kind.PathSeparator;
    if (tokens.kind(at) === Kind.Word && !isJoined && !KEYWORDS.test(tokens.word(at))) words.push(tokens.name(at));
  }
  return words;
}

/** Whether a macro matches one segment of a path or a field access, as `$owner:ident::$name:ident` does. */
const takesPathsApart = memoize((definition: Item): boolean => {
  const { tokens } = definition;
  const isSegment = (at: number): boolean =>
    tokens.word(at).startsWith('$') && isPrecededBy(tokens, at, Kind.PathSeparator, Kind.Dot);
  return rulesOf(definition).some(({ matcher }) => tokens.some(matcher, tokens.closer(matcher), isSegment));
});

/** The words in a call that the macro `definition` could use as names. `name` is the token of the macro's name. */
export function wordsOfMacroCall(tokens: Tokens, name: number, definition: Item): string[] {
  const [from, to] = [name + 2, endOfMacroCall(tokens, name)];
  return takesPathsApart(definition) ? [...tokens.names(from, to)] : standaloneWords(tokens, from, to);
}

/** The words in a macro's definition that the macro could pass to another macro as names. */
export function wordsOfMacroDefinition({ tokens, first, last }: Item): string[] {
  return standaloneWords(tokens, first, last);
}

function groupsAround(tokens: Tokens, token: number): number[] {
  const groups: number[] = [];
  for (let group = tokens.group(token); group !== FILE_GROUP; group = tokens.group(group)) groups.push(group);
  return groups;
}

/** Each `macro_rules!` around a token, innermost first. */
export function macroDefinitionsAround(tokens: Tokens, token: number): Item[] {
  const items = groupsAround(tokens, token).flatMap((group) => itemAt(tokens, group) ?? []);
  return unique(items.filter(({ kind }) => kind === 'macro-rules'));
}

/** The name token of each macro call whose input contains `token`, innermost first. */
export function macroCallsAround(tokens: Tokens, token: number): number[] {
  return groupsAround(tokens, token).flatMap((group) => macroBefore(tokens, group) ?? []);
}

function nameAfterKeyword(tokens: Tokens, keyword: number): FunctionNameInMacro {
  const first = keyword + 1;
  const { start, end } = tokens.span(first, tokens.next(first) - 1);
  const text = tokens.text.slice(start, end);
  if (tokens.kind(first) === Kind.Word) return { text, pieces: [tokens.name(first)], isPasted: false };
  const pieces: string[] = [];
  for (let at = first; at < tokens.closer(first); at++) {
    // The word after a colon is a modifier, as in `$name:snake`.
    if (tokens.kind(at) === Kind.Word && tokens.kind(at - 1) !== Kind.Colon) pieces.push(tokens.name(at));
    else if (tokens.kind(at) === Kind.Literal) pieces.push(tokens.spelling(at).replaceAll('"', ''));
  }
  return { text, pieces, isPasted: true };
}

/**
 * The name of the function whose return type contains the token `inResult`. If no name follows a `fn`, as in
 * `getter!(ids -> impl Copy)` or `fn $($name)*()`, any word before the arrow may be the name.
 */
export function functionNameBefore(tokens: Tokens, inResult: number): FunctionNameInMacro {
  const words: string[] = [];
  let arrow: number | undefined;
  for (let at = inResult, group = tokens.group(at); at > 0;) {
    at--;
    // `inResult` may be nested in parentheses, so move outwards until we find the arrow. The name is at the arrow's
    // depth.
    if (at === group && arrow === undefined) group = tokens.group(at);
    if (at === group) break;
    if (tokens.group(at) !== group) continue;
    const kind = tokens.kind(at);
    // Braces before a `>` or a `,` hold a const argument. Any other braces are the body of the previous item.
    const endsItem = kind === Kind.CloseBrace && ![Kind.Greater, Kind.Comma].some((one) => one === tokens.kind(at + 1));
    if (kind === Kind.Semicolon || endsItem) break;
    if (tokens.is(at, 'fn') && [Kind.Word, Kind.OpenBracket].some((one) => one === tokens.kind(at + 1)))
      return nameAfterKeyword(tokens, at);
    if (kind === Kind.Arrow) arrow ??= at;
    else if (arrow !== undefined) {
      const isRepetition = kind === Kind.OpenParen && tokens.kind(at - 1) === Kind.Dollar;
      words.unshift(...standaloneWords(tokens, at, isRepetition ? tokens.closer(at) : at + 1));
    }
  }
  return { text: words[0] ?? '', pieces: words, isPasted: false };
}
