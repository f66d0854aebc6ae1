import type { Region } from '../../resolve/types.js';
import type { Bound } from '../../syntax/signature/ast.js';
import type { CaptureRuleName } from './rule.js';

/**
 * Returns the reason why some caller may be unable to shorten a harmless lifetime, or undefined if all callers can.
 * `resists` is the result of `resistsShortening` for that lifetime.
 */
export type ShorteningCheck = (region: Region, resists: boolean) => string | undefined;

/**
 * A set of lifetimes for each `impl Trait` of a function, in the order of `Signature.sites`. Each lifetime is
 * identified by its position in the signature (`positionOf`), so that it can be found in another version of the
 * function.
 */
export type LifetimesByImplTrait = readonly (ReadonlySet<string> | undefined)[];

/**
 * The options that the capture rules follow for one function, and the facts about it that its signature does not show.
 */
export interface CapturePolicy {
  is2024: boolean;
  rules: ReadonlySet<CaptureRuleName>;
  allowBreaking: boolean;
  shorteningObstacle: ShorteningCheck;
  /**
   * Drop a `+ 'a` only if written bounds such as `T: 'a` prove it. Bounds that the argument types imply do not count.
   */
  needsDeclaredBounds?: boolean;
  /** Write a `use<..>` only where it is required, and never as a cleanup. */
  avoidsUseBounds?: boolean;
  /** What each `impl Trait` captured at the revision given to `--since`. */
  earlier?: LifetimesByImplTrait | undefined;
  /** Capture only the lifetimes that the bounds mention or the body borrows. */
  tighten: boolean;
  /**
   * `--minimal` has found that no caller needs a `use<..>`. On edition 2024 each one is removed, and on earlier
   * editions none is written.
   */
  omitsUseBounds?: boolean | undefined;
  /** The lifetimes that the returned value borrows, according to rustc. */
  borrowedByBody?: LifetimesByImplTrait | undefined;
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
