import type { Span } from '../syntax/lex/tokens.js';
import type { Source } from '../syntax/source.js';

/** The reasons why a person should review some code after an upgrade, from the most dangerous to the least. */
export const REVIEW_KINDS = ['dangling-pointer', 'drop-order', 'behaviour', 'new-unsafe', 'generator'] as const;

export type ReviewKind = (typeof REVIEW_KINDS)[number];

/** A place that compiles, but that a person should read. */
export interface ReviewNote {
  kind: ReviewKind;
  source: Source;
  span: Span;
  /** A whole sentence that says what to check. */
  message: string;
}

/** Replaces a span of a file or doctest with text. */
export interface SourceEdit extends Span {
  source: Source;
  text: string;
}

/** A change that an edition rule or rustc proposes. Its edits are made together or not at all. */
export interface Fix {
  /** The name of the rule or lint. */
  name: string;
  source: Source;
  span: Span;
  /** What is wrong, in one line. */
  message: string;
  /** Empty if the fix is manual. */
  edits: readonly SourceEdit[];
  /** Why only a person can make the change, and what they should do. */
  obstacle?: string | undefined;
  /** An assumption that the fix rests on, and that could not be proved. */
  assumption?: string | undefined;
  /** What a person should check once the edits are made. */
  review?: Pick<ReviewNote, 'kind' | 'message'> | undefined;
}
