import { cached, groupBy } from '../../support/collections.js';
import type { DocLine, DocFragment } from './doc-fragments.js';
import type { Tokens } from '../lex/tokens.js';

/**
 * We try every combination of at most this many `cfg` options for one item. Further options copy the values of the
 * first few.
 */
const FREE_OPTIONS = 4;
const MAX_PREDICATE_DEPTH = 32;
/** The `cfg` options whose values are fixed while rustdoc collects doctests. */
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

/** Each distinct set of fragments that some choice of `cfg` options enables. The first set is for all options on. */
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

/**
 * The indentation before the `*` that starts each line of a block comment. Undefined unless the stars line up, though a
 * line of spaces may lack its star.
 */
function marginOfStars(lines: readonly DocLine[]): string | undefined {
  const [first] = lines;
  if (!first) return undefined;
  const column = indentOf(first);
  const fits = (line: DocLine): boolean =>
    (indentOf(line) === column && line.text[column] === '*') ||
    (line !== first && indentOf(line) === column + 1 && line.text.length === column + 1);
  return lines.every(fits) ? first.text.slice(0, column) : undefined;
}

/**
 * The lines of a multi-line fragment, without its decoration: a first or last row of `*`, and the `*` that starts each
 * line.
 */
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
  // rustdoc joins the trimmed lines and splits them again, which loses an empty last line. We do the same.
  const isTrimmed = margin !== undefined || inner.length < lines.length;
  if (isTrimmed && bare.length > 1 && bare.at(-1)?.text === '') bare.pop();
  return bare.length > 0 ? bare : lines.slice(0, 1).map((line) => without(line.text.length, line));
}

/**
 * Removes the indentation that all lines share. As in rustdoc, a `#[doc]` attribute mixed with doc comments counts as
 * indented by one more space.
 */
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

/**
 * The Markdown documents that rustdoc builds from some fragments: one for each documented item and each outcome of its
 * `cfg_attr`s.
 */
export function documentsOf(tokens: Tokens, fragments: readonly DocFragment[]): DocLine[][] {
  const byItem = groupBy(fragments, ({ isInner }) => isInner);
  return [...byItem.values()].flatMap((own) => configurationsOf(tokens, own)).map(unindented);
}
