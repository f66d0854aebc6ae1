import type { Edit } from '../rewrite/edits.js';
import type { Names } from '../rewrite/naming.js';
import type { Decision } from '../rules/merge.js';
import type { Source } from '../syntax/source.js';
import type { Analysis } from './analysis.js';
import type { FindingKind } from './model.js';
import type { Subject } from './subjects.js';

export interface SourceEdit extends Edit {
  source: Source;
}

/** Whether a function's patch can be made. It is made for all of its sites or for none. */
export interface Standing {
  kind: FindingKind;
  isPatched: boolean;
  reason: string | undefined;
  /** The edits to its turbofish calls. */
  calls: SourceEdit[];
}

export interface SitePatch {
  decision: Decision;
  edits: SourceEdit[];
}

/** All that is known of a function, and what is to be done to it. */
export interface Outcome extends Standing {
  subject: Subject;
  analysis: Analysis;
  sites: SitePatch[];
  /** The edits that give names in its header and its impl's. Those of the impl are shared with other outcomes. */
  naming: SourceEdit[];
  /** The names that they give. */
  names: Names;
}

export function editsIn(source: Source, edits: readonly Edit[]): SourceEdit[] {
  return edits.map((edit) => ({ ...edit, source }));
}

/** The sites that the outcome changes. */
export function patchedSites({ isPatched, sites }: Outcome): SitePatch[] {
  return isPatched ? sites.filter(({ decision }) => !decision.isHeldBack) : [];
}

export function editsOf(outcome: Outcome): SourceEdit[] {
  const sites = patchedSites(outcome);
  // Where sites end at one offset, the inner one's text comes first.
  return sites.length === 0
    ? []
    : [...outcome.naming, ...outcome.calls, ...sites.toReversed().flatMap(({ edits }) => edits)];
}
