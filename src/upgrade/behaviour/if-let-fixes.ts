// Turns an `if let` into a `match` where the program could notice the earlier drop. Unlike rustc's suggestion, this
// leaves the other parts of an `else if` chain alone, works in a macro's body, and covers guards that the lint overlooks.
import { enclosureOf } from '../../resolve/enclosure.js';
import { isExpressionMacro } from '../../resolve/macros/lookup.js';
import type { Fix, ReviewNote, SourceEdit } from '../../rules/fix.js';
import type { ScannedSource } from '../../scan/scanned-source.js';
import type { Selection } from '../../scan/selection.js';
import type { Diagnostic } from '../../scratch/diagnostic.js';
import { groupBy } from '../../support/collections.js';
import { type IfLet, ifLetAt, ifLetWithScrutineeAt } from '../../syntax/expressions/conditionals.js';
import { codeOf, spanOfTrees, type TokenTree, treesNamed } from '../../syntax/expressions/trees.js';
import type { Span } from '../../syntax/lex/tokens.js';
import type { Source } from '../../syntax/source.js';
import { temporaryBehindArm } from './dangling-pointer.js';
import { type Guard, guardsIn } from './guards.js';
import { describeEarlierDrop, ifLetMatters, isFollowedInStatement, judgeIfLets, runsCodeAfterDrop } from './if-let.js';
import { codeAt, isAllowed, readMatchingCode } from './sources.js';

export const IF_LET_LINT = 'if_let_rescope';

export interface IfLetOptions {
  /** Rewrite every `if let` that rustc warns about, also where the lint is allowed. */
  isExact: boolean;
  /** Whether a checked build holds the code at an offset of a source. */
  isCompiled: (source: Source, offset: number) => boolean;
}

/** An `if let` that must keep its order of drops. */
interface AffectedIfLet {
  source: Source;
  ifLet: IfLet;
  reason: string;
  /** Why it is left to a person. */
  obstacle?: string | undefined;
}

const WRITE_A_MATCH = 'Write a `match` if the old order is needed.';

function lastOfEach<T>(values: readonly T[], keyOf: (value: T) => unknown): T[] {
  return [...new Map(values.map((value) => [keyOf(value), value])).values()];
}

/** The temporary that the rest of the statement points into: `f(if let Ok(text) = &name() { text.as_ptr() } ..)`. */
function temporaryInUse(ifLet: IfLet, selection: Selection): Pick<Guard, 'step' | 'effect'> | undefined {
  const { scrutinee, pattern, body } = ifLet;
  const step = isFollowedInStatement(ifLet) ? temporaryBehindArm(scrutinee, [...pattern, body], selection) : undefined;
  return step && { step, effect: 'leaves a pointer dangling' };
}

/** The `if let`s with a guard that rustc cannot have seen, or may have overlooked. */
function guardedIfLets(
  { scope, edition }: ScannedSource,
  selection: Selection,
  { isCompiled }: IfLetOptions,
): AffectedIfLet[] {
  const { source } = scope;
  if (edition >= 2024) return [];
  return treesNamed(source.tokens, 'if').flatMap((keyword) => {
    const ifLet = ifLetAt(keyword);
    if (!ifLet || !runsCodeAfterDrop(ifLet)) return [];
    const isChecked = isCompiled(source, ifLet.keyword.start);
    const guard =
      temporaryInUse(ifLet, selection) ??
      guardsIn(ifLet.scrutinee, selection).find(({ isBehindDeref }) => isBehindDeref || !isChecked);
    if (!guard) return [];
    // A macro such as `html!` has an `if let` of its own, and may not take a `match`.
    const isMacroInput = enclosureOf(scope, ifLet.keyword.token).macros.some(
      (frame) => frame.kind === 'call' && !isExpressionMacro(frame.scope.source.tokens.name(frame.name)),
    );
    const obstacle = !isChecked
      ? 'No build compiled this code.'
      : isMacroInput
        ? "It is in a macro's input."
        : undefined;
    return { source, ifLet, reason: describeEarlierDrop(ifLet, guard.step, guard.effect), obstacle };
  });
}

/** The last block of the `else if` chain that an `if let` is a part of. */
function lastBlockOf({ alternative, body }: IfLet): TokenTree {
  return alternative.at(-1) ?? body;
}

/**
 * The edits for the `if let`s of one chain, which are given in the order of the text.
 *
 *     if let P = e { a } else { b }
 *     match e { P => { a } _ => { b } }
 */
function editsToMatch(source: Source, chain: readonly IfLet[], end: number): SourceEdit[] {
  const openings = chain.flatMap(({ keyword, pattern, scrutinee, body, elseKeyword, isElseIf }) => [
    { start: keyword.start, end: spanOfTrees(scrutinee).start, text: isElseIf ? '{ match ' : 'match ' },
    { start: body.start, end: body.start, text: `{ ${codeOf(pattern)} => ` },
    ...(elseKeyword ? [{ start: elseKeyword.start, end: elseKeyword.end, text: '_ =>' }] : []),
  ]);
  const closings = chain.map(
    ({ elseKeyword, isElseIf }) => `${elseKeyword ? '' : ' _ => {}'} }${isElseIf ? ' }' : ''}`,
  );
  return [...openings, { start: end, end, text: closings.reverse().join('') }].map((edit) => ({ ...edit, source }));
}

