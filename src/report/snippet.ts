// Shows a line of code with a part of it underlined, as rustc does.
import { eastAsianWidth } from 'get-east-asian-width';
import type { Excerpt, Problem, Snippet } from '../findings/model.js';
import { groupBy } from '../support/collections.js';
import { type Palette, printable } from './terminal.js';
import { placeText } from './wording.js';

function displayed(code: string): string {
  return printable(code.replaceAll('\t', '    '));
}

function textOf({ before, site, after }: Excerpt): string {
  return before + site + after;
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
    return [
      this.styled(`${this.blank} |`),
      `${this.styled(`${String(line).padStart(this.blank.length)} |`)} ${displayed(textOf(excerpt))}`,
      this.underline(excerpt, accent, label),
    ];
  }

  /** The carets alone, for a further label on a line that has just been shown. */
  underline({ before, site }: Excerpt, accent: (text: string) => string, label: string): string {
    const carets = `${'^'.repeat(Math.max(1, widthOf(displayed(site))))} ${printable(label)}`.trimEnd();
    return `${this.styled(`${this.blank} |`)} ${' '.repeat(widthOf(displayed(before)))}${this.palette.bold(accent(carets))}`;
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

/** A long line is cut around each label, so two snippets of one line may still differ. */
function showsSameCode(a: Snippet, b: Snippet | undefined): boolean {
  return a.path === b?.path && a.start.line === b.start.line && textOf(a.excerpt) === textOf(b.excerpt);
}

/** File by file, and from top to bottom in each. */
function inReadingOrder(snippets: readonly Snippet[]): Snippet[] {
  return [...groupBy(snippets, ({ path }) => path).values()].flatMap((own) =>
    own.toSorted((a, b) => a.start.offset - b.start.offset),
  );
}

/** An error with the code that it points at and its notes. The first line alone names the place and the cause. */
export function linesOfProblem(
  { path, start, message, snippets = [], details = [] }: Problem,
  palette: Palette,
): string[] {
  const { bold, red, blue } = palette;
  const gutter = new Gutter(Math.max(0, ...snippets.map((snippet) => snippet.start.line)), palette);
  const accentOf = (snippet: Snippet): typeof red => (snippet === snippets[0] ? red : blue);
  const shown = inReadingOrder(snippets);
  return [
    `${bold(red('error'))}: ${printable(`${start ? placeText({ path, start }) : path}: ${message}`)}`,
    ...shown.flatMap((snippet, index) => [
      ...(snippet.path === (shown[index - 1]?.path ?? path) ? [] : [gutter.pointer(':::', placeText(snippet))]),
      ...(showsSameCode(snippet, shown[index - 1])
        ? [gutter.underline(snippet.excerpt, accentOf(snippet), snippet.label)]
        : gutter.code(snippet.start.line, snippet.excerpt, accentOf(snippet), snippet.label)),
    ]),
    ...details.flatMap((detail) =>
      detail
        .split(/\r?\n/)
        .map(displayed)
        .map((line, index) => (index === 0 ? gutter.footnote(line) : gutter.continuation(line))),
    ),
  ];
}
