import type { Source } from '../syntax/source.js';
import type { Span } from '../syntax/lex/tokens.js';

/** Why a run skips an `impl Trait` or a file. `findings/skipped.ts` has the message and the help for each reason. */
export type SkipReason =
  | 'lint-allowed'
  | 'ignore-comment'
  | 'skip-setting'
  | 'rust-version'
  | 'attribute-macro'
  | 'new-warning'
  | 'unproven'
  | 'not-tightened'
  | 'not-compared'
  | 'excluded'
  | 'generated'
  | 'vendored'
  | 'data-file'
  | 'outside-targets'
  | 'not-formatted';

/** An `impl Trait`, a fix or a whole file that a run skips. Unlike a finding, a skip does not fail `--check`. */
export interface Skip {
  reason: SkipReason;
  /** The file's real path. */
  file: string;
  /** Absent if the whole file is skipped. */
  site?: { source: Source; span: Span };
  /** The edition rule or lint whose fix is skipped. Absent for the capture rules. */
  rule?: string;
  /** Extra information for the message, such as a macro's name. */
  detail?: string | undefined;
  /** Edition 2024 would change the meaning of the skipped code. For a whole file, it may do so. */
  changesMeaning: boolean;
}

export function skipAt(source: Source, span: Span, why: Omit<Skip, 'file' | 'site'>): Skip {
  return { ...why, file: source.path, site: { source, span } };
}
