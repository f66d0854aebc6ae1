import { memoize } from '../workspace/collections.js';
import { MAX_TYPE_DEPTH } from '../workspace/limits.js';
import type { Item } from './outline.js';
import { Kind, type Tokens, withoutRawPrefix } from './tokens.js';

export interface SimplePath {
  /** Whether it starts with `::`. */
  isGlobal: boolean;
  names: string[];
}

/** A node of a `use` tree, from its first token to its last. */
export interface UseNode {
  first: number;
  last: number;
  parent: UseNode | undefined;
  /** The `{` of a group. */
  brace: number | undefined;
  children: UseNode[];
}

/** One name, or one glob, that a `use` brings in. */
export interface Import {
  item: Item;
  node: UseNode;
  path: SimplePath;
  /** The name it binds: `*` for a glob, `_` for none. */
  name: string;
}

export const importsOf = memoize((item: Item): Import[] => {
  const { tokens } = item;
  const imports: Import[] = [];
  const read = (first: number, to: number, prefix: SimplePath, parent: UseNode | undefined, depth: number): void => {
    const node: UseNode = { first, last: to - 1, parent, brace: undefined, children: [] };
    parent?.children.push(node);
    const names = prefix.names.slice();
    const path = { isGlobal: prefix.isGlobal || tokens.kind(first) === Kind.PathSeparator, names };
    let at = first;
    for (; at < to; at++) {
      const word = tokens.word(at);
      if (word === 'as' || (!word && tokens.kind(at) !== Kind.PathSeparator)) break;
      const isTrailingSelf = word === 'self' && names.length > 0;
      if (word && !isTrailingSelf) names.push(withoutRawPrefix(word));
    }
    if (tokens.kind(at) === Kind.OpenBrace && depth < MAX_TYPE_DEPTH) {
      node.brace = at;
      for (const part of tokens.split(at + 1, tokens.closer(at))) read(part.first, part.end, path, node, depth + 1);
    } else {
      const name = tokens.kind(at) === Kind.Star ? '*' : tokens.is(at, 'as') ? tokens.name(at + 1) : names.at(-1);
      if (name !== undefined) imports.push({ item, node, path, name });
    }
  };
  read(item.keyword + 1, item.last, { isGlobal: false, names: [] }, undefined, 0);
  return imports;
});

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

/** The `<` that opens the `>` at `index`, searched a short way back. */
function openingAngle(tokens: Tokens, index: number): number | undefined {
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
