// This file is a separate CommonJS bundle, so that `markdown.ts` can load it synchronously, and only when it is needed.
import MarkdownIt, { type Token } from 'markdown-it';
import footnotes from 'markdown-it-footnote';

export interface CodeBlock {
  /** What follows the opening fence; empty for an indented block. */
  info: string;
  /** The index, among the document's lines, of the block's first line of code. */
  firstLine: number;
  /** The lines of code. Each is a suffix of a document line, except that a leading tab may have become spaces. */
  lines: string[];
}

/**
 * A CommonMark parser with footnotes. Of the extensions that rustdoc enables, only footnotes can contain code blocks.
 */
const parser = new MarkdownIt('commonmark', { maxNesting: 200 }).use(footnotes);
// Parse link definitions as paragraphs. An indented line after a definition then continues it, as CommonMark says, and
// is not code.
parser.disable('reference');

export function parseCodeBlocks(markdown: string): CodeBlock[] {
  const tokens: Token[] = [];
  parser.block.parse(markdown, parser, {}, tokens);
  return tokens.flatMap(({ type, map, info, content }) => {
    if (!map || (type !== 'fence' && type !== 'code_block')) return [];
    return {
      info: parser.utils.unescapeAll(info).trim(),
      firstLine: map[0] + (type === 'fence' ? 1 : 0),
      lines: content.split('\n').slice(0, -1),
    };
  });
}
