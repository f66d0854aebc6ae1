import type { ReviewKind, ReviewNote } from '../../rules/fix.js';
import type { Selection } from '../../scan/selection.js';
import type { Source } from '../../syntax/source.js';
import type { Edition } from '../../workspace/manifest/edition.js';

export type TextHit = Pick<ReviewNote, 'span' | 'message'>;

/** Finds a change of behaviour in the text, because no lint exists for it or because no build compiled the code. */
export interface TextCheck {
  /** The edition that brings the change. */
  edition: Edition;
  kind: ReviewKind;
  /** Only code that matches this is read. */
  pattern: RegExp;
  /** rustc has a lint that finds the same in the code that it compiles. */
  hasLint: boolean;
  find: (source: Source, selection: Selection) => TextHit[];
}
