// The `capture-error` rule. It finds functions that already fail to compile because of what they capture, and adds
// lifetimes to their captures until they compile.
import { optOutOf } from '../../scan/opt-out.js';
import type { RpitFunction } from '../../scan/rpit-function.js';
import { errorsIn } from '../../scratch/build.js';
import type { Diagnostic } from '../../scratch/diagnostic.js';
import { groupBy, lazy } from '../../support/collections.js';
import { descendants, type Lifetime, type Type } from '../../syntax/signature/ast.js';
import { demandsStatic, isAboutCaptures, isAboutOutliving } from '../../toolchain/capture-errors.js';
import {
  changedDecisions,
  decisionOf,
  type FunctionDecisions,
  type FunctionPlan,
  type FunctionTrial,
  merged,
  type TrackedDecision,
  type VerifyContext,
} from '../functions/decisions.js';
import { widen } from './borrowed-lifetimes.js';
import { tightenIfSafe, unreachedNamesIn } from './tighten.js';

/**
 * The `+ 'a` bounds of a function's return type. Empty for a method in a trait impl, as the trait dictates its bounds.
 */
function lifetimeBoundsOf({ header, isInTrait, container }: RpitFunction): Lifetime[] {
  const types = descendants(isInTrait && container?.kind !== 'trait' ? undefined : header.type);
  return types
    .flatMap((type) => (type.kind === 'impl' ? type.bounds : []))
    .filter((bound) => bound.kind === 'lifetime');
}

/** The `+ 'a` bounds that may be the outlives trick, which means all but `+ 'static`. */
function trickBoundsOf(fn: RpitFunction): Lifetime[] {
  return lifetimeBoundsOf(fn).filter(({ name }) => name !== "'static");
}

/**
 * Whether the user's signature may restrict captures: it is on an edition before 2024, or has a `use<..>` or `+ 'a`
 * bound.
 */
function restrictsCaptures({ enclosure, header }: RpitFunction): boolean {
  const hasBound = (type: Type): boolean => type.kind === 'impl' && type.bounds.some(({ kind }) => kind !== 'trait');
  return enclosure.scope.crate.edition < 2024 || descendants(header.type).some(hasBound);
}

/**
 * Withdraws the patch of a function that violates its own `+ 'static`. The return value holds a borrow, so `use<>`
 * would be just as wrong.
 */
function keepStaticBound(
  decisions: FunctionDecisions,
  fn: RpitFunction,
  errors: readonly Diagnostic[],
): FunctionDecisions {
  const error = errors.find(demandsStatic);
  if (!error || decisionOf(decisions, fn).withdrawn !== undefined || lifetimeBoundsOf(fn).length === 0)
    return new Map();
  return changedDecisions(decisions, [fn], {
    withdrawn: `rustc rejects the function as it is, because of its \`+ 'static\`: ${error.message}`,
  });
}

function dropTrickBounds(
  decisions: FunctionDecisions,
  fn: RpitFunction,
  errors: readonly Diagnostic[],
): FunctionDecisions | undefined {
  if (decisionOf(decisions, fn).droppedOutlivesBounds || !errors.some(isAboutOutliving)) return undefined;
  return changedDecisions(decisions, [fn], { droppedOutlivesBounds: trickBoundsOf(fn) });
}

function startFix(
  { groupOf }: VerifyContext,
  decisions: FunctionDecisions,
  fn: RpitFunction,
  errors: readonly Diagnostic[],
  unreachedNames: ReadonlySet<string>,
): FunctionDecisions {
  if (decisionOf(decisions, fn).hasTriedCaptureFix || !fn.rules.has('capture-error')) return new Map();
  const group = groupOf(fn);
  const own = merged(
    changedDecisions(decisions, group.members, {}),
    optOutOf(fn.optOuts, 'capture-error') ? new Map() : tightenIfSafe(decisions, group, unreachedNames),
  );
  const fixed = decisionOf(own, fn).tighten ? group.members : [fn];
  const started = changedDecisions(own, fixed, { hasCaptureError: true, hasTriedCaptureFix: true });
  return merged(started, dropTrickBounds(started, fn, errors) ?? new Map());
}

function continueFix(
  context: VerifyContext,
  decisions: FunctionDecisions,
  fn: RpitFunction,
  errors: readonly Diagnostic[],
  { patches }: FunctionPlan,
): FunctionDecisions {
  const patch = patches.find((one) => one.fn === fn);
  // A function that needs a manual fix, or that the user has opted out, keeps its error.
  if (!patch?.isPatched || (optOutOf(fn.optOuts, 'capture-error') && patch.skips.length > 0)) return new Map();
  return (
    dropTrickBounds(decisions, fn, errors) ??
    widen(context, decisions, patch, errors, { isFixingError: true }) ??
    // No change to the signature fixes the error, so it was not a capture error after all.
    changedDecisions(decisions, context.groupOf(fn).members, {
      hasCaptureError: false,
      tighten: false,
      borrowedByBody: [],
      droppedOutlivesBounds: undefined,
    })
  );
}

/**
 * Takes the next step in fixing each function that has a capture error. Fixing a callee can reveal a capture error in
 * its caller, which is then fixed too.
 */
export function fixCaptureErrors(
  context: VerifyContext,
  { build, baseline, plan }: Pick<FunctionTrial, 'build' | 'baseline' | 'plan'>,
): FunctionDecisions {
  const changes = new Map<RpitFunction, TrackedDecision>();
  if (!baseline.hasErrors) return changes;
  const decisions = new Map(plan.decisions);
  const hasFixedCallees = [...decisions.values()].some(({ hasTriedCaptureFix }) => hasTriedCaptureFix);
  const unreachedNames = lazy(() => unreachedNamesIn(context, plan.observations));
  const isOld = (error: Diagnostic): boolean => baseline.has(error);

  const nextStep = (fn: RpitFunction, errors: readonly Diagnostic[]): FunctionDecisions => {
    const fixable = errors.filter((error) => isAboutCaptures(error) || trickBoundsOf(fn).length > 0);
    if (fixable.length === 0) return keepStaticBound(decisions, fn, errors.filter(isOld));
    if (decisionOf(decisions, fn).hasCaptureError) return continueFix(context, decisions, fn, fixable, plan);
    const isOwnFault = fixable.some(isOld) || (hasFixedCallees && restrictsCaptures(fn));
    return isOwnFault ? startFix(context, decisions, fn, fixable, unreachedNames()) : new Map();
  };

  const errors = errorsIn(build).filter((error) => isAboutCaptures(error) || isAboutOutliving(error));
  for (const [fn, own] of groupBy(errors, ({ spans }) => context.index.at(spans[0]))) {
    for (const [member, decision] of fn ? nextStep(fn, own) : []) {
      decisions.set(member, decision);
      changes.set(member, decision);
    }
  }
  return changes;
}
