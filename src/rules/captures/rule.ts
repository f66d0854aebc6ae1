// What a capture rule is. It gets the facts about one returned `impl Trait` and proposes which bounds to drop and
// whether to write a `use<..>`. It edits no text: `merge.ts` combines the proposals of all rules, and `plan` decides
// whether they can be applied.
import type { CapturedLifetimes } from '../../captures/capture-set.js';
import type { Signature, Site, ImplTraitBound } from '../../captures/signature.js';
import type { Region } from '../../resolve/types.js';
import type { RuleDoc } from '../rule-doc.js';

export type CaptureRuleName =
  'overcapture' | 'captures-trick' | 'outlives-trick' | 'redundant-use' | 'widened-capture' | 'capture-error';

/**
 * The lifetimes that would restrict callers if they were captured. `cause` says why, where rustc's lint would not
 * report them.
 */
export interface Harm {
  regions: Region[];
  cause?: string | undefined;
}

/**
 * What an `impl Trait` captured at an earlier revision and what it captures now. `regions` are the added lifetimes that
 * restrict callers.
 */
export interface Widening {
  earlier: CapturedLifetimes;
  now: CapturedLifetimes;
  regions: Region[];
}

/** One returned `impl Trait`, with all that a rule may know about it. */
export interface SiteFacts {
  signature: Signature;
  site: Site;
  is2024: boolean;
  /** Its `use<..>`, if it has one. */
  useBound: ImplTraitBound | undefined;
  /** The lifetimes that it captures as it is written. */
  written: CapturedLifetimes;
  /**
   * The lifetimes that it should capture: the same as now, unless the compiler or an earlier revision says otherwise.
   */
  captured: CapturedLifetimes;
  /** The lifetimes in scope that it should not capture. */
  omitted: Region[];
  /** Which of the omitted lifetimes would restrict callers if they were captured. Undefined if all are harmless. */
  harm: () => Harm | undefined;
  /**
   * It is nested in an `impl Trait` whose `use<..>` leaves a lifetime out, so on edition 2024 it needs a `use<..>` too.
   */
  isLimitedByParent: boolean;
  /** `--tighten` has found that it can capture less than it does now. */
  isNarrowed: boolean;
  widening: Widening | undefined;
  /** The function does not compile because of what it captures. */
  hasCaptureError: boolean;
  /** Its `+ 'a` bounds that are to be dropped without proof, because a build will check the result. */
  droppedOutlivesBounds: ImplTraitBound[];
  /** `--minimal` has found that no caller needs a `use<..>`. */
  omitsUseBounds: boolean;
  /** Everything that its `use<..>` must mention has a name, or gets one from another rule. */
  canWriteUseBound: boolean;
  allowBreaking: boolean;
  /** A `+ 'a` may be dropped only if declared bounds prove it. What the argument types imply does not count. */
  needsDeclaredBounds: boolean;
}

/** The change that a rule proposes for one `impl Trait`. */
export interface Proposal {
  message: string;
  drop?: ImplTraitBound[];
  /** `write` gives it a `use<..>` of the `captured` lifetimes; `remove` takes its `use<..>` away. */
  useBound?: 'write' | 'remove';
  /** Why this could break callers. */
  risk?: string;
  assumption?: string;
  /** Why the change cannot be made automatically. */
  obstacle?: string;
  /** The change relies on what the argument types imply, which holds only where the function is called directly. */
  isImplied?: boolean;
}

export interface CaptureRule extends RuleDoc {
  name: CaptureRuleName;
  /** The code means the same without this rule's patch, so the patch is skipped when in doubt. */
  isCleanup: boolean;
  decide(facts: SiteFacts): Proposal[];
}

/**
 * Whether dropping a bound would also drop a capture, unless a `use<..>` is written. That is so before edition 2024,
 * outside traits.
 */
export function needsUseBoundInstead({ is2024, signature, useBound }: SiteFacts): boolean {
  return !is2024 && !signature.isInTrait && !useBound;
}
