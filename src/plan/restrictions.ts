// The reasons to make fewer changes to a function than the rules propose. Each `by..` function checks for one reason.
import { CLEANUP_RULES } from '../rules/index.js';
import type { CapturePolicy } from '../rules/captures/policy.js';
import { type MacroOnFunction, macrosOn } from '../scan/attribute-macros.js';
import { type Skip, skipAt, type SkipReason } from '../scan/skips.js';
import { RELEASES } from '../workspace/manifest/rust-version.js';
import type { CompilerFacts } from './compiler-facts.js';
import type { PlanContext } from './context.js';
import { planElision } from './lints/elision.js';
import { cleanupRisksExpectation } from './lints/expectations.js';
import type { FunctionPatch } from './function-patch.js';
import { affectsManualAsyncLint } from './lints/manual-async.js';
import { versionsWithoutUseBounds } from './rust-version.js';
import { obstacleToShortcuts } from './shortcuts.js';
import { mayLeaveCrateUnused } from './lints/unused-crates.js';

export type SkipCause = Pick<Skip, 'reason' | 'detail'>;

/** A reason to make a smaller patch, and the policy that gives that patch. */
export interface PatchRestriction extends SkipCause {
  policy: CapturePolicy;
}

/** A candidate patch, with the policy that produced it and what is needed to check it for restrictions. */
export interface CandidatePatch {
  patch: FunctionPatch;
  policy: CapturePolicy;
  facts: CompilerFacts | undefined;
  capturesObstacle: SkipCause | undefined;
  context: PlanContext;
}

/**
 * A restriction that turns some rules off. Undefined if the patch uses none of them, so that every restriction shrinks
 * the patch and planning ends.
 */
function without(
  rules: readonly string[],
  { patch, policy }: CandidatePatch,
  reason: SkipReason,
  detail?: string,
): PatchRestriction | undefined {
  const isAffected = patch.changes.some(({ proposals }) => proposals.some(({ rule }) => rules.includes(rule)));
  const left = new Set([...policy.rules].filter((rule) => !rules.includes(rule)));
  return isAffected
    ? { reason, detail, policy: { ...policy, rules: left, tighten: policy.tighten && left.has('overcapture') } }
    : undefined;
}

function byOptOuts(attempt: CandidatePatch): PatchRestriction | undefined {
  return attempt.patch.fn.optOuts.map(({ rules, reason }) => without(rules, attempt, reason)).find(Boolean);
}

function byRustVersion({ patch, policy, context }: CandidatePatch): PatchRestriction | undefined {
  if (policy.avoidsUseBounds || !patch.changes.some(({ useBound }) => useBound)) return undefined;
  const [version] = versionsWithoutUseBounds(patch.fn, context.options);
  return version === undefined
    ? undefined
    : {
        reason: 'rust-version',
        detail: `\`use<..>\` needs Rust 1.${RELEASES.useBound}, and ${version}`,
        policy: { ...policy, avoidsUseBounds: true },
      };
}

function byCapturesObstacle(attempt: CandidatePatch): PatchRestriction | undefined {
  const { capturesObstacle } = attempt;
  return capturesObstacle && without(['captures-trick'], attempt, capturesObstacle.reason, capturesObstacle.detail);
}

function byUses({ patch, policy, context }: CandidatePatch): PatchRestriction | undefined {
  const isImplied = patch.changes.some(({ proposals }) => proposals.some((proposal) => proposal.isImplied));
  const detail = isImplied ? obstacleToShortcuts(patch.fn, context) : undefined;
  return detail === undefined
    ? undefined
    : { reason: 'unproven', detail, policy: { ...policy, needsDeclaredBounds: true } };
}

export function describeMacro({
  name,
  why = 'it is not known whether that macro accepts `use<..>`',
}: MacroOnFunction): string {
  return `it is input to \`${name}\`, and ${why}`;
}

function byMacros(attempt: CandidatePatch): PatchRestriction | undefined {
  const { patch, facts } = attempt;
  const macro = macrosOn(patch.fn).find(
    ({ useBound }) => useBound === 'refuses' || (useBound === 'unknown' && !facts?.hiddenLifetimes),
  );
  return macro && without(CLEANUP_RULES, attempt, 'attribute-macro', describeMacro(macro));
}

/** Skips a cleanup if rustc rejected it, if it would rest on an assumption, or if it would have to be made by hand. */
function byDoubt(attempt: CandidatePatch): PatchRestriction | undefined {
  const { patch, policy, facts } = attempt;
  if (facts?.cleanupRejection !== undefined) return without(CLEANUP_RULES, attempt, 'unproven', facts.cleanupRejection);
  const assumed = patch.changes.flatMap(({ site }) => patch.assumptions.get(site.node.start) ?? []);
  const detail =
    patch.kind === 'manual'
      ? patch.reason
      : assumed.length > 0
        ? `it would assume that ${assumed.join(' and ')}`
        : undefined;
  // A required change writes the same `use<..>` anyway, so the cleanup adds no risk.
  if (detail === undefined || patch.changes.some((change) => change.isRequired && !change.site.parent))
    return undefined;
  const allButCaptures = policy.is2024
    ? without(['overcapture', 'outlives-trick', 'redundant-use'], attempt, 'unproven', detail)
    : undefined;
  return allButCaptures ?? without(CLEANUP_RULES, attempt, 'unproven', detail);
}

function byLints(attempt: CandidatePatch): PatchRestriction | undefined {
  const { patch, policy, facts, context } = attempt;
  const skip = (rules: readonly string[], detail: string): PatchRestriction | undefined =>
    without(rules, attempt, 'new-warning', detail);
  if (affectsManualAsyncLint(patch)) {
    const detail = 'it would change what `clippy::manual_async_fn` says';
    return skip(['redundant-use'], detail) ?? skip(CLEANUP_RULES, detail);
  }
  if (mayLeaveCrateUnused(patch))
    return skip(['captures-trick'], 'the dependency that defines the trait might be left unused');
  const objection =
    planElision({ ...patch, droppedParamBounds: facts?.droppedParamBounds ?? [] }, context, policy.tighten).objection ??
    (cleanupRisksExpectation(patch) ? 'an `#[expect]` might be left unfulfilled' : undefined);
  return objection === undefined ? undefined : skip(CLEANUP_RULES, objection);
}

/** The first reason not to apply a patch as it is, if there is one. Only an opt-out can stop a required change. */
export function restrictionOf(attempt: CandidatePatch): PatchRestriction | undefined {
  if (attempt.patch.changes.length === 0) return undefined;
  for (const find of [byOptOuts, byRustVersion, byMacros, byCapturesObstacle, byDoubt, byUses, byLints]) {
    const found = find(attempt);
    if (found) return found;
  }
  return undefined;
}

/** Compares a patch before and after a restriction, and returns a skip for each `impl Trait` that lost a change. */
export function skipsBetween(
  wider: FunctionPatch,
  narrower: FunctionPatch | undefined,
  { reason, detail }: PatchRestriction,
): Skip[] {
  return wider.changes.flatMap(({ site: { node }, proposals, isHeldBack, changesMeaning }) => {
    const left = narrower?.changes.find(({ site }) => site.node === node);
    const isLost = !isHeldBack && (left?.proposals.length ?? 0) < proposals.length;
    const isOptOut = wider.fn.optOuts.some((optOut) => optOut.reason === reason);
    return isLost
      ? [
          skipAt(wider.fn.enclosure.scope.source, node, {
            reason,
            detail,
            changesMeaning: isOptOut && changesMeaning && !left?.changesMeaning,
          }),
        ]
      : [];
  });
}
