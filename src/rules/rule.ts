import type { Captures } from '../captures/capture-set.js';
import type { Signature, Site, SiteBound } from '../captures/signature.js';
import type { Region } from '../resolve/types.js';
import type { Harm } from './targets.js';

export type RuleName = 'overcapture' | 'captures-trick' | 'outlives-trick' | 'redundant-use';

/** A site, with what the capture model knows of it. */
export interface SiteFacts {
  signature: Signature;
  site: Site;
  is2024: boolean;
  /** Its `use<..>`, if it has one. */
  list: SiteBound | undefined;
  /** The lifetimes that it is to capture: those of today, or fewer under `--tighten`. */
  captured: Captures;
  /** The lifetimes in scope that it is not to capture. */
  omitted: Region[];
  /** Whether capturing all of them would cost callers anything, and which are to blame. */
  harm: () => Harm | undefined;
  /** An enclosing site's `use<..>` leaves out a lifetime that this one would capture without a list of its own. */
  isPinned: boolean;
  /** `--tighten` has found that it can capture less than today. */
  isNarrowed: boolean;
  /** `--minimal` has found that no caller needs a list. */
  isUnlisted: boolean;
  /** A list can be written with the names that there are, or that another rule is bringing. */
  canList: boolean;
  allowBreaking: boolean;
  /** What the argument types imply cannot make up for an outlives bound. */
  needsDeclaredBounds: boolean;
}

/** What a rule wants of a site. Rules edit no text. */
export interface Proposal {
  message: string;
  drop?: SiteBound[];
  /** Whether the site must have a `use<..>` of `captured`, or must lose the one it has. */
  list?: 'write' | 'remove';
  /** Why this could break callers. */
  risk?: string;
  assumption?: string;
  /** It rests on what the argument types imply, which only a call has to prove. */
  isImplied?: boolean;
}

export interface Rule {
  name: RuleName;
  /** One line. */
  summary: string;
  /** Paragraphs of Markdown: what it does, why, and how safe its patch is. */
  doc: string[];
  example: { edition: 2021 | 2024; before: string; after: string };
  decide(facts: SiteFacts): Proposal[];
}

/** Before 2024, outside traits, a bound that goes takes a capture with it unless a list says so. */
export function needsListInstead({ is2024, signature, list }: SiteFacts): boolean {
  return !is2024 && !signature.isInTrait && !list;
}
