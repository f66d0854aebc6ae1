import type { Source } from '../syntax/source.js';
import type { Span } from '../syntax/lex/tokens.js';

/** Why a run passes over a site or a file. `findings/skipped.ts` has the words and the cure for each. */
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

/** Work that a run leaves undone and that is no finding. */
export interface Skip {
  reason: SkipReason;
  /** The real path. */
  file: string;
  /** Absent where the whole file is passed over. */
  site?: { source: Source; span: Span };
  /** The edition rule or lint whose fix is skipped. Absent for the capture rules. */
  rule?: string;
  /** What applies here in particular, such as a macro's name. */
  detail?: string | undefined;
  /** Edition 2024 would change the meaning of the site, or may change that of one in the file. */
  changesMeaning: boolean;
}

export function skipAt(source: Source, span: Span, why: Omit<Skip, 'file' | 'site'>): Skip {
  return { ...why, file: source.path, site: { source, span } };
}
