import { createRequire } from 'node:module';
import { lazy } from '../../support/collections.js';
import { inDist } from '../../support/dist.js';
import type * as MarkdownParser from './markdown-parser.js';

// Loads the Markdown parser on first use, as most runs never need it.
const parser = lazy(() => createRequire(inDist('.'))('./markdown-parser.cjs') as typeof MarkdownParser);

/** The fenced and the indented code blocks of a document. Most doc comments have none, and need no parser. */
export function codeBlocksIn(lines: readonly string[]): MarkdownParser.CodeBlock[] {
  if (!lines.some((line) => /```|~~~| {4}|\t/.test(line))) return [];
  return parser().parseCodeBlocks(`${lines.join('\n')}\n`);
}
