// A function that calls an unpatched function is normally left unpatched too (it "waits"), because its `use<..>` bound
// may be too narrow on edition 2024. An upgrade builds on edition 2024, so there we can add the bound and see if it
// compiles.
import type { RpitFunction } from '../../scan/rpit-function.js';
import { changedDecisions, type FunctionPlan, type VerifyContext } from '../functions/decisions.js';
import { functionOf } from '../functions/suspects.js';
import type { OptionalChanges } from './optional-changes.js';
import { unreachedNamesIn } from './tighten.js';
import { whyBodyMayVary } from './tighten-obstacles.js';

export function withoutWaiting(
  context: VerifyContext,
  { patches, decisions, observations }: FunctionPlan,
): OptionalChanges {
  const unreachedNames = unreachedNamesIn(context, observations);
  const judged = patches
    .filter(({ fn, isWaiting }) => isWaiting && observations.get(fn)?.isChecked)
    .map(({ fn }) => fn)
    .filter((fn) => whyBodyMayVary(fn, unreachedNames) === undefined);
  return {
    purpose: 'with the callers of unpatched functions',
    changes: changedDecisions(decisions, judged, { skipsWaiting: true }),
    suspects: (diagnostic): RpitFunction[][] => {
      const owner = diagnostic.isError ? functionOf(context, diagnostic) : undefined;
      return owner ? [[owner]] : [];
    },
  };
}
