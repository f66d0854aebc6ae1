// Two shortcuts keep patches small: a harmless lifetime needs no `use<..>`, and a `+ 'a` can be dropped where the
// argument types imply it. Both hold only for plain calls, so this file looks for other uses of the function.
import type { ShorteningCheck } from '../rules/captures/policy.js';
import type { RpitFunction } from '../scan/rpit-function.js';
import type { FunctionUse } from '../uses/function-uses.js';
import { anyUse, callThroughFixedType, useAsValue, useWithLifetimes } from '../uses/plain-calls.js';
import type { PlanContext } from './context.js';

const UNDER_EXACT = '--exact was given';

function describeUse(context: PlanContext, use: FunctionUse | undefined, what: string): string | undefined {
  return use && `the code at ${context.show(use.source, use.source.tokens.start(use.token))} ${what}`;
}

/**
 * A reason to take neither shortcut for this function, if there is one. A function that is used as a value, as in
 * `.map(f)`, has one fixed type, so its lifetimes cannot be shortened for each call.
 */
export function obstacleToShortcuts(fn: RpitFunction, context: PlanContext): string | undefined {
  if (context.options.exact) return UNDER_EXACT;
  const use = useAsValue(fn);
  return describeUse(
    context,
    use,
    use?.form === 'value' && use.isCertain ? 'uses the function as a value' : 'may use the function as a value',
  );
}

/**
 * Returns a function that gives the reason why some caller in the workspace may be unable to shorten a harmless
 * lifetime. The search for uses is costly, so it runs only when that function is called.
 */
export function shorteningObstacleOf(fn: RpitFunction, context: PlanContext): ShorteningCheck {
  return ({ owner }, resists) =>
    obstacleToShortcuts(fn, context) ??
    describeUse(
      context,
      owner === 'impl' ? callThroughFixedType(fn) : useWithLifetimes(fn),
      'may fix that lifetime by naming it in a path',
    ) ??
    describeUse(context, resists ? anyUse(fn) : undefined, 'may fix that lifetime through a bound');
}
