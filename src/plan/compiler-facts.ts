import type { SourceEdit } from '../rules/fix.js';
import type { Policy } from '../rules/captures/policy.js';
import type { RpitFunction } from '../scan/rpit-function.js';
import type { UnreadableSite } from '../scan/scan.js';
import type { Bound } from '../syntax/signature/ast.js';
import type { Span } from '../syntax/lex/tokens.js';

/** rustc's own patch for a site in a macro's input that we cannot read. */
export interface SuggestedPatch {
  site: UnreadableSite;
  /** The whole type. */
  span: Span;
  edits: SourceEdit[];
}

/** A place in an unpatched file: its `Source.path`, and an offset in UTF-16 units. */
export interface FileOffset {
  file: string;
  offset: number;
}

/** What the compiler has said about one function. Offsets are those of the unpatched file. */
export interface CompilerFacts extends Pick<
  Policy,
  'borrowedByBody' | 'lintedSites' | 'tighten' | 'omitsUseBounds' | 'hasCaptureError' | 'droppedOutlivesBounds'
> {
  /** The function is part of the build. */
  isChecked: boolean;
  /** Plan its patch even if its body seems to call an unpatched function, because a build on edition 2024 will judge it. */
  skipsWaiting?: boolean | undefined;
  /** Where the compiler saw this function used. Complete for the code that a build compiled. */
  uses?: readonly FileOffset[] | undefined;
  /** By the offset of a path: how many lifetimes it hides. Complete for the function's signature where present. */
  hiddenLifetimes?: ReadonlyMap<number, number> | undefined;
  /** Its breaking patch did break something, so only the safe one is made. */
  avoidsBreaking?: boolean;
  /** What rustc said against the breaking one. */
  objection?: string;
  /** Under `--tighten`, the outlives bounds on its parameters that are to go with the `released` ones. */
  droppedParamBounds?: readonly Bound[] | undefined;
  /** Why `--tighten` leaves it as wide as it is. */
  notTightened?: string | undefined;
  /** What rustc said against its cosmetic changes, which are therefore left out. */
  cleanupRejection?: string | undefined;
  /** Why its patch was withdrawn. */
  withdrawn?: string | undefined;
}

export type FactsOf = (fn: RpitFunction) => CompilerFacts;
