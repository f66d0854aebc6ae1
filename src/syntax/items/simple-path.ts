import { Kind, type Tokens } from '../lex/tokens.js';

/** A path without generic arguments, such as `std::vec::Vec`. */
export interface SimplePath {
  /** Whether the path starts with `::`. */
  isGlobal: boolean;
  names: string[];
}

const BEFORE_A_PATH = new Set([
  'as',
  'dyn',
  'else',
  'for',
  'if',
  'impl',
  'in',
  'match',
  'mut',
  'return',
  'use',
  'where',
  'while',
]);

/** The `<` that matches the `>` at `index`. Undefined if there is none within 256 tokens. */
export function openingAngle(tokens: Tokens, index: number): number | undefined {
  for (let at = index, depth = 0; at >= Math.max(0, index - 256); at--) {
    if (tokens.kind(at) === Kind.Greater) depth++;
    else if (tokens.kind(at) === Kind.Less && --depth === 0) return at;
  }
  return undefined;
}

/** The path that ends with the word at `index`, without generic arguments; undefined for `<T>::name`. */
export function pathEndingAt(tokens: Tokens, index: number): SimplePath | undefined {
  const names = [tokens.name(index)];
  for (let at = index; tokens.kind(at - 1) === Kind.PathSeparator;) {
    at -= 2;
    if (tokens.kind(at) === Kind.Greater) {
      const opening = openingAngle(tokens, at);
      if (opening === undefined || tokens.kind(opening - 1) !== Kind.PathSeparator) return undefined;
      at = opening - 2;
    }
    if (tokens.kind(at) !== Kind.Word || BEFORE_A_PATH.has(tokens.word(at))) return { isGlobal: true, names };
    names.unshift(tokens.name(at));
  }
  return { isGlobal: false, names };
}

/** Given the token of `name` in `<path::Type<..>>::name`, returns the path `path::Type`. */
export function qualifyingPathOf(tokens: Tokens, index: number): SimplePath | undefined {
  const isQualified = tokens.kind(index - 1) === Kind.PathSeparator && tokens.kind(index - 2) === Kind.Greater;
  const opening = isQualified ? openingAngle(tokens, index - 2) : undefined;
  if (opening === undefined) return undefined;
  let last = opening + 1;
  while (tokens.kind(last + 1) === Kind.PathSeparator) last += 2;
  const isWhole = tokens.kind(last) === Kind.Word && tokens.nextOutsideAngles(last + 1) >= index - 2;
  return isWhole ? pathEndingAt(tokens, last) : undefined;
}
