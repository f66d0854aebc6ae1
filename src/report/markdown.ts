// A summary as the description of a pull request, in GitHub's Markdown: https://github.github.com/gfm/
import type { SummaryEntry, Outline, Section } from './outline.js';
import { linesOfProblem } from './snippet.js';
import { paletteOf, printable } from './terminal.js';

/** Code in backticks, or a word that GitHub would turn into a mention, a reference, a link or an emoji. */
const VERBATIM = /`([^`]+)`|([\w./-]*(?:@\w|#\d|\bGH-\d|\w:\/\/|\bwww\.|:[a-z_+-]+:)(?:[^\s`]*[^\s`.,;)])?)/gi;
const PUNCTUATION = /[\\`*[\]<>&|~$#]|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])/gu;

/** One more backtick than the text has in a row. */
function fenceFor(text: string, shortest: number): string {
  return '`'.repeat(Math.max(shortest, ...(text.match(/`+/g) ?? []).map((run) => run.length + 1)));
}

function code(text: string): string {
  const fence = fenceFor(text, 1);
  const padding = fence.length > 1 ? ' ' : '';
  return fence + padding + printable(text) + padding + fence;
}

/** A text of an outline, so that no part of it can become markup. */
function inline(text: string): string {
  const escaped = (plain: string): string => printable(plain).replace(PUNCTUATION, '\\$&');
  let output = '';
  let end = 0;
  for (const { 0: whole, 1: quoted, index } of text.matchAll(VERBATIM)) {
    output += escaped(text.slice(end, index)) + code(quoted ?? whole);
    end = index + whole.length;
  }
  // At the start of a line, these would open a list, a heading or a block of code.
  return (output + escaped(text.slice(end))).trimStart().replace(/^(\d+(?=[.)])|(?=[-+=]))/, '$1\\');
}

function linesOfEntry({ text, places = [], children = [] }: SummaryEntry): string[] {
  const [only, other] = places.map(code);
  const isShort = only !== undefined && other === undefined;
  const nested = [...(isShort || !only ? [] : [`- ${places.map(code).join(', ')}`]), ...children.flatMap(linesOfEntry)];
  return [`- ${isShort ? `${only}: ` : ''}${inline(text)}`, ...nested.map((line) => `  ${line}`)];
}

function blocksOfSection({ title, entries }: Section): string[] {
  return entries.length > 0 ? [`### ${title}`, entries.flatMap(linesOfEntry).join('\n')] : [];
}

export function renderMarkdown({
  errors,
  openFindings,
  notes,
  headline,
  remarks,
  sections,
  nextSteps,
}: Outline): string {
  const shownErrors = errors.map((error) => linesOfProblem(error, paletteOf(false)).join('\n')).join('\n\n');
  const fence = fenceFor(shownErrors, 3);
  const open = openFindings.map(({ place, lines: [text = '', ...rest] }) => ({
    text,
    places: [place],
    children: rest.map((line) => ({ text: line })),
  }));
  const blocks = [
    ...[...(headline === undefined ? [] : [headline]), ...remarks].map(inline),
    ...(errors.length > 0 ? ['### Errors', `${fence}text\n${shownErrors}\n${fence}`] : []),
    ...[
      { title: 'Findings that need a person', entries: open },
      ...sections,
      { title: 'Notes', entries: notes.map((text) => ({ text })) },
    ].flatMap(blocksOfSection),
    ...nextSteps.map(inline),
  ];
  return `${blocks.join('\n\n')}\n`;
}
