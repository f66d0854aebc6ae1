import { cached, groupBy } from '../../support/collections.js';
import type { DocLine, DocFragment } from './doc-fragments.js';
import type { Tokens } from '../lex/tokens.js';

/** How many options of `cfg` vary freely for one item. Any further ones vary with those. */
const FREE_OPTIONS = 4;
const MAX_PREDICATE_DEPTH = 32;
/** What rustdoc sets while it collects doctests. */
const FIXED_OPTIONS = new Map(Object.entries({ doc: true, doctest: true, test: false, true: true, false: false }));

function holds(tokens: Tokens, first: number, isSet: (option: string) => boolean, depth = 0): boolean {
  const name = tokens.name(first);
  if (!tokens.isOpener(first + 1) || depth > MAX_PREDICATE_DEPTH)
    return (
      FIXED_OPTIONS.get(name) ?? isSet(tokens.spelling(first + 1) === '=' ? name + tokens.spelling(first + 2) : name)
    );
  const operands = tokens.split(first + 2, tokens.closer(first + 1));
  const values = operands.map((operand) => holds(tokens, operand.first, isSet, depth + 1));
  return name === 'all' ? !values.includes(false) : values.includes(true) !== (name === 'not');
}

/** The fragments that each configuration keeps, the one with every option set first. */
function configurationsOf(tokens: Tokens, fragments: readonly DocFragment[]): DocFragment[][] {
  const options = new Map<string, number>();
  const found = new Map<string, DocFragment[]>();
  for (let unset = 0; unset < 2 ** Math.min(options.size, FREE_OPTIONS); unset++) {
    const isSet = (option: string): boolean =>
      ((unset >> (cached(options, option, () => options.size) % FREE_OPTIONS)) & 1) === 0;
    const kept = fragments.filter(({ conditions }) => conditions.every((first) => holds(tokens, first, isSet)));
    found.set(kept.map(({ start }) => start).join(), kept);
  }
  return [...found.values()];
}

const isBlank = ({ text }: DocLine): boolean => text.trim() === '';
const indentOf = ({ text }: DocLine): number => text.search(/[^ \t]|$/);

function without(length: number, line: DocLine): DocLine {
  return { ...line, text: line.text.slice(length) };
}

/** The white space before a column of stars, if the lines have one. A short line of spaces may stand for a star. */
function marginOfStars(lines: readonly DocLine[]): string | undefined {
  const [first] = lines;
  if (!first) return undefined;
  const column = indentOf(first);
  const fits = (line: DocLine): boolean =>
    (indentOf(line) === column && line.text[column] === '*') ||
    (line !== first && indentOf(line) === column + 1 && line.text.length === column + 1);
  return lines.every(fits) ? first.text.slice(0, column) : undefined;
}

/** A fragment of several lines without the rows and the column of stars that may frame it. */
function unframed({ lines, form, hasLineBreak }: DocFragment): DocLine[] {
  if (!hasLineBreak) return lines;
  const from = /^\**$/.test(lines[0]?.text ?? '') ? 1 : 0;
  const inner = lines.slice(from, lines.length > from && /^\*+$/.test(lines.at(-1)?.text ?? '') ? -1 : undefined);
  const isBlock = form === 'block-comment';
  const rest = inner.slice(inner[0]?.text.trimStart().startsWith('*') ? 0 : 1);
  const isFilled = (line: DocLine): boolean => !isBlank(line);
  const margin = marginOfStars(
    isBlock ? rest.slice(rest.findIndex(isFilled), rest.findLastIndex(isFilled) + 1) : inner,
  );
  const bare = inner.map((line) => {
    if (margin === undefined || !line.text.startsWith(margin)) return line;
    return without(margin.length + (isBlock && /^\*([ *]|$)/.test(line.text.slice(margin.length)) ? 1 : 0), line);
  });
  // rustdoc joins what it has trimmed and splits it again, which costs an empty last line.
  const isTrimmed = margin !== undefined || inner.length < lines.length;
  if (isTrimmed && bare.length > 1 && bare.at(-1)?.text === '') bare.pop();
  return bare.length > 0 ? bare : lines.slice(0, 1).map((line) => without(line.text.length, line));
}

/** Removes the indentation that all lines share. Beside comments, an attribute counts as if it began with a space. */
function unindented(fragments: readonly DocFragment[]): DocLine[] {
  const hasComments = fragments.some(({ form }) => form !== 'attribute');
  const lines = fragments.flatMap((fragment) => {
    const implied = hasComments && fragment.form === 'attribute' ? 1 : 0;
    return unframed(fragment).map((line) => ({ line, implied }));
  });
  const shared = lines.reduce(
    (least, { line, implied }) => (isBlank(line) ? least : Math.min(least, indentOf(line) + implied)),
    Infinity,
  );
  return lines.map(({ line, implied }) => (isBlank(line) ? line : without(Math.max(0, shared - implied), line)));
}

/** The Markdown that rustdoc makes of some fragments: one document for each item and each way that `cfg_attr` can go. */
export function documentsOf(tokens: Tokens, fragments: readonly DocFragment[]): DocLine[][] {
  const byItem = groupBy(fragments, ({ isInner }) => isInner);
  return [...byItem.values()].flatMap((own) => configurationsOf(tokens, own)).map(unindented);
}
