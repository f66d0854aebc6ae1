import type { Captures } from '../../captures/capture-set.js';
import type { Signature, Site, SiteBound } from '../../captures/signature.js';
import type { Region } from '../../resolve/types.js';
import type { RuleDoc } from '../rule-doc.js';

export type CaptureRuleName =
  'overcapture' | 'captures-trick' | 'outlives-trick' | 'redundant-use' | 'widened-capture' | 'capture-error';

/** The omitted lifetimes that it would cost callers to capture, and why where rustc's lint would not say so. */
export interface Harm {
  regions: Region[];
  cause?: string | undefined;
}

/** What a site captured at an earlier revision and what it captures now, with the new lifetimes that cost callers. */
export interface Widening {
  earlier: Captures;
  now: Captures;
  regions: Region[];
}

/** A site, with what the capture model knows of it. */
export interface SiteFacts {
  signature: Signature;
  site: Site;
  is2024: boolean;
  /** Its `use<..>`, if it has one. */
  useBound: SiteBound | undefined;
  /** The lifetimes that it captures as it is written. */
  written: Captures;
  /** The lifetimes that it is to capture: those of today, unless the compiler or an earlier revision says otherwise. */
  captured: Captures;
  /** The lifetimes in scope that it is not to capture. */
  omitted: Region[];
  /** Whether capturing all of them would cost callers anything, and which are to blame. */
  harm: () => Harm | undefined;
  /** An enclosing site's `use<..>` leaves out a lifetime that this one would capture without a list of its own. */
  isLimitedByParent: boolean;
  /** `--tighten` has found that it can capture less than today. */
  isNarrowed: boolean;
  widening: Widening | undefined;
  /** rustc rejects its function for what that captures. */
  hasCaptureError: boolean;
  /** Its outlives bounds that the compiler has been asked to do without. */
  droppedOutlivesBounds: SiteBound[];
  /** `--minimal` has found that no caller needs a list. */
  omitsUseBounds: boolean;
  /** A list can be written with the names that there are, or that another rule is bringing. */
  canWriteUseBound: boolean;
  allowBreaking: boolean;
  /** What the argument types imply cannot make up for an outlives bound. */
  needsDeclaredBounds: boolean;
}

/** What a rule wants of a site. Rules edit no text. */
export interface Proposal {
  message: string;
  drop?: SiteBound[];
  /** Whether the site must have a `use<..>` of `captured`, or must lose the one it has. */
  useBound?: 'write' | 'remove';
  /** Why this could break callers. */
  risk?: string;
  assumption?: string;
  /** Why only a person can do this. */
  obstacle?: string;
  /** It rests on what the argument types imply, which only a call has to prove. */
  isImplied?: boolean;
}

export interface CaptureRule extends RuleDoc {
  name: CaptureRuleName;
  /** The code means the same without its patch, which is therefore left out under any doubt. */
  isCleanup: boolean;
  decide(facts: SiteFacts): Proposal[];
}

/** Before 2024, outside traits, a bound that goes takes a capture with it unless a list says so. */
export function needsUseBoundInstead({ is2024, signature, useBound }: SiteFacts): boolean {
  return !is2024 && !signature.isInTrait && !useBound;
}
