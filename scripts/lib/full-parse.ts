// Checks the lexer and the outline, which are ours, against a full tree-sitter parse.
import path from 'node:path';
import { Language, type Node, Parser } from 'web-tree-sitter';
import { descendants } from '../../src/syntax/signature/ast.js';
import { findCandidates } from '../../src/syntax/signature/candidates.js';
import { loadGrammar } from '../../src/syntax/signature/grammar.js';
import { headerOf } from '../../src/syntax/signature/header.js';
import { tokenize } from '../../src/syntax/lex/lexer.js';
import { itemAt } from '../../src/syntax/items/outline.js';
import { mayReturnImplTrait } from '../../src/syntax/signature/prefilter.js';
import { lazy } from '../../src/support/collections.js';
import { PROJECT } from './shell.js';

const fullParser = lazy(async (): Promise<Parser> => {
  await loadGrammar();
  return new Parser().setLanguage(await Language.load(path.join(PROJECT, 'dist/tree-sitter-rust.wasm')));
});

export interface RevisionComparison {
  functions: number;
  withSites: number;
  differences: string[];
}

/** Compares our functions and their `impl Trait` types with tree-sitter's. Undefined if tree-sitter finds an error. */
export async function compareWithFullParse(text: string): Promise<RevisionComparison | undefined> {
  const tree = (await fullParser()).parse(text);
  try {
    if (!tree || tree.rootNode.hasError) return undefined;
    const tokens = tokenize(text);
    // To tree-sitter, what is inside a macro or an attribute is only tokens.
    const isParsed = (token: number): boolean => {
      let node: Node | null = tree.rootNode.descendantForIndex(tokens.start(token));
      while (node && !/^(token_tree|macro_definition)/.test(node.type)) node = node.parent;
      return !node;
    };
    const candidates = new Set(mayReturnImplTrait(text) ? findCandidates(tokens).map(({ keyword }) => keyword) : []);
    const ours = tokens.occurrences('fn').flatMap((keyword) => {
      const item = itemAt(tokens, keyword);
      if (item?.kind !== 'fn' || item.keyword !== keyword || !isParsed(keyword)) return [];
      const header = headerOf(item);
      const sites = candidates.has(keyword)
        ? descendants(header?.type).filter(({ kind }) => kind === 'impl').length
        : 0;
      return [
        `${tokens.spelling(keyword + 1)} ending at ${tokens.end(item.last)} with ${header ? sites : 'unparsed'} sites`,
      ];
    });
    const theirs = tree.rootNode.descendantsOfType(['function_item', 'function_signature_item']).map((node) => {
      const sites = node.childForFieldName('return_type')?.descendantsOfType('abstract_type').length ?? 0;
      return `${node.childForFieldName('name')?.text} ending at ${node.endIndex} with ${sites} sites`;
    });
    const [ourSet, theirSet] = [new Set(ours), new Set(theirs)];
    const differences = [
      ...ours.filter((one) => !theirSet.has(one)).map((one) => `only ours: ${one}`),
      ...theirs.filter((one) => !ourSet.has(one)).map((one) => `only tree-sitter's: ${one}`),
    ];
    return {
      functions: theirs.length,
      withSites: theirs.filter((one) => !one.endsWith(' 0 sites')).length,
      differences,
    };
  } finally {
    tree?.delete();
  }
}
