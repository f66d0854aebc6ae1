import type { Region } from '../../resolve/types.js';
import type { Bound } from '../../syntax/signature/ast.js';
import type { CaptureRuleName } from './rule.js';

/**
 * Why some caller may be unable to shorten a harmless lifetime, or undefined if all can. `resists` is the result of
 * `resistsShortening`.
 */
export type ShorteningObstacle = (region: Region, resists: boolean) => string | undefined;

/** A set of lifetimes for each `impl Trait` of a function, in the order of `Signature.sites`. See `positionOf`. */
export type PositionsBySite = readonly (ReadonlySet<string> | undefined)[];

/** What the rules are to do with one function, and what is known of it beyond its signature. */
export interface Policy {
  is2024: boolean;
  rules: ReadonlySet<CaptureRuleName>;
  allowBreaking: boolean;
  shorteningObstacle: ShorteningObstacle;
  /** A `+ 'a` may be dropped only if declared bounds prove it. What the argument types imply does not count. */
  needsDeclaredBounds?: boolean;
  /** Write a `use<..>` only where it is required, and never as a cleanup. */
  avoidsUseBounds?: boolean;
  /** What each `impl Trait` captured at the revision given to `--since`. */
  earlier?: PositionsBySite | undefined;
  /** Capture only the lifetimes that the bounds mention or the body borrows. */
  tighten: boolean;
  /** No caller needs a `use<..>`. On edition 2024 each one is removed, and before it none is written. */
  omitsUseBounds?: boolean | undefined;
  /** The lifetimes that the returned value borrows, according to rustc. */
  borrowedByBody?: PositionsBySite | undefined;
  /**
   * The offset of each `impl Trait` that `impl_trait_overcaptures` reported. Undefined if the lint has not seen this
   * function.
   */
  lintedSites?: ReadonlySet<number> | undefined;
  /** The function does not compile because of what it captures. */
  hasCaptureError?: boolean | undefined;
  /** `+ 'a` bounds of the return type that are to be dropped without proof, because a build will check the result. */
  droppedOutlivesBounds?: readonly Bound[] | undefined;
  /** The keys of the lifetime parameters that the patch removes from the function. */
  removedLifetimes?: ReadonlySet<string> | undefined;
}
