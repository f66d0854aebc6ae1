// Shows a line of code with a part of it underlined, as rustc does.
import { eastAsianWidth } from 'get-east-asian-width';
import type { Excerpt, Problem } from '../findings/model.js';
import { type Palette, printable } from './terminal.js';
import { placeText } from './wording.js';

function displayed(code: string): string {
  return printable(code.replaceAll('\t', '    '));
}

/** In terminal cells. */
function widthOf(text: string): number {
  let width = 0;
  for (const character of text.replace(/\p{M}/gu, '')) width += eastAsianWidth(character.codePointAt(0) ?? 0);
  return width;
}

/** The left margin, which is as wide as the largest line number that it has to hold. */
export class Gutter {
  private readonly blank: string;

  constructor(
    lastLine: number,
    private readonly palette: Palette,
  ) {
    this.blank = ' '.repeat(String(lastLine).length);
  }

  /** ` --> src/lib.rs:1:2` */
  pointer(arrow: string, place: string): string {
    return `${this.blank}${this.styled(arrow)} ${printable(place)}`;
  }

  /** An empty line, the line of code, and the carets under it. */
  code(line: number, excerpt: Excerpt, accent: (text: string) => string, label = ''): string[] {
    const [before = '', marked = '', after = ''] = [excerpt.before, excerpt.site, excerpt.after].map(displayed);
    const bar = this.styled(`${this.blank} |`);
    const underline = `${'^'.repeat(Math.max(1, widthOf(marked)))} ${printable(label)}`.trimEnd();
    return [
      bar,
      `${this.styled(`${String(line).padStart(this.blank.length)} |`)} ${before}${marked}${after}`,
      `${bar} ${' '.repeat(widthOf(before))}${this.palette.bold(accent(underline))}`,
    ];
  }

  /** `  = text`. The text must be printable already. */
  footnote(text: string): string {
    return `${this.styled(`${this.blank} =`)} ${text}`;
  }

  /** A further line of a footnote. */
  continuation(text: string): string {
    return `${this.blank}   ${text}`.trimEnd();
  }

  private styled(text: string): string {
    return this.palette.bold(this.palette.blue(text));
  }
}

/** An error with the code that it points at and its notes. The first line alone names the place and the cause. */
export function linesOfProblem(
  { path, start, message, snippets = [], details = [] }: Problem,
  palette: Palette,
): string[] {
  const { bold, red, blue } = palette;
  const gutter = new Gutter(Math.max(0, ...snippets.map((snippet) => snippet.start.line)), palette);
  return [
    `${bold(red('error'))}: ${printable(`${start ? placeText({ path, start }) : path}: ${message}`)}`,
    ...snippets.flatMap((snippet, index) => [
      ...(snippet.path === (snippets[index - 1]?.path ?? path) ? [] : [gutter.pointer(':::', placeText(snippet))]),
      ...gutter.code(snippet.start.line, snippet.excerpt, index === 0 ? red : blue, snippet.label),
    ]),
    ...details.flatMap((detail) =>
      detail
        .split(/\r?\n/)
        .map(displayed)
        .map((line, index) => (index === 0 ? gutter.footnote(line) : gutter.continuation(line))),
    ),
  ];
}
