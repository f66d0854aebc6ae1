import type { Span } from '../syntax/lex/tokens.js';
import { codeOf } from '../toolchain/lints.js';
import type { RustcDiagnostic, RustcSpan } from '../toolchain/messages.js';

/** A span in one of the user's files. The offsets refer to the text before the build's edits were applied. */
export interface FileSpan extends Span {
  file: string;
}

/** A span that rustc points at. */
export interface LabelledSpan extends FileSpan {
  label: string;
  /** The source text of the span as rustc saw it, with our edits applied. */
  text: string;
}

/** A change that rustc suggests. Its replacements must be applied together. */
export interface Suggestion {
  isMachineApplicable: boolean;
  replacements: (FileSpan & { text: string })[];
}

/** A `note:` or `help:` under a diagnostic. */
export interface SubDiagnostic {
  level: string;
  message: string;
  spans: LabelledSpan[];
  /**
   * The files that the note points at, as rustc names them. Unlike `spans`, this includes files that we cannot read,
   * such as std's.
   */
  files: string[];
}

/** An error or warning of rustc, in terms of the user's own files. */
export interface Diagnostic {
  isError: boolean;
  /** Such as `E0700`, or the name of a lint. Empty if there is none. */
  code: string;
  message: string;
  /** The primary span first, then the macro calls that it came from, then all others. */
  spans: LabelledSpan[];
  /** The primary span is in code that a macro wrote. */
  isFromMacro: boolean;
  notes: SubDiagnostic[];
  suggestions: Suggestion[];
  /** The id of the `Unit` that was being compiled: a crate in one configuration. */
  unit: string;
}

/** Maps a span in the scratch copy to the user's files. Returns undefined if the span's file cannot be read. */
export type SpanLocator = (span: RustcSpan) => LabelledSpan | undefined;

export function withMacroCalls(span: RustcSpan): RustcSpan[] {
  return [span, ...(span.expansion ? withMacroCalls(span.expansion.span) : [])];
}

function suggestionIn({ spans }: RustcDiagnostic, locate: SpanLocator): Suggestion[] {
  const suggested = spans.filter((span) => span.suggested_replacement !== null);
  const replacements = suggested.flatMap((span) => {
    const found = locate(span);
    return found
      ? [{ file: found.file, start: found.start, end: found.end, text: span.suggested_replacement ?? '' }]
      : [];
  });
  if (suggested.length === 0 || replacements.length < suggested.length) return [];
  const isMachineApplicable = suggested.every((span) => span.suggestion_applicability === 'MachineApplicable');
  return [{ isMachineApplicable, replacements }];
}

export function readDiagnostic(printed: RustcDiagnostic, unit: string, locate: SpanLocator): Diagnostic {
  const { level, message, spans, children } = printed;
  const located = (some: readonly RustcSpan[]): LabelledSpan[] =>
    some.flatMap(withMacroCalls).flatMap((span) => locate(span) ?? []);
  const primary = spans.filter((span) => span.is_primary);
  const notes = children.map((child) => ({
    level: child.level,
    message: child.message,
    spans: located(child.spans),
    files: child.spans.map((span) => span.file_name),
  }));
  return {
    isError: level.startsWith('error'),
    code: codeOf(printed),
    message,
    spans: [
      ...located(primary),
      ...located(spans.filter((span) => !span.is_primary)),
      ...notes.flatMap((note) => note.spans),
    ],
    isFromMacro: primary.some((span) => span.expansion !== null),
    notes,
    suggestions: [printed, ...children].flatMap((part) => suggestionIn(part, locate)),
    unit,
  };
}
