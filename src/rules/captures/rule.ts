// The interface of a capture rule. A rule gets the facts about one returned `impl Trait`, and proposes which bounds to
// drop and whether to write a `use<..>`. It edits no text: `merge.ts` combines the proposals of all rules, and `plan`
// decides whether they can be applied.
import type { CapturedLifetimes } from '../../captures/capture-set.js';
import type { Signature, Site, ImplTraitBound } from '../../captures/signature.js';
import type { Region } from '../../resolve/types.js';
import type { RuleDoc } from '../rule-doc.js';

export type CaptureRuleName =
  'overcapture' | 'captures-trick' | 'outlives-trick' | 'redundant-use' | 'widened-capture' | 'capture-error';

/**
 * The lifetimes that would restrict callers if they were captured. If rustc's lint considers them harmless, `cause`
 * says why they matter here.
 */
export interface HarmfulCaptures {
  regions: Region[];
  cause?: string | undefined;
}

/**
 * What an `impl Trait` captured at an earlier revision and what it captures now. `regions` are the added lifetimes that
 * restrict callers.
 */
export interface WidenedCaptures {
  earlier: CapturedLifetimes;
  now: CapturedLifetimes;
  regions: Region[];
}

/** Everything that a rule may know about one returned `impl Trait`. */
export interface ImplTraitFacts {
  signature: Signature;
  site: Site;
  is2024: boolean;
  /** The type's existing `use<..>` bound, if it has one. */
  useBound: ImplTraitBound | undefined;
  /** The lifetimes that the type captures as it is written. */
  written: CapturedLifetimes;
  /**
   * The lifetimes that the type should capture. These are the ones that it captures today, unless a build or `--since`
   * shows that it should capture others.
   */
  captured: CapturedLifetimes;
  /** The lifetimes in scope that the type should not capture. */
  omitted: Region[];
  /** Which of the omitted lifetimes would restrict callers if they were captured. Undefined if all are harmless. */
  harm: () => HarmfulCaptures | undefined;
  /**
   * The type is nested in an `impl Trait` whose `use<..>` omits a lifetime, so on edition 2024 it needs a `use<..>`
   * too.
   */
  isLimitedByParent: boolean;
  /** `--tighten` has found that the type can capture less than it does. */
  isNarrowed: boolean;
  widening: WidenedCaptures | undefined;
  /** The function does not compile because of what it captures. */
  hasCaptureError: boolean;
  /** The type's `+ 'a` bounds that are to be dropped without proof, because a build will check the result. */
  droppedOutlivesBounds: ImplTraitBound[];
  /** `--minimal` has found that no caller needs a `use<..>`. */
  omitsUseBounds: boolean;
  /**
   * Every lifetime and parameter that a `use<..>` here must mention has a name, or gets one from another rule's change.
   */
  canWriteUseBound: boolean;
  allowBreaking: boolean;
  /**
   * Drop a `+ 'a` only if written bounds such as `T: 'a` prove it. Bounds that the argument types imply do not count.
   */
  needsDeclaredBounds: boolean;
}

/** The change that a rule proposes for one `impl Trait`. */
export interface CaptureProposal {
  message: string;
  drop?: ImplTraitBound[];
  /** `write` adds a `use<..>` that names the `captured` lifetimes. `remove` deletes the existing `use<..>`. */
  useBound?: 'write' | 'remove';
  /** Why this could break callers. */
  risk?: string;
  assumption?: string;
  /** Why the change cannot be made automatically. */
  obstacle?: string;
  /** The change relies on bounds that the argument types imply, so it is valid only if every use is a plain call. */
  isImplied?: boolean;
}

export interface CaptureRule extends RuleDoc {
  name: CaptureRuleName;
  /** The code means the same without this rule's patch, so the patch is skipped when in doubt. */
  isCleanup: boolean;
  decide(facts: ImplTraitFacts): CaptureProposal[];
}

/**
 * Whether a `use<..>` must be written to keep a lifetime captured once the bound that mentions it is dropped. That is
 * so before edition 2024, outside traits, if the type has no `use<..>` yet.
 */
export function needsUseBoundInstead({ is2024, signature, useBound }: ImplTraitFacts): boolean {
  return !is2024 && !signature.isInTrait && !useBound;
}
