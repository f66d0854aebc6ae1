// Bundled on its own as CommonJS, so that `markdown.ts` can load it in the middle of a run, and only if that is needed.
import MarkdownIt, { type Token } from 'markdown-it';
import footnotes from 'markdown-it-footnote';

export interface CodeBlock {
  /** What follows the opening fence; empty for an indented block. */
  info: string;
  /** The index of its first line of code among the document's lines. */
  firstLine: number;
  /** Each is the end of a line of the document, but that spaces may stand for a part of a tab. */
  lines: string[];
}

/** Of the extensions that rustdoc turns on, only footnotes hold blocks. A table ends as a paragraph does. */
const parser = new MarkdownIt('commonmark', { maxNesting: 200 }).use(footnotes);
// Read as a paragraph, a link's definition takes in an indented line after it, as CommonMark says.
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
