import type { SummaryEntry, Outline } from './outline.js';
import { linesOfProblem } from './snippet.js';
import { type Palette, printable } from './terminal.js';

const INDENT = '  ';
const PLACES_PER_LINE = 3;

function linesOfEntry({ text, places = [], children = [] }: SummaryEntry): string[] {
  const [only, other] = places;
  const isShort = only !== undefined && other === undefined;
  const rows = Array.from({ length: isShort ? 0 : Math.ceil(places.length / PLACES_PER_LINE) }, (_, row) =>
    places.slice(row * PLACES_PER_LINE, (row + 1) * PLACES_PER_LINE).join(', '),
  );
  return [
    `- ${printable(isShort ? `${only}: ${text}` : text)}`,
    ...rows.map((row) => INDENT.repeat(2) + printable(row)),
    ...children.flatMap(linesOfEntry).map((line) => INDENT + line),
  ];
}

/** A summary as standard error shows it. */
export function renderOutline(outline: Outline, palette: Palette): string {
  const { errors, openFindings, notes, headline, remarks, sections, nextSteps } = outline;
  const { bold, yellow, cyan } = palette;
  const lines = [
    ...errors.flatMap((error) => [
      ...linesOfProblem(error, palette),
      ...(error.snippets?.length || error.details?.length ? [''] : []),
    ]),
    ...openFindings.map(
      ({ place, lines: own }) =>
        `${bold(yellow('warning'))}: ${printable(place)}: ${own.map(printable).join(`\n${INDENT}`)}`,
    ),
    ...notes.map((note) => `${bold(cyan('note'))}: ${printable(note)}`),
    ...(headline === undefined ? [] : [bold(printable(headline))]),
    ...remarks.map(printable),
    ...sections.flatMap(({ title, entries }) => ['', bold(`${title}:`), ...entries.flatMap(linesOfEntry)]),
    ...(sections.length > 0 && nextSteps.length > 0 ? [''] : []),
    ...nextSteps.map(printable),
  ];
  return lines.map((line) => `${line}\n`).join('');
}
