import { memoize } from '../../support/collections.js';
import { MAX_TYPE_DEPTH } from '../../support/limits.js';
import type { Item } from './outline.js';
import type { SimplePath } from './simple-path.js';
import { Kind, withoutRawPrefix } from '../lex/tokens.js';

/** A node of a `use` tree, from its first token to its last. */
export interface UseNode {
  first: number;
  last: number;
  parent: UseNode | undefined;
  /** For a node like `a::{b, c}`, the token index of the `{`. */
  brace: number | undefined;
  children: UseNode[];
}

/** One name, or one glob, that a `use` brings in. */
export interface Import {
  item: Item;
  node: UseNode;
  path: SimplePath;
  /** The name that the import binds: `*` for a glob, and `_` for `as _`. */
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
