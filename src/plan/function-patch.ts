import type { Signature } from '../captures/signature.js';
import type { Edit } from '../rewrite/edits.js';
import type { Names } from '../rewrite/naming.js';
import type { SiteChange } from '../rules/merge.js';
import { unique } from '../support/collections.js';
import type { RpitFunction } from '../survey/rpit-function.js';
import type { Source } from '../syntax/source.js';

export interface SourceEdit extends Edit {
  source: Source;
}

export type FindingKind = 'safe' | 'breaking' | 'manual';

/** Deletions in one file, and the functions whose patches make them possible. */
export interface Cleanup {
  source: Source;
  edits: SourceEdit[];
  causes: Set<RpitFunction>;
}

/** What is to be done to one function, and all that must change with it. It is made whole or not at all. */
export interface FunctionPatch {
  fn: RpitFunction;
  signature: Signature;
  changes: SiteChange[];
  /** By a site's offset: what its result rests on. */
  assumptions: Map<number, string[]>;
  kind: FindingKind;
  isPatched: boolean;
  /** Why it is breaking or manual. */
  reason: string | undefined;
  /** The names that it gives to anonymous lifetimes and `impl Trait` arguments. */
  names: Names;
  siteEdits: ReadonlyMap<SiteChange, SourceEdit[]>;
  /** In its own header and its impl's. Those of the impl are shared with other patches. */
  headerEdits: SourceEdit[];
  /** In its turbofish calls. */
  callEdits: SourceEdit[];
  cleanups: Cleanup[];
}

/** A patch before anything has spoken against it, and before its text is written. */
export function newPatch(decided: Pick<FunctionPatch, 'fn' | 'signature' | 'changes' | 'assumptions'>): FunctionPatch {
  return {
    ...decided,
    kind: 'safe',
    isPatched: true,
    reason: undefined,
    names: new Map(),
    siteEdits: new Map(),
    headerEdits: [],
    callEdits: [],
    cleanups: [],
  };
}

export function asManual(patch: FunctionPatch, reason: string): FunctionPatch {
  return { ...patch, kind: 'manual', isPatched: false, reason, callEdits: [] };
}

export function editsIn(source: Source, edits: readonly Edit[]): SourceEdit[] {
  return edits.map((edit) => ({ ...edit, source }));
}

export function changesMade({ isPatched, changes }: FunctionPatch): SiteChange[] {
  return isPatched ? changes.filter(({ isHeldBack }) => !isHeldBack) : [];
}

/** Where sites end at one offset, the inner one's text comes first. */
export function editsOfSites({ siteEdits }: FunctionPatch, changes: readonly SiteChange[]): SourceEdit[] {
  return changes.toReversed().flatMap((change) => siteEdits.get(change) ?? []);
}

/** Every edit of some patches. One that several share counts once. */
export function editsOf(patches: readonly FunctionPatch[]): SourceEdit[] {
  const made = patches.filter((patch) => changesMade(patch).length > 0);
  return unique([
    ...made.flatMap((patch) => [...patch.headerEdits, ...patch.callEdits, ...editsOfSites(patch, changesMade(patch))]),
    ...unique(made.flatMap(({ cleanups }) => cleanups)).flatMap(({ edits }) => edits),
  ]);
}
