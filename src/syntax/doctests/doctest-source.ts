import { type DocLine, slicePiece } from './doc-fragments.js';
import { type DoctestOrigin, Source } from '../source.js';
import type { StringPiece } from '../lex/strings.js';
import type { Span } from '../lex/tokens.js';

/**
 * Matches the rest of a token that an escape has split, as in `\'a`. No padding may go there, or the lexer would see
 * two tokens.
 */
const REST_OF_WORD = /^(?:' '|\S)*/;

/**
 * The code on one line of a doctest. rustdoc's marker for a hidden line, a leading `# `, is blanked, and `##` becomes
 * `#`.
 */
function codeOf({ runs, text }: DocLine): StringPiece[] {
  const code = text.replace(/^(\s*)#(?=[ #]|\s*$)/, '$1 ');
  let at = code.length - runs.reduce((length, run) => length + run.text.length, 0);
  return runs.flatMap((run) => {
    const from = at;
    at += run.text.length;
    return at < 0 ? [] : { ...slicePiece(run, Math.max(0, -from)), text: code.slice(Math.max(0, from), at) };
  });
}

/** Whether each doctest line is a whole line of the file, with no escapes and at most a `///` or `//!` before it. */
function standsLineForLine(raw: string, lines: readonly DocLine[], start: number): boolean {
  const follows = (line: DocLine, index: number): boolean => {
    const previous = lines[index - 1];
    const before = raw.slice(previous?.end ?? start, line.start);
    return /^\s*(\/\/[/!])?$/.test(before) && line.runs.every(({ kind }) => kind === 'verbatim');
  };
  const end = lines.at(-1)?.end ?? 0;
  return lines.every(follows) && /^(\r?\n|$)/.test(raw.slice(end, end + 2));
}

/**
 * The code of a doctest written in comments. The comment markers become spaces, so offsets and line breaks match the
 * file's.
 */
function layOutLines(raw: string, lines: readonly DocLine[], start: number): string {
  let code = '';
  for (const run of lines.flatMap(codeOf))
    code += raw.slice(start + code.length, run.start).replace(/[^\r\n]/g, ' ') + run.text;
  const end = start + code.length;
  return code + (/^\r?\n/.exec(raw.slice(end, end + 2))?.[0] ?? '');
}

/**
 * The code of a doctest written in string literals, padded so that offsets match the file's. Lines are joined by spaces
 * unless a `//` comment needs a line break, so that our edits do not copy line breaks into a string.
 */
function layOutStrings(lines: readonly DocLine[], start: number): { code: string; verbatim: Span[] } {
  const verbatim: Span[] = [];
  let code = '';
  lines.forEach((line, index) => {
    const isApart = [lines[index - 1], line].some((one) => one?.text.includes('//'));
    if (index > 0) code += isApart ? '\n' : ' ';
    let isInWord = false;
    for (const run of codeOf(line)) {
      const moved: string =
        run.kind !== 'verbatim' ? run.text : isInWord ? (REST_OF_WORD.exec(run.text)?.[0] ?? '') : '';
      code += moved;
      if (moved !== run.text) {
        verbatim.push({ start: run.start - start + moved.length, end: run.end - start });
        code = code.padEnd(run.start - start + moved.length) + run.text.slice(moved.length);
      }
      if (run.text) isInWord = /\S$/.test(run.text);
    }
  });
  return { code, verbatim };
}

/**
 * Makes a `Source` from consecutive doctest lines in one file. An offset in the source, plus `source.offset`, is the
 * offset in the file.
 */
export function sourceOfLines(
  lines: readonly [DocLine, ...DocLine[]],
  origin: Pick<DoctestOrigin, 'isPartial' | 'isWholeDocument'>,
): Source {
  const [{ file: host, start }] = lines;
  const { raw, path } = host;
  const lineStart = start === 0 ? 0 : raw.lastIndexOf('\n', start - 1) + 1;
  const isPlain = standsLineForLine(raw, lines, lineStart);
  const offset = isPlain ? lineStart : start;
  const { code, verbatim } = isPlain
    ? { code: layOutLines(raw, lines, offset), verbatim: undefined }
    : layOutStrings(lines, offset);
  return new Source(path, raw.slice(offset, offset + code.length), code, { host, offset, verbatim, ...origin });
}
