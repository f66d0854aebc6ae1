import type { ShorteningObstacle } from '../rules/captures/policy.js';
import type { RpitFunction } from '../scan/rpit-function.js';
import type { Use } from '../uses/function-uses.js';
import { anyUse, callThroughFixedType, useAsValue, useWithLifetimes } from '../uses/plain-calls.js';
import type { PlanContext } from './context.js';

const UNDER_EXACT = '--exact takes no shortcut';

function describeUse(context: PlanContext, use: Use | undefined, what: string): string | undefined {
  return use && `the code at ${context.show(use.source, use.source.tokens.start(use.token))} ${what}`;
}

/** Why neither shortcut may be taken: a function that is not called where it is named cannot adapt to its arguments. */
export function obstacleToShortcuts(fn: RpitFunction, context: PlanContext): string | undefined {
  if (context.options.exact) return UNDER_EXACT;
  const use = useAsValue(fn);
  return describeUse(
    context,
    use,
    use?.form === 'value' && use.isCertain ? 'uses the function as a value' : 'may use the function as a value',
  );
}

/** The test of whether the callers in sight can all shorten a harmless lifetime. Uses are searched only when it is asked. */
export function shorteningObstacleOf(fn: RpitFunction, context: PlanContext): ShorteningObstacle {
  return ({ owner }, resists) =>
    obstacleToShortcuts(fn, context) ??
    describeUse(context, owner === 'impl' ? callThroughFixedType(fn) : useWithLifetimes(fn), 'may fix it by a path') ??
    describeUse(context, resists ? anyUse(fn) : undefined, 'may fix it by a bound');
}
