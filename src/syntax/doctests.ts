import { type Edition, parseEdition } from '../workspace/edition.js';
import { mayHoldSite } from './candidates.js';
import { Source } from './source.js';
import type { Span, Tokens } from './tokens.js';

export interface Doctest {
  source: Source;
  /** Set by an `edition20xx` tag. */
  edition: Edition | undefined;
}

interface Block {
  info: string;
  lines: Span[];
}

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

/** The lines of each item's documentation, without their comment markers. Attributes may stand between them. */
function documents(tokens: Tokens): Span[][] {
  const { text } = tokens;
  const found: Span[][] = [];
  let previous = { end: 0, marker: '' };
  for (const comment of tokens.comments(0, text.length)) {
    const marker = /^(\/\/\/(?!\/)|\/\/!|\/\*\*(?![*/])|\/\*!)/.exec(text.slice(comment.start, comment.start + 4))?.[0];
    if (marker === undefined) continue;
    let at = tokens.at(previous.end);
    while (tokens.start(at) < comment.start && /^[#![]$/.test(tokens.spelling(at))) at = tokens.next(at);
    if (marker !== previous.marker || tokens.start(at) < comment.start) found.push([]);
    const lines =
      marker[1] === '/' ? [{ start: comment.start + 3, end: comment.end }] : linesOfBlockComment(text, comment);
    for (const line of lines) found.at(-1)?.push(line);
    previous = { end: comment.end, marker };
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
  lines.forEach((span, index) => {
    const line = contents[index] ?? '';
    const [, marks, info = ''] = /^\s*(`{3,}(?!.*`)|~{3,})(.*)/.exec(line) ?? [];
    const isDeep = indentOf(line) - margin >= 4;
    if (fence !== undefined) {
      if (marks?.startsWith(fence) && !info) fence = undefined;
      else blocks.at(-1)?.lines.push(span);
    } else if (isIndented && (isDeep || !line)) {
      blocks.at(-1)?.lines.push(span);
    } else {
      isIndented = isDeep && !isInList && !contents[index - 1];
      if (line && indentOf(line) === margin) isInList = /^\s*([-*+]|\d+[.)])\s/.test(line);
      if (!isIndented) fence = marks;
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
  return new Source(file.path, text.slice(start, end) + lineBreak, code + lineBreak, start, file);
}

/** The examples in a file's doc comments that rustdoc compiles and that pass `isWanted`. */
export function findDoctests(file: Source, isWanted: (text: string) => boolean = mayHoldSite): Doctest[] {
  const text = file.raw;
  return documents(file.tokens)
    .filter((lines) => isWanted(text.slice(lines[0]?.start, lines.at(-1)?.end)))
    .flatMap((lines) => codeBlocks(text, lines))
    .flatMap(({ info, lines }) => {
      const tags = info
        .replace(/\(.*?\)/g, '')
        .split(/[\s,{}]+/)
        .filter(Boolean);
      if (lines.length === 0 || !isCompiled(tags)) return [];
      const edition = parseEdition(tags.find((tag) => tag.startsWith('edition'))?.slice('edition'.length));
      return [{ source: sourceOf(file, lines), edition }];
    });
}
