import { groupBy } from '../support/collections.js';
import { type Edition, parseEdition } from '../workspace/edition.js';
import { commentsIn, docMarkerOf } from './comments.js';
import { Source } from './source.js';
import { Kind, offsetsOf, type Span, type Tokens } from './tokens.js';

export interface Doctest {
  source: Source;
  /** Set by an `edition20xx` tag. */
  edition: Edition | undefined;
}

interface Block {
  info: string;
  lines: Span[];
}

/** A fence, perhaps after the marker of a quotation or a list item. */
const FENCE = /^[\s>]*(?:(?:[-*+]|\d+[.)])\s+)?(`{3,}(?!.*`)|~{3,})(.*)/;
const COMPILED_TAGS = /^(rust|should_panic|no_run|test_harness|standalone_crate|edition\d+|ignore-.+|\..+|class=.+)$/;

/** rustdoc compiles a block with no tags, with its own tags only, or marked `rust`. */
function isCompiled(tags: string[]): boolean {
  if (tags.some((tag) => ['ignore', 'compile_fail', 'custom'].includes(tag))) return false;
  return tags.includes('rust') || tags.every((tag) => COMPILED_TAGS.test(tag));
}

function linesOfBlockComment(text: string, { start, end }: Span): Span[] {
  let offset = start + 3;
  const lines = text.slice(offset, end - 2).split('\n');
  const hasStars = lines.slice(1).every((line) => /^\s*(\*|$)/.test(line));
  return lines.map((line, index) => {
    const from = offset + (hasStars && index > 0 ? line.indexOf('*') + 1 : 0);
    offset += line.length + 1;
    return { start: from, end: offset - 1 };
  });
}

/** The stretch around an offset that holds nothing but comments and attributes: all that can document one item. */
function gapAround(tokens: Tokens, offset: number): Span {
  let after = tokens.at(offset);
  let before = after - 1;
  while (tokens.kind(after) === Kind.Hash)
    after = tokens.next(tokens.kind(after + 1) === Kind.Bang ? after + 2 : after + 1);
  while (tokens.kind(before) === Kind.CloseBracket) {
    const opener = tokens.kind(before - 1) === Kind.OpenBracket ? before - 1 : tokens.group(before - 1);
    const hash = opener - (tokens.kind(opener - 1) === Kind.Bang ? 2 : 1);
    if (tokens.kind(hash) !== Kind.Hash) break;
    before = hash - 1;
  }
  return { start: before < 0 ? 0 : tokens.end(before), end: tokens.start(after) };
}

/** The lines, without comment markers, of each item's documentation that has `word` in it and passes the test. */
function documents(tokens: Tokens, word: string, isWanted: (text: string) => boolean): Span[][] {
  const { text } = tokens;
  const found: Span[][] = [];
  let searched = 0;
  for (const offset of offsetsOf(text, word)) {
    if (offset < searched) continue;
    const isInComment = !/\w/.test(text.charAt(offset + word.length)) && tokens.start(tokens.at(offset)) > offset;
    if (!isInComment) continue;
    const gap = gapAround(tokens, offset);
    searched = gap.end;
    if (!isWanted(text.slice(gap.start, gap.end))) continue;
    const comments = groupBy(commentsIn(tokens, gap.start, gap.end), (comment) => docMarkerOf(text, comment));
    for (const [marker, own] of comments) {
      if (marker)
        found.push(
          own.flatMap((comment) =>
            marker[1] === '/' ? [{ start: comment.start + 3, end: comment.end }] : linesOfBlockComment(text, comment),
          ),
        );
    }
  }
  return found;
}

/** The fenced and the indented code blocks of a Markdown document. */
function codeBlocks(text: string, lines: Span[]): Block[] {
  const contents = lines.map(({ start, end }) => text.slice(start, end).trimEnd());
  const indentOf = (line: string): number => line.length - line.trimStart().length;
  const margin = contents.reduce((least, line) => (line ? Math.min(least, indentOf(line)) : least), Infinity);
  const blocks: Block[] = [];
  let fence: string | undefined;
  let isIndented = false;
  let isInList = false;
  let isQuoted = false;
  lines.forEach((span, index) => {
    const line = contents[index] ?? '';
    const [, marks, info = ''] = FENCE.exec(line) ?? [];
    const isDeep = indentOf(line) - margin >= 4;
    if (fence !== undefined) {
      if (marks?.startsWith(fence) && !info) fence = undefined;
      else
        blocks
          .at(-1)
          ?.lines.push({ ...span, start: span.start + (isQuoted ? (/^[\s>]*>/.exec(line)?.[0].length ?? 0) : 0) });
    } else if (isIndented && (isDeep || !line)) {
      blocks.at(-1)?.lines.push(span);
    } else {
      isIndented = isDeep && !isInList && !contents[index - 1];
      if (line && indentOf(line) === margin) isInList = /^\s*([-*+]|\d+[.)])\s/.test(line);
      if (!isIndented) fence = marks;
      isQuoted = /^\s*>/.test(line);
      if (isIndented || fence !== undefined)
        blocks.push(isIndented ? { info: '', lines: [span] } : { info, lines: [] });
    }
  });
  return blocks;
}

function sourceOf(file: Source, lines: Span[]): Source {
  const text = file.raw;
  const start = text.lastIndexOf('\n', lines[0]?.start) + 1;
  let code = '';
  let end = start;
  for (const line of lines) {
    // A leading `# ` only hides the line from readers.
    code +=
      text.slice(end, line.start).replace(/[^\r\n]/g, ' ') +
      text.slice(line.start, line.end).replace(/^(\s*)#(?=[\s#]|$)/, '$1 ');
    end = line.end;
  }
  const lineBreak = /^\r?\n/.exec(text.slice(end, end + 2))?.[0] ?? '';
  return new Source(file.path, text.slice(start, end) + lineBreak, code + lineBreak, {
    host: file,
    offset: start,
    verbatim: undefined,
    isPartial: false,
  });
}

/** The examples that rustdoc compiles, in those of a file's doc comments that have `word` in them and pass the test. */
export function findDoctests(file: Source, word: string, isWanted: (text: string) => boolean = () => true): Doctest[] {
  const text = file.raw;
  return documents(file.tokens, word, isWanted)
    .flatMap((lines) => codeBlocks(text, lines))
    .flatMap(({ info, lines }) => {
      const tags = info
        .replace(/\(.*?\)/g, '')
        .split(/[\s,{}]+/)
        .filter(Boolean);
      // Where a `#[doc]` attribute supplies some lines, the rest cannot be read alone.
      const hasGap = lines.some((line, index) =>
        /\bdoc\s*=/.test(text.slice(lines[index - 1]?.end ?? line.start, line.start)),
      );
      if (lines.length === 0 || hasGap || !isCompiled(tags)) return [];
      const edition = parseEdition(tags.find((tag) => tag.startsWith('edition'))?.slice('edition'.length));
      return [{ source: sourceOf(file, lines), edition }];
    });
}
