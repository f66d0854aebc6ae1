import { commentsIn, docMarkerOf } from '../lex/comments.js';
import type { Source } from '../source.js';
import { stringPartsAt, type StringPiece, type StringPart, textOf, verbatimPiece } from '../lex/strings.js';
import { Kind, type Span, type Tokens } from '../lex/tokens.js';

/**
 * A line of documentation. The span and `runs` cover the whole line, while `text` loses its start as indentation and
 * comment decoration are stripped.
 */
export interface DocLine extends Span {
  file: Source;
  runs: StringPiece[];
  text: string;
}

/** One doc comment or `doc = ..` attribute. */
export interface DocFragment {
  form: 'line-comment' | 'block-comment' | 'attribute';
  /** Whether this is inner documentation (`//!`, `#![doc]`), which belongs to the enclosing item. */
  isInner: boolean;
  start: number;
  lines: DocLine[];
  /** Whether the text contains a line break, even if only at its very end. */
  hasLineBreak: boolean;
  /** For each `cfg_attr` around the attribute, the first token of its predicate. */
  conditions: number[];
}

/** Finds the file that an `include_str!` call names, given the first token of the call's input. */
export type IncludeResolver = (argument: number) => Source | undefined;

const MAX_CONDITION_DEPTH = 8;

/** The `#` of the attribute that a token is in. */
function attributeAround(tokens: Tokens, index: number): number | undefined {
  for (let group = tokens.group(index), depth = 0; depth < 2 * MAX_CONDITION_DEPTH; depth++) {
    const hash = group - (tokens.kind(group - 1) === Kind.Bang ? 2 : 1);
    if (tokens.kind(group) === Kind.OpenBracket && tokens.kind(hash) === Kind.Hash) return hash;
    if (group < 0) break;
    group = tokens.group(group);
  }
  return undefined;
}

/**
 * The *gap* around an offset: the longest span that holds only comments, attributes and white space. Undefined if the
 * offset is in code.
 */
export function gapAround(tokens: Tokens, offset: number): Span | undefined {
  const token = tokens.at(offset);
  let after = tokens.start(token) > offset ? token : attributeAround(tokens, token);
  if (after === undefined) return undefined;
  let before = after - 1;
  while (tokens.kind(after) === Kind.Hash)
    after = tokens.next(tokens.kind(after + 1) === Kind.Bang ? after + 2 : after + 1);
  while (tokens.kind(before) === Kind.CloseBracket) {
    const opener = tokens.kind(before - 1) === Kind.OpenBracket ? before - 1 : tokens.group(before - 1);
    const hash = opener - (tokens.kind(opener - 1) === Kind.Bang ? 2 : 1);
    if (tokens.kind(hash) !== Kind.Hash) break;
    before = hash - 1;
  }
  return { start: tokens.end(before), end: tokens.start(after) };
}

/**
 * Slices a piece of a string by indices into its text. The span is narrowed only for a verbatim piece, as an escape
 * cannot be split.
 */
export function slicePiece(run: StringPiece, from: number, to = run.text.length): StringPiece {
  const text = run.text.slice(from, to);
  return run.kind === 'verbatim' ? { ...run, text, start: run.start + from, end: run.start + to } : { ...run, text };
}

function lineOf(file: Source, runs: StringPiece[]): DocLine {
  const bare = runs.map((run) => (run.text.endsWith('\r') ? slicePiece(run, 0, run.text.length - 1) : run));
  // Markdown would treat a lone carriage return as a line break, and its line numbers would no longer match ours.
  const text = textOf(bare).replaceAll('\r', ' ');
  return { file, runs: bare, text, start: bare[0]?.start ?? 0, end: bare.at(-1)?.end ?? 0 };
}

function linesOf(file: Source, runs: readonly StringPiece[]): DocLine[] {
  const lines: DocLine[] = [];
  let pending: StringPiece[] = [];
  for (const run of runs) {
    let from = 0;
    for (let at = run.text.indexOf('\n'); at >= 0; at = run.text.indexOf('\n', from)) {
      lines.push(lineOf(file, run.kind === 'verbatim' ? [...pending, slicePiece(run, from, at)] : pending));
      pending = [];
      from = at + 1;
    }
    if (run.kind === 'verbatim' || from === 0) pending.push(slicePiece(run, from));
  }
  return pending.length > 0 ? [...lines, lineOf(file, pending)] : lines;
}

