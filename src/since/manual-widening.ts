import type { Span } from '../syntax/lex/tokens.js';
import type { Source } from '../syntax/source.js';

/** A result that borrows more than at the revision of `--since`, in a way that no `use<..>` bound can undo. */
export interface ManualWidening {
  source: Source;
  span: Span;
  message: string;
  reason: string;
}
