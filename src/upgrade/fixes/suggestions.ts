// Turns rustc's machine-applicable suggestions into fixes, as cargo-fixit does: https://github.com/crate-ci/cargo-fixit
import { replacement } from '../../rewrite/edits.js';
import { wordEditsBetween } from '../../rewrite/word-edits.js';
import type { Fix, SourceEdit } from '../../rules/fix.js';
import { doctestsOf } from '../../scan/all-code.js';
import type { ScannedSource } from '../../scan/scanned-source.js';
import type { Selection } from '../../scan/selection.js';
import type { Diagnostic, FileSpan, Suggestion } from '../../scratch/diagnostic.js';
import { groupBy, memoize } from '../../support/collections.js';
import type { Source } from '../../syntax/source.js';
import { UNSAFE_OP_LINT } from '../../toolchain/lints.js';
import { touches } from './conflicts.js';

const UNSAFE_BODY_REVIEW = {
  kind: 'new-unsafe',
  message:
    'The body of this `unsafe fn` is now inside an `unsafe` block. It does what it did before; narrow the block if you can.',
} as const;

const doctestsByFile = memoize((selection: Selection) =>
  groupBy(doctestsOf(selection), ({ scope }) => scope.source.path),
);

/** The doctest or editable file that a span is in. */
export function codeAt(selection: Selection, { file, start }: FileSpan): ScannedSource | undefined {
  if (!selection.editable.has(file)) return undefined;
  const doctest = doctestsByFile(selection)
    .get(file)
    ?.find(({ scope: { source } }) => source.offset <= start && start <= source.offset + source.code.length);
  return doctest ?? selection.scannedSourceOf(file);
}

/** One replacement as edits of just the words that change. Undefined if they cannot be made in a doctest's comment. */
function editsOf(source: Source, { start, end, text }: Suggestion['replacements'][number]): SourceEdit[] | undefined {
  const from = start - source.offset;
  const old = source.code.slice(from, end - source.offset);
  const lineBreak = source.file.raw.includes('\r\n') ? '\r\n' : '\n';
  const edits = wordEditsBetween(old, text.replace(/\r?\n/g, lineBreak)).map((edit) => ({
    ...replacement({ start: from + edit.start, end: from + edit.end }, edit.text),
    source,
  }));
  if (!source.doctest) return edits;
  const flat = edits.map((edit) => ({ ...edit, text: edit.text.replace(/\s*\n\s*/g, ' ') }));
  const isSafe = (edit: SourceEdit): boolean =>
    source.accepts(edit) && !edit.text.includes('//') && !source.code.slice(edit.start, edit.end).includes('\n');
  return flat.every(isSafe) ? flat : undefined;
}

/**
 * A procedural macro may give its own code the span of some token of its input, as pyo3 0.22 does. rustc then offers to
 * wrap that token as if it were a function's body.
 */
function wrapsBlock({ code }: Source, edits: readonly SourceEdit[]): boolean {
  return code[edits[0]?.start ?? -1] === '{' && code[(edits.at(-1)?.end ?? 0) - 1] === '}';
}

/** rustc ends the new block with `}}`, which suits only a body of several lines. */
function withSpacedBraces({ code }: Source, edits: readonly SourceEdit[]): SourceEdit[] {
  const [first, last] = [edits[0], edits.at(-1)];
  const isOneLine = first && last && !code.slice(first.start, last.end).includes('\n');
  return edits.map((edit) => (isOneLine && edit === last ? { ...edit, text: edit.text.replace(/}$/, ' }') } : edit));
}

/** The fix that a suggestion makes. Undefined if it is outside the editable files, or makes no sense there. */
export function fixOf(
  name: string,
  diagnostic: Diagnostic,
  suggestion: Suggestion,
  selection: Selection,
): Fix | undefined {
  const replacements = suggestion.replacements.toSorted((a, b) => a.start - b.start);
  const [first] = replacements;
  const source = first && codeAt(selection, first)?.scope.source;
  if (!source || replacements.some((one) => codeAt(selection, one)?.scope.source !== source)) return undefined;
  const parts = replacements.map((one) => editsOf(source, one));
  const edits = parts.flatMap((part) => part ?? []);
  if (parts.includes(undefined) || edits.length === 0) return undefined;
  if (name === UNSAFE_OP_LINT && !wrapsBlock(source, edits)) return undefined;

  // The lint may point into a macro's definition while its fix is in the call, or the other way round.
  const spans = diagnostic.spans.filter((span) => codeAt(selection, span)?.scope.source === source);
  const extent = { ...first, end: replacements.at(-1)?.end ?? first.end };
  const nearby = diagnostic.isFromMacro ? spans.find((span) => touches(span, extent)) : undefined;
  const { start, end } = nearby ?? spans[0] ?? first;
  const span = { start: start - source.offset, end: end - source.offset };
  const fix = { name, source, span, message: diagnostic.message, edits };
  return name === UNSAFE_OP_LINT ? { ...fix, edits: withSpacedBraces(source, edits), review: UNSAFE_BODY_REVIEW } : fix;
}
