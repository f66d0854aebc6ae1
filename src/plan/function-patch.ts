import type { Signature, SiteBound } from '../captures/signature.js';
import type { Edit } from '../rewrite/edits.js';
import type { ElidedLifetime, Names } from '../rewrite/naming.js';
import type { SourceEdit } from '../rules/fix.js';
import { isNeeded, type SiteChange } from '../rules/captures/merge.js';
import { unique } from '../support/collections.js';
import type { RpitFunction } from '../scan/rpit-function.js';
import type { Skip } from '../scan/skips.js';
import type { Bound } from '../syntax/signature/ast.js';
import type { Source } from '../syntax/source.js';

export type FindingKind = 'safe' | 'breaking' | 'manual';

/** Edits in one file that follow from patches, such as an import that goes, and the functions of those patches. */
export interface FollowUpEdits {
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
  /** It is left unpatched only because it calls a function that is. */
  isWaiting: boolean;
  /** Why it is breaking or manual. */
  reason: string | undefined;
  /** The names that it gives to anonymous lifetimes and `impl Trait` arguments. */
  names: Names;
  /** The lifetimes whose names go, as only its dropped bounds needed them. */
  elided: ElidedLifetime[];
  /** The outlives bounds on its parameters that go with those. */
  droppedParamBounds: readonly Bound[];
  siteEdits: ReadonlyMap<SiteChange, SourceEdit[]>;
  /** In its own header and its impl's. Those of the impl are shared with other patches. */
  headerEdits: SourceEdit[];
  /** In its turbofish calls. */
  callEdits: SourceEdit[];
  followUps: FollowUpEdits[];
  /** What it leaves undone. */
  skips: Skip[];
  /** Fetching the dependencies may settle one of its assumptions. */
  lacksDependency: boolean;
}

/** A patch before anything has spoken against it, and before its text is written. */
export function newPatch(decided: Pick<FunctionPatch, 'fn' | 'signature' | 'changes' | 'assumptions'>): FunctionPatch {
  return {
    ...decided,
    kind: 'safe',
    isPatched: true,
    isWaiting: false,
    reason: undefined,
    names: new Map(),
    elided: [],
    droppedParamBounds: [],
    siteEdits: new Map(),
    headerEdits: [],
    callEdits: [],
    followUps: [],
    skips: [],
    lacksDependency: false,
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

export function hasNeededChange({ proposals }: SiteChange): boolean {
  return proposals.some(isNeeded);
}

/** The patch with one more assumption at each site that it changes. */
export function assuming(patch: FunctionPatch, assumption: string): FunctionPatch {
  const assumptions = new Map(patch.assumptions);
  for (const { site } of changesMade(patch))
    assumptions.set(site.node.start, [...(assumptions.get(site.node.start) ?? []), assumption]);
  return { ...patch, assumptions };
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
    ...unique(made.flatMap(({ followUps }) => followUps)).flatMap(({ edits }) => edits),
  ]);
}

/** Whether one of the function's sites captures more than it should, or will on 2024, for want of a patch. */
export function leavesRequiredChange(patch: FunctionPatch): boolean {
  const made = changesMade(patch);
  return (
    patch.changes.some((change) => change.isRequired && !made.includes(change)) ||
    patch.skips.some(({ changesMeaning }) => changesMeaning)
  );
}

/** Whether a patch takes a bound of one of some roles away. */
export function drops(patch: FunctionPatch, ...roles: SiteBound['role'][]): boolean {
  return changesMade(patch).some(({ drop }) => drop.some(({ role }) => roles.includes(role)));
}
