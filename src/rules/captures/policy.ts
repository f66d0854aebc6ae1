import type { Region } from '../../resolve/types.js';
import type { Bound } from '../../syntax/signature/ast.js';
import type { CaptureRuleName } from './rule.js';

/** Why callers cannot count on shortening a harmless lifetime, if they cannot. `resists` tells whether a bound fixes it. */
export type ShorteningObstacle = (region: Region, resists: boolean) => string | undefined;

/** For each site of a function, in order, some of its lifetimes by their positions. */
export type PositionsBySite = readonly (ReadonlySet<string> | undefined)[];

/** What the rules are to do with one function, and what is known of it beyond its signature. */
export interface Policy {
  is2024: boolean;
  rules: ReadonlySet<CaptureRuleName>;
  allowBreaking: boolean;
  shorteningObstacle: ShorteningObstacle;
  /** An outlives bound goes only where declared bounds make up for it, whatever the argument types imply. */
  needsDeclaredBounds?: boolean;
  /** A list is written only where it is needed, never to tidy. */
  avoidsUseBounds?: boolean;
  /** What the sites captured at the revision of `--since`. */
  earlier?: PositionsBySite | undefined;
  /** Narrow each site to what its bounds mention and its body holds. */
  tighten: boolean;
  /** No caller needs a list: on 2024 each one goes, and before it nothing is written. */
  omitsUseBounds?: boolean | undefined;
  /** What rustc has said that the body holds. */
  borrowedByBody?: PositionsBySite | undefined;
  /** The offsets of the sites that rustc's own lint lists, where it has run on this function. */
  lintedSites?: ReadonlySet<number> | undefined;
  /** rustc rejects the function for what it captures. */
  hasCaptureError?: boolean | undefined;
  /** Outlives bounds of its sites that go, whatever is known to outlive them. */
  droppedOutlivesBounds?: readonly Bound[] | undefined;
  /** The keys of lifetimes whose declarations go with those bounds. */
  removedLifetimes?: ReadonlySet<string> | undefined;
}
