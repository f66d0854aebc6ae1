// On 2024, the temporaries of an `if let` are dropped before its `else` block instead of after it. rustc warns wherever
// one has a destructor; this file decides whether the program could notice.
// https://doc.rust-lang.org/edition-guide/rust-2024/temporary-if-let-scope.html
import type { Selection } from '../../scan/selection.js';
import type { Diagnostic } from '../../scratch/diagnostic.js';
import { stepsOf } from '../../syntax/expressions/chains.js';
import { type IfLet, ifLetWithBody, isPartOfLargerExpression } from '../../syntax/expressions/conditionals.js';
import { spanOfTrees } from '../../syntax/expressions/trees.js';
import type { Span } from '../../syntax/lex/tokens.js';
import type { Source } from '../../syntax/source.js';
import { type Destructor, destructorsIn, marksNewDropPoint, marksTemporary } from '../../toolchain/destructors.js';
import { returnTypesOf } from './declarations.js';
import { isInertBranch } from './inert-code.js';
import { describeDrop, type Observability, onlyFreeResources, quoted } from './observability.js';
import { alwaysMatches, failsOnlyIfEmpty, variantOf } from './patterns.js';
import { codeAt } from './sources.js';
import { suspectTemporariesIn, takesLock } from './temporaries.js';
import { isPlainType, typeArgumentsOf } from './types.js';

/** One `if let` of a warning. A warning covers a whole `else if` chain. */
interface WarnedIfLet {
  source: Source;
  ifLet: IfLet;
  /** The temporary that rustc points at. Undefined if it comes from the call of a macro that holds the `if let`. */
  temporary: Span | undefined;
  destructors: Destructor[];
}

/** The `if let`s that a warning is about. Undefined if one of them cannot be read from the text. */
function warnedIfLets({ spans, notes }: Diagnostic, selection: Selection): WarnedIfLet[] | undefined {
  // The value of `ready!(..)` is marked inside that macro, and the macro's call comes after it, without a label.
  const temporaries = spans.filter(
    ({ label, text }) => marksTemporary(label) || (label === '' && /^([\w:]*::)?ready!/.test(text)),
  );
  const dropPoints = notes.filter(({ message }) => marksNewDropPoint(message));
  const named = destructorsIn(notes);
  // rustc does not say which destructor belongs to which temporary. If there are too few, some temporary has none named.
  const destructors = named.length < dropPoints.length ? [] : named;
  const found = dropPoints.flatMap(({ spans: [closingBrace] }) => {
    const body = closingBrace && codeAt(selection, closingBrace);
    const ifLet = body && ifLetWithBody(body);
    if (!ifLet) return [];
    const { source } = body;
    const { start, end } = spanOfTrees(ifLet.scrutinee);
    const temporary = temporaries
      .filter(({ file }) => file === source.path)
      .map((span) => ({ start: span.start - source.offset, end: span.end - source.offset }))
      .find((span) => start <= span.start && span.end <= end);
    return { source, ifLet, temporary, destructors };
  });
  return found.length > 0 && found.length === dropPoints.length ? found : undefined;
}

/** The errors of these functions of std and of the common channels hold no value. */
const HAS_PLAIN_ERROR = /^((try_|blocking_)?recv(_timeout)?|var)$/;

/** Whether a call returns a `Result` whose other variant has no destructor of note, to judge by its declaration. */
function hasPlainOtherVariant({ scrutinee }: IfLet, variant: string, selection: Selection): boolean {
  const call = stepsOf(scrutinee)?.findLast(({ kind }) => kind !== 'await');
  if (!call || takesLock(call)) return false;
  const types = returnTypesOf(selection, call);
  if (types.length === 0) return variant === 'Ok' && HAS_PLAIN_ERROR.test(call.name);
  return types.every((type) => {
    const [value = 'Unknown', error = 'Unknown'] = /^(\w+::)*Result</.test(type) ? typeArgumentsOf(type) : [];
    return variant === 'Err' ? isPlainType(value) : /\b(io|anyhow|fmt)::Result\b/.test(type) || isPlainType(error);
  });
}