/**
 * Splits the value of a `doc = ..` attribute into lines. An included file always starts and ends a line here, so that
 * no line spans two files.
 */
function linesOfParts(file: Source, parts: readonly StringPart[], include: IncludeResolver): DocLine[] {
  const stretches: { file: Source; runs: StringPiece[] }[] = [];
  for (const part of parts) {
    const included = part.kind === 'include' ? include(part.argument) : undefined;
    const last = stretches.at(-1);
    const runs: StringPiece[] = part.kind === 'literal' ? part.runs : [{ ...part.span, kind: 'unknown', text: 'x' }];
    if (included) stretches.push({ file: included, runs: [verbatimPiece(included.raw, 0, included.raw.length)] });
    else if (last?.file === file) last.runs = last.runs.concat(runs);
    else stretches.push({ file, runs });
  }
  return stretches.flatMap((stretch, index) => {
    const lines = linesOf(stretch.file, stretch.runs);
    return index < stretches.length - 1 && lines.at(-1)?.text === '' ? lines.slice(0, -1) : lines;
  });
}

/** Drops the empty line after a final line break, as Rust's `str::lines` does. */
function withLines(lines: DocLine[]): Pick<DocFragment, 'lines' | 'hasLineBreak'> {
  const hasLineBreak = lines.length > 1;
  return { lines: hasLineBreak && lines.at(-1)?.text === '' ? lines.slice(0, -1) : lines, hasLineBreak };
}

/**
 * The first token of each `doc = ..` value in the attribute at `at`, with the conditions of any `cfg_attr`s around the
 * value.
 */
function docValuesAt(tokens: Tokens, at: number, conditions: number[]): { value: number; conditions: number[] }[] {
  if (tokens.is(at, 'doc') && tokens.kind(at + 1) === Kind.Equals) return [{ value: at + 2, conditions }];
  if (!tokens.is(at, 'cfg_attr') || !tokens.isOpener(at + 1) || conditions.length >= MAX_CONDITION_DEPTH) return [];
  const [, ...held] = tokens.split(at + 2, tokens.closer(at + 1));
  return held.flatMap(({ first }) => docValuesAt(tokens, first, [...conditions, at + 2]));
}

/** The doc comments and `doc` attributes in a gap (see `gapAround`), in source order. */
export function fragmentsIn(file: Source, gap: Span, include: IncludeResolver): DocFragment[] {
  const { tokens, raw } = file;
  const fragments = commentsIn(tokens, gap.start, gap.end).flatMap(({ start, end }): DocFragment[] => {
    const marker = docMarkerOf(raw, { start, end });
    if (!marker) return [];
    const isBlock = marker[1] === '*';
    const lines = linesOf(file, [verbatimPiece(raw, start + marker.length, isBlock ? end - 2 : end)]);
    const form = isBlock ? 'block-comment' : 'line-comment';
    return [{ form, isInner: marker[2] === '!', start, ...withLines(lines), conditions: [] }];
  });
  for (let hash = tokens.at(gap.start); tokens.kind(hash) === Kind.Hash;) {
    const isInner = tokens.kind(hash + 1) === Kind.Bang;
    const bracket = hash + (isInner ? 2 : 1);
    for (const { value, conditions } of docValuesAt(tokens, bracket + 1, [])) {
      const lines = linesOfParts(file, stringPartsAt(tokens, value), include);
      fragments.push({ form: 'attribute', isInner, start: tokens.start(value), ...withLines(lines), conditions });
    }
    hash = tokens.next(bracket);
  }
  return fragments.sort((a, b) => a.start - b.start);
}

/** Treats a whole file as the documentation of one item. */
export function fragmentOfFile(file: Source): DocFragment {
  const lines = linesOf(file, [verbatimPiece(file.raw, 0, file.raw.length)]);
  return { form: 'attribute', isInner: false, start: 0, ...withLines(lines), conditions: [] };
}
