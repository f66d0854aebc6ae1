import type { Signature, ImplTraitBound } from '../captures/signature.js';
import type { Edit } from '../rewrite/edits.js';
import type { LifetimeToElide, NewGenericNames } from '../rewrite/naming.js';
import type { SourceEdit } from '../rules/fix.js';
import { isNeeded, type ImplTraitChange } from '../rules/captures/merge.js';
import { unique } from '../support/collections.js';
import type { RpitFunction } from '../scan/rpit-function.js';
import type { Skip } from '../scan/skips.js';
import type { Bound } from '../syntax/signature/ast.js';
import type { Source } from '../syntax/source.js';

export type FindingKind = 'safe' | 'breaking' | 'manual';

/**
 * Further edits in one file that some patches make necessary, such as the removal of an import that becomes unused.
 * `causes` are the functions whose patches need these edits.
 */
export interface FollowUpEdits {
  source: Source;
  edits: SourceEdit[];
  causes: Set<RpitFunction>;
}

/** The changes to one function, with every edit elsewhere that they require. It is applied whole or not at all. */
export interface FunctionPatch {
  fn: RpitFunction;
  signature: Signature;
  changes: ImplTraitChange[];
  /** What was assumed about each `impl Trait`, by its offset. */
  assumptions: Map<number, string[]>;
  kind: FindingKind;
  isPatched: boolean;
  /** The patch is not applied, and the only reason is that the function calls another that stays unpatched. */
  isWaiting: boolean;
  /** Why the patch is breaking or manual. */
  reason: string | undefined;
  /** The names that the patch gives to anonymous lifetimes and `impl Trait` arguments. */
  names: NewGenericNames;
  /** The lifetime parameters that the patch elides or removes, because only the dropped bounds needed their names. */
  elided: LifetimeToElide[];
  /** The bounds such as `T: 'a` that the patch drops from the function's parameters. */
  droppedParamBounds: readonly Bound[];
  siteEdits: ReadonlyMap<ImplTraitChange, SourceEdit[]>;
  /** The edits in the function's header and its impl's. Patches of one impl share the edits in the impl's header. */
  headerEdits: SourceEdit[];
  /** The edits that add a `_` to turbofish calls of the function. */
  callEdits: SourceEdit[];
  followUps: FollowUpEdits[];
  /** The changes that the rules proposed but that this patch does not make, each with the reason. */
  skips: Skip[];
  /** One of the assumptions is about a missing dependency, which `cargo fetch` would download. */
  lacksDependency: boolean;
}

/** A safe patch with no text edits yet. */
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

export function changesMade({ isPatched, changes }: FunctionPatch): ImplTraitChange[] {
  return isPatched ? changes.filter(({ isHeldBack }) => !isHeldBack) : [];
}

export function hasNeededChange({ proposals }: ImplTraitChange): boolean {
  return proposals.some(isNeeded);
}

/** Adds an assumption to each `impl Trait` that the patch changes. */
export function assuming(patch: FunctionPatch, assumption: string): FunctionPatch {
  const assumptions = new Map(patch.assumptions);
  for (const { site } of changesMade(patch))
    assumptions.set(site.node.start, [...(assumptions.get(site.node.start) ?? []), assumption]);
  return { ...patch, assumptions };
}

/**
 * The edits that make `changes`. They are listed from the innermost `impl Trait` outwards, because nested types can end
 * at the same offset, and the inner one's text must be inserted first.
 */
export function editsOfSites({ siteEdits }: FunctionPatch, changes: readonly ImplTraitChange[]): SourceEdit[] {
  return changes.toReversed().flatMap((change) => siteEdits.get(change) ?? []);
}

/** Every edit of some patches. An edit that several of them share is returned once. */
export function editsOf(patches: readonly FunctionPatch[]): SourceEdit[] {
  const made = patches.filter((patch) => changesMade(patch).length > 0);
  return unique([
    ...made.flatMap((patch) => [...patch.headerEdits, ...patch.callEdits, ...editsOfSites(patch, changesMade(patch))]),
    ...unique(made.flatMap(({ followUps }) => followUps)).flatMap(({ edits }) => edits),
  ]);
}

/**
 * Whether the function is left capturing more than it should, now or on edition 2024, because a required change is not
 * made.
 */
export function leavesRequiredChange(patch: FunctionPatch): boolean {
  const made = changesMade(patch);
  return (
    patch.changes.some((change) => change.isRequired && !made.includes(change)) ||
    patch.skips.some(({ changesMeaning }) => changesMeaning)
  );
}

/** Whether a patch drops a bound that has one of the given roles. */
export function drops(patch: FunctionPatch, ...roles: ImplTraitBound['role'][]): boolean {
  return changesMade(patch).some(({ drop }) => drop.some(({ role }) => roles.includes(role)));
}
