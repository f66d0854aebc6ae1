import type { SourceEdit } from '../rules/fix.js';
import type { CapturePolicy } from '../rules/captures/policy.js';
import type { UnreadableSite } from '../scan/scan.js';
import type { Bound } from '../syntax/signature/ast.js';
import type { Span } from '../syntax/lex/tokens.js';

/** The edits that rustc suggests for an `impl Trait` in a macro's input, whose function we cannot parse ourselves. */
export interface RustcSuggestedPatch {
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
export interface ObservedFacts extends Readonly<Pick<CapturePolicy, 'lintedSites'>> {
  /** The last build compiled the function, and found no error in it. */
  readonly isChecked: boolean;
  /**
   * The number of lifetimes that each path in the signature hides, as `Iter<u8>` hides one, keyed by the path's offset.
   * Undefined if no build compiled the function.
   */
  readonly hiddenLifetimes?: ReadonlyMap<number, number> | undefined;
  /** Where the compiler saw this function used. Complete for the code that a build compiled. */
  readonly uses?: readonly FileOffset[] | undefined;
}

/** How much of one function's patch to make. `verify` reduces it until the compiler accepts the patch. */
export interface FunctionDecision extends Readonly<
  Pick<CapturePolicy, 'borrowedByBody' | 'tighten' | 'omitsUseBounds' | 'hasCaptureError' | 'droppedOutlivesBounds'>
> {
  /**
   * Patch the function even if it seems to call an unpatched one, because a build on edition 2024 will check the
   * result.
   */
  readonly skipsWaiting?: boolean | undefined;
  /** The function's breaking patch made a build fail, so only its safe patch is made. */
  readonly avoidsBreaking?: boolean;
  /** The error that rustc reported for the breaking patch. */
  readonly objection?: string;
  /** Under `--tighten`, the bounds such as `T: 'a` to remove together with the `+ 'a` in `droppedOutlivesBounds`. */
  readonly droppedParamBounds?: readonly Bound[] | undefined;
  /** Why `--tighten` does not narrow the function's captures. */
  readonly notTightened?: string | undefined;
  /** The diagnostic that rustc reported for the function's cleanups, which are therefore skipped. */
  readonly cleanupRejection?: string | undefined;
  /** Why the function's whole patch was withdrawn. */
  readonly withdrawn?: string | undefined;
}

/** Everything that planning learns from builds about one function: what rustc reported, and what `verify` decided. */
export type CompilerFacts = ObservedFacts & FunctionDecision;