function headSpan({ keyword, scrutinee }: IfLet): Span {
  return spanOfTrees([keyword, ...scrutinee]);
}

function noteFor({ source, ifLet, reason, obstacle }: AffectedIfLet): ReviewNote {
  const message = [reason, obstacle, WRITE_A_MATCH].filter((part) => part !== undefined).join(' ');
  return { kind: 'drop-order', source, span: headSpan(ifLet), message };
}

function fixFor(chain: readonly AffectedIfLet[]): Fix | undefined {
  const [first] = chain;
  if (!first) return undefined;
  const { source, ifLet, reason } = first;
  const edits = editsToMatch(
    source,
    chain.map((one) => one.ifLet),
    lastBlockOf(ifLet).end,
  );
  const message = reason.replace(/^\w/, (letter) => letter.toLowerCase()).replace(/\.$/, '');
  return edits.every((edit) => source.accepts(edit))
    ? { name: IF_LET_LINT, source, span: headSpan(ifLet), message, edits }
    : undefined;
}

/**
 * The fix for an error on edition 2024 that a temporary of an `if let` is dropped while it is borrowed. rustc's lint
 * does not foresee it if the temporary only frees memory.
 *
 *     print(if let Some(rest) = name().strip_prefix("_") { rest } else { "" });
 */
export function ifLetFixForError({ code, spans: [span] }: Diagnostic, selection: Selection): Fix | undefined {
  const found = code === 'E0716' && span ? codeAt(selection, span) : undefined;
  const ifLet = found && ifLetWithScrutineeAt(found);
  if (!ifLet || !isFollowedInStatement(ifLet)) return undefined;
  const reason = 'On edition 2024, a temporary of this `if let` is dropped while the rest of the statement borrows it.';
  return fixFor([{ source: found.source, ifLet, reason }]);
}

/** The note for a warning whose `if let` is assembled by macros, so that there is no text to rewrite. */
function noteForUnreadable(diagnostic: Diagnostic, selection: Selection): ReviewNote[] {
  const [code] = diagnostic.spans.flatMap((span) => codeAt(selection, span) ?? []);
  const message = `${ifLetMatters(diagnostic, selection).reason} ${WRITE_A_MATCH}`;
  return code ? [{ kind: 'drop-order', source: code.source, span: spanOfTrees([code.tree]), message }] : [];
}

/**
 * Keeps the order of drops wherever an `if let` could notice the change. What cannot be rewritten gets a note.
 *
 * @param diagnostics the `if_let_rescope` warnings of all builds. The same place may be among them several times.
 */
export function ifLetFixes(
  selection: Selection,
  diagnostics: readonly Diagnostic[],
  options: IfLetOptions,
): { fixes: Fix[]; notes: ReviewNote[] } {
  const judged = diagnostics.map((diagnostic) => ({ diagnostic, ifLets: judgeIfLets(diagnostic, selection) }));
  const warned = judged.flatMap(({ ifLets }) => ifLets).filter(({ matters }) => matters || options.isExact);
  const guarded = readMatchingCode(selection, /\bif\s+let\b/, (scanned) => guardedIfLets(scanned, selection, options));

  // Where both have found an `if let`, rustc's warning wins: it shows that the code is plain Rust.
  const affected = lastOfEach<AffectedIfLet>([...guarded, ...warned], ({ ifLet }) => ifLet.keyword)
    .filter(({ source, ifLet }) => options.isExact || !isAllowed(selection, source, ifLet.keyword.start, IF_LET_LINT))
    .sort((a, b) => a.ifLet.keyword.start - b.ifLet.keyword.start);
  const fixes: Fix[] = [];
  const notes = affected.filter(({ obstacle }) => obstacle !== undefined).map(noteFor);
  const rewritable = affected.filter(({ obstacle }) => obstacle === undefined);
  for (const chain of groupBy(rewritable, ({ ifLet }) => lastBlockOf(ifLet)).values()) {
    const fix = fixFor(chain);
    if (fix) fixes.push(fix);
    else notes.push(...chain.map(noteFor));
  }
  const unreadable = judged
    .filter(({ ifLets }) => ifLets.length === 0)
    .flatMap(({ diagnostic }) => noteForUnreadable(diagnostic, selection))
    .filter(({ source, span }) => !isAllowed(selection, source, span.start, IF_LET_LINT));
  return {
    fixes,
    notes: [...notes, ...lastOfEach(unreadable, ({ source, span }) => `${source.path}:${source.offset + span.start}`)],
  };
}
