import fs from 'node:fs';
import { descendants } from '../../src/syntax/signature/ast.js';
import { findCandidates } from '../../src/syntax/signature/candidates.js';
import { headerOf } from '../../src/syntax/signature/header.js';
import { tokenize } from '../../src/syntax/lex/lexer.js';
import { itemAt } from '../../src/syntax/items/outline.js';
import { walk } from '../../src/workspace/files/walk.js';

/**
 * Counts, over every returned `impl Trait` under a directory, the `use<..>` bounds and the `Captures` and `+ 'a`
 * bounds.
 */
export function countBounds(directory: string): { useBounds: number; tricks: number } {
  const bounds = walk([directory]).files.flatMap(({ path }) => {
    const tokens = tokenize(fs.readFileSync(path, 'utf8'));
    const items = findCandidates(tokens).flatMap(({ keyword }) =>
      keyword === undefined ? [] : (itemAt(tokens, keyword) ?? []),
    );
    return items
      .flatMap((item) => descendants(headerOf(item)?.type))
      .flatMap((type) => (type.kind === 'impl' ? type.bounds : []));
  });
  const tricks = bounds.filter((bound) =>
    bound.kind === 'trait'
      ? bound.path.segments.at(-1)?.name === 'Captures'
      : bound.kind === 'lifetime' && bound.name !== "'static",
  );
  return { useBounds: bounds.filter(({ kind }) => kind === 'use').length, tricks: tricks.length };
}
