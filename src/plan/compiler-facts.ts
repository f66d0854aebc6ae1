import type { SourceEdit } from '../rules/fix.js';
import type { Policy } from '../rules/captures/policy.js';
import type { UnreadableSite } from '../scan/scan.js';
import type { Bound } from '../syntax/signature/ast.js';
import type { Span } from '../syntax/lex/tokens.js';

/** rustc's own patch for a site in a macro's input that we cannot read. */
export interface SuggestedPatch {
  site: UnreadableSite;
  /** The whole `impl Trait` type. */
  span: Span;
  edits: SourceEdit[];
}

/** A place in an unpatched file: its `Source.path`, and an offset in UTF-16 units. */
export interface FileOffset {
  file: string;
  offset: number;
}

/** What builds have shown about one function. Offsets are those of the unpatched file. */
export interface ObservedFacts extends Readonly<Pick<Policy, 'lintedSites'>> {
  /** The last build compiled the function, and found no error in it. */
  readonly isChecked: boolean;
  /** How many lifetimes each path in the signature hides, by the path's offset. Undefined if no build got to the function. */
  readonly hiddenLifetimes?: ReadonlyMap<number, number> | undefined;
  /** Where the compiler saw this function used. Complete for the code that a build compiled. */
  readonly uses?: readonly FileOffset[] | undefined;
}

/** How ambitious one function's patch is to be. `verify` lowers this until the compiler accepts the patch. */
export interface FunctionDecision extends Readonly<
  Pick<Policy, 'borrowedByBody' | 'tighten' | 'omitsUseBounds' | 'hasCaptureError' | 'droppedOutlivesBounds'>
> {
  /** Patch it even if it seems to call an unpatched function, because a build on edition 2024 will judge that. */
  readonly skipsWaiting?: boolean | undefined;
  /** Its breaking patch did break something, so only the safe one is made. */
  readonly avoidsBreaking?: boolean;
  /** What rustc said against the breaking patch. */
  readonly objection?: string;
  /** Under `--tighten`, the outlives bounds on its parameters that are removed with `droppedOutlivesBounds`. */
  readonly droppedParamBounds?: readonly Bound[] | undefined;
  /** Why `--tighten` does not narrow it. */
  readonly notTightened?: string | undefined;
  /** What rustc said against its cleanups, which are therefore skipped. */
  readonly cleanupRejection?: string | undefined;
  /** Why its patch was withdrawn. */
  readonly withdrawn?: string | undefined;
}

/** All that planning learns from the compiler. */
export type CompilerFacts = ObservedFacts & FunctionDecision;
