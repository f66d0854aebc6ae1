import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import type { Parser, TreeCursor } from 'web-tree-sitter';
import { cached, lazy } from '../workspace/collections.js';

/** A node of tree-sitter's tree as plain data. `from` and `to` index the first and last word that it covers. */
export interface Shape {
  type: string;
  field: string | null;
  from: number;
  to: number;
  children: Shape[];
}

const MAX_CACHED_SHAPES = 4096;
const shapes = new Map<string, Shape | undefined>();
let parser: Parser | undefined;

/** Must have settled before the first parse. */
export const loadGrammar = lazy(async (): Promise<void> => {
  // The bundle in dist/lib lies as deep as this file, so one path serves both.
  const inDist = (name: string): string => fileURLToPath(new URL(`../../dist/${name}`, import.meta.url));
  const { Language, Parser } = await import('web-tree-sitter');
  await Parser.init({ locateFile: inDist, wasmBinary: readFileSync(inDist('web-tree-sitter.wasm')) });
  const rust = await Language.load(readFileSync(inDist('tree-sitter-rust.wasm')));
  parser = new Parser().setLanguage(rust);
});

function shapeAt(cursor: TreeCursor, wordAt: Int32Array): Shape {
  const shape: Shape = {
    type: cursor.nodeType,
    field: cursor.currentFieldName,
    from: wordAt[cursor.startIndex] ?? 0,
    to: wordAt[cursor.endIndex - 1] ?? 0,
    children: [],
  };
  if (shape.type === 'lifetime' || !cursor.gotoFirstChild()) return shape;
  do if (cursor.nodeIsNamed) shape.children.push(shapeAt(cursor, wordAt));
  while (cursor.gotoNextSibling());
  cursor.gotoParent();
  return shape;
}

function parse(words: readonly string[], text: string): Shape | undefined {
  if (!parser) throw new Error('the grammar is not loaded');
  // Recovery from an error can be slow, and its result would be thrown away.
  const tree = parser.parse(text, null, { progressCallback: ({ hasError }) => hasError });
  if (!tree) {
    parser.reset();
    return undefined;
  }
  const wordAt = new Int32Array(text.length);
  let offset = 0;
  words.forEach((word, index) => wordAt.fill(index, offset, (offset += word.length + 1)));
  const { rootNode } = tree;
  const cursor = rootNode.walk();
  const shape =
    !rootNode.hasError && rootNode.childCount === 1 && cursor.gotoFirstChild() ? shapeAt(cursor, wordAt) : undefined;
  cursor.delete();
  tree.delete();
  return shape;
}

/** Parses one item given as words; undefined on any syntax error. */
export function parseWords(words: readonly string[]): Shape | undefined {
  const text = words.join(' ');
  if (shapes.size >= MAX_CACHED_SHAPES) shapes.clear();
  return cached(shapes, text, () => parse(words, text));
}
