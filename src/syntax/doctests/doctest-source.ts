import { type DocLine, slicePiece } from './doc-fragments.js';
import { type DoctestOrigin, Source } from '../source.js';
import type { StringPiece } from '../lex/strings.js';
import type { Span } from '../lex/tokens.js';

/** What must stay in one piece with the character of an escape before it, for the lexer's sake. */
const REST_OF_WORD = /^(?:' '|\S)*/;

/** The runs of a line's code. A leading `# ` only hides the line from readers, and `##` stands for `#`. */
function codeOf({ runs, text }: DocLine): StringPiece[] {
  const code = text.replace(/^(\s*)#(?=[ #]|\s*$)/, '$1 ');
  let at = code.length - runs.reduce((length, run) => length + run.text.length, 0);
  return runs.flatMap((run) => {
    const from = at;
    at += run.text.length;
    return at < 0 ? [] : { ...slicePiece(run, Math.max(0, -from)), text: code.slice(Math.max(0, from), at) };
  });
}

/** Whether each line is a line of the file, with at most the marker of a comment before it. */
function standsLineForLine(raw: string, lines: readonly DocLine[], start: number): boolean {
  const follows = (line: DocLine, index: number): boolean => {
    const previous = lines[index - 1];
    const before = raw.slice(previous?.end ?? start, line.start);
    return /^\s*(\/\/[/!])?$/.test(before) && line.runs.every(({ kind }) => kind === 'verbatim');
  };
  const end = lines.at(-1)?.end ?? 0;
  return lines.every(follows) && /^(\r?\n|$)/.test(raw.slice(end, end + 2));
}

/** The code with all between its lines blanked, and the line breaks kept. */
function layOutLines(raw: string, lines: readonly DocLine[], start: number): string {
  let code = '';
  for (const run of lines.flatMap(codeOf))
    code += raw.slice(start + code.length, run.start).replace(/[^\r\n]/g, ' ') + run.text;
  const end = start + code.length;
  return code + (/^\r?\n/.exec(raw.slice(end, end + 2))?.[0] ?? '');
}

/** The code that strings spell, on one line wherever it has no comment, so that no edit copies what parts its lines. */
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

/** The Source of some lines of a doctest, which lie in order in one file. Its offsets agree with the file's. */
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