/** Whether the scrutinee holds nothing with a destructor when the pattern fails, as it is `None` if `Some(x)` fails. */
function isEmptyOnFailure(ifLet: IfLet, selection: Selection): boolean {
  const pattern = variantOf(ifLet.pattern);
  return pattern && ['Ok', 'Err'].includes(pattern.variant) && alwaysMatches(pattern.fields)
    ? hasPlainOtherVariant(ifLet, pattern.variant, selection)
    : failsOnlyIfEmpty(ifLet.pattern);
}

/** Whether the rest of a statement runs after the `if let`. An `else if` is a scope of its own on every edition. */
export function isFollowedInStatement({ isElseIf, before, keyword, after }: IfLet): boolean {
  return !isElseIf && isPartOfLargerExpression(before, keyword, after);
}

/** Whether any code runs between the new and the old time of the drop. */
export function runsCodeAfterDrop(ifLet: IfLet): boolean {
  return isFollowedInStatement(ifLet) || !isInertBranch(ifLet.alternative);
}

/** A sentence that says which temporary is dropped earlier, and what that does. */
export function describeEarlierDrop(ifLet: IfLet, temporary: Span | undefined, effect: string): string {
  const value = temporary ? quoted(ifLet.keyword.tokens.text.slice(temporary.start, temporary.end)) : 'a temporary';
  const observer = isFollowedInStatement(ifLet) ? 'the rest of the statement' : 'the `else` block';
  return `On edition 2024, dropping ${value} ${effect} before ${observer} runs instead of after it.`;
}

function judge({ ifLet, temporary, destructors }: WarnedIfLet, selection: Selection): Observability {
  const { scrutinee } = ifLet;
  if (!runsCodeAfterDrop(ifLet))
    return { matters: false, reason: 'The `else` block runs no code that could notice the earlier drop.' };

  const earlier = (span: Span | undefined, effect: string): Observability => ({
    matters: true,
    reason: describeEarlierDrop(ifLet, span, effect),
  });
  const whole = spanOfTrees(scrutinee);
  const isWhole = temporary?.start === whole.start && temporary.end === whole.end;
  const isEmpty = isWhole && !isFollowedInStatement(ifLet) && isEmptyOnFailure(ifLet, selection);
  if (!isEmpty && !onlyFreeResources(destructors)) return earlier(temporary, describeDrop(destructors));

  // rustc looks from the outside in, so it has found nothing in the values around the one that it names.
  const unnamed = suspectTemporariesIn(scrutinee, selection).find(
    ({ start, end }) => !temporary || start > temporary.start || end < temporary.end,
  );
  if (unnamed) return earlier(unnamed, takesLock(unnamed) ? 'may release a lock' : 'may run a destructor');
  const reason = isEmpty
    ? 'When the pattern fails, the value holds nothing with a destructor.'
    : 'The destructor only frees memory or closes a handle.';
  return { matters: false, reason };
}

/** An `if let` that rustc warns about, and whether its change can be noticed. */
export interface JudgedIfLet extends Observability {
  source: Source;
  ifLet: IfLet;
}

/** Each `if let` of an `if_let_rescope` warning. Empty if macros assemble them, so that the text does not show them. */
export function judgeIfLets(diagnostic: Diagnostic, selection: Selection): JudgedIfLet[] {
  const warned = warnedIfLets(diagnostic, selection) ?? [];
  return warned.map((one) => ({ source: one.source, ifLet: one.ifLet, ...judge(one, selection) }));
}

/** Whether the program can notice the change that an `if_let_rescope` warning is about. In doubt, it can. */
export function ifLetMatters(diagnostic: Diagnostic, selection: Selection): Observability {
  const judged = judgeIfLets(diagnostic, selection);
  const effect = describeDrop(destructorsIn(diagnostic.notes));
  const { matters, reason } = judged.find((one) => one.matters) ??
    judged[0] ?? {
      matters: true,
      reason: `On edition 2024, dropping a temporary of this \`if let\` ${effect} before the \`else\` block runs instead of after it.`,
    };
  return { matters, reason };
}
