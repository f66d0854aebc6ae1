import type { Edition } from '../../workspace/manifest/edition.js';
import { type DocLine, fragmentOfFile, fragmentsIn, type IncludeResolver } from './doc-fragments.js';
import { sourceOfLines } from './doctest-source.js';
import { documentsOf } from './documents.js';
import { readFenceTags } from './fence-tags.js';
import { codeBlocksIn } from './markdown.js';
import type { Source } from '../source.js';
import type { Span } from '../lex/tokens.js';

/** A code block in documentation that rustdoc expects to compile. */
export interface Doctest {
  source: Source;
  /** Set by an `edition20xx` tag. */
  edition: Edition | undefined;
  /** The words after the opening fence. */
  tags: readonly string[];
}

/**
 * Cuts a documentation line down to the `code` that Markdown found on it. Markdown may expand a leading tab to spaces,
 * which are not in the file.
 */
function endOf(line: DocLine, code: string): DocLine {
  return { ...line, text: line.text.endsWith(code) ? code : code.trimStart() };
}

/** The sources of one code block: one `Source` for each file that supplies some of the block's lines. */
function sourcesOf(lines: readonly DocLine[], isWholeDocument: boolean): Source[] {
  const parts: [DocLine, ...DocLine[]][] = [];
  for (const line of lines.filter(({ runs }) => runs.length > 0)) {
    const previous = parts.at(-1)?.at(-1);
    if (previous?.file === line.file && previous.end < line.start) parts.at(-1)?.push(line);
    else parts.push([line]);
  }
  const filled = parts.filter((part) => part.some(({ text }) => text.trim() !== ''));
  const isPartial = filled.length > 1 || lines.some(({ runs }) => runs.some(({ kind }) => kind === 'unknown'));
  return filled.map((part) => sourceOfLines(part, { isPartial, isWholeDocument }));
}

function doctestsOf(document: readonly DocLine[], isWholeDocument: boolean): Doctest[] {
  return codeBlocksIn(document.map(({ text }) => text)).flatMap(({ info, firstLine, lines }) => {
    const tags = readFenceTags(info);
    if (!tags) return [];
    const own = document.slice(firstLine, firstLine + lines.length).map((line, at) => endOf(line, lines[at] ?? ''));
    return sourcesOf(own, isWholeDocument).map((source) => ({ source, ...tags }));
  });
}

/**
 * The doctests that rustdoc compiles from the documentation in a gap. With `cfg_attr`, doctests for different
 * configurations may overlap.
 */
export function doctestsIn(file: Source, gap: Span, include: IncludeResolver): Doctest[] {
  return documentsOf(file.tokens, fragmentsIn(file, gap, include)).flatMap((document) =>
    doctestsOf(
      document,
      document.every((line) => line.file !== file && line.file === document[0]?.file),
    ),
  );
}

/** The doctests of a Markdown file that `host` includes as documentation. */
export function doctestsInMarkdown(host: Source, markdown: Source): Doctest[] {
  return documentsOf(host.tokens, [fragmentOfFile(markdown)]).flatMap((document) => doctestsOf(document, false));
}
