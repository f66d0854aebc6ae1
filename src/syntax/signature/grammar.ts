import { readFileSync } from 'node:fs';
import type { Parser, TreeCursor } from 'web-tree-sitter';
import { inDist } from '../../support/dist.js';
import { cached, lazy } from '../../support/collections.js';

/**
 * A node of tree-sitter's syntax tree, as plain data. `from` and `to` are the indices of its first and last word in the
 * input of `parseWords`.
 */
export interface SyntaxNode {
  type: string;
  field: string | null;
  from: number;
  to: number;
  children: SyntaxNode[];
}

/** The parts of the `WebAssembly` global that we use. Node's type definitions do not declare it. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => object;
};

const MAX_CACHED_SHAPES = 4096;
const shapes = new Map<string, SyntaxNode | undefined>();
let parser: Parser | undefined;

/** Loads tree-sitter and its Rust grammar. Await this before the first call of `parseWords`. */
export const loadGrammar = lazy(async (): Promise<void> => {
  // Compile the WebAssembly synchronously. The library would compile it in the background, which only adds waiting.
  const compile = (name: string): object => new WebAssembly.Module(readFileSync(inDist(name)));
  const instantiateWasm = (imports: object, receive: (instance: object, module: object) => void): void => {
    const runtime = compile('web-tree-sitter.wasm');
    receive(new WebAssembly.Instance(runtime, imports), runtime);
  };
  const { Language, Parser } = await import('web-tree-sitter');
  await Parser.init({ instantiateWasm });
  parser = new Parser().setLanguage(Language.loadSync(compile('tree-sitter-rust.wasm')));
});

/** The types of the named tree-sitter nodes that cover exactly one word. */
const LEAVES = new Set([
  'identifier',
  'type_identifier',
  'field_identifier',
  'lifetime',
  'mutable_specifier',
  'integer_literal',
]);
/** Caches the name of each tree-sitter node type by its id. The name is empty for punctuation and keywords. */
const namedTypes = new Map<number, string>();

function namedTypeAt(cursor: TreeCursor): string {
  return cached(namedTypes, cursor.nodeTypeId, () => (cursor.nodeIsNamed ? cursor.nodeType : ''));
}

/**
 * Converts the node at the cursor to a `SyntaxNode`. Cursor calls are slow, so we count words instead of asking for
 * each node's offsets.
 */
function shapeAt(cursor: TreeCursor, type: string, from: number): SyntaxNode {
  const shape: SyntaxNode = { type, field: cursor.currentFieldName, from, to: from, children: [] };
  if (LEAVES.has(type) || !cursor.gotoFirstChild()) return shape;
  shape.to--;
  do {
    const childType = namedTypeAt(cursor);
    const child = childType ? shapeAt(cursor, childType, shape.to + 1) : undefined;
    if (child) shape.children.push(child);
    shape.to = child ? child.to : shape.to + 1;
  } while (cursor.gotoNextSibling());
  cursor.gotoParent();
  return shape;
}

function parse(text: string, wordCount: number): SyntaxNode | undefined {
  if (!parser) throw new Error('the grammar is not loaded');
  // Stop at the first syntax error. tree-sitter's error recovery can be slow, and we would discard its result.
  const tree = parser.parse(text, null, { progressCallback: ({ hasError }) => hasError });
  if (!tree) {
    parser.reset();
    return undefined;
  }
  const { rootNode } = tree;
  const cursor = rootNode.walk();
  const shape = !rootNode.hasError && cursor.gotoFirstChild() ? shapeAt(cursor, namedTypeAt(cursor), 0) : undefined;
  cursor.delete();
  tree.delete();
  return shape?.to === wordCount - 1 ? shape : undefined;
}

/** Parses one item given as words; undefined on any syntax error. */
export function parseWords(words: readonly string[]): SyntaxNode | undefined {
  const text = words.join(' ');
  if (shapes.size >= MAX_CACHED_SHAPES) shapes.clear();
  return cached(shapes, text, () => parse(text, words.length));
}
