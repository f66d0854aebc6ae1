import type { FunctionPatch } from '../plan/function-patch.js';
import { planPatches } from '../plan/plan.js';
import { insertion } from '../rewrite/edits.js';
import type { SourceEdit } from '../rules/fix.js';
import { willHaveUseBound } from '../rules/captures/merge.js';
import type { RpitFunction } from '../scan/rpit-function.js';
import { afterInnerAttributes } from '../syntax/items/attributes.js';
import { isCallableDownstream } from '../uses/exports.js';
import { filesThatCanUse } from '../uses/search-area.js';
import { type Call, callsOf, type Unseen } from './callers.js';
import type { Minimising } from './minimal.js';
import { compiledEdits, type Diagnostic } from './trial.js';

/** Why a list stays untried. */
export type Untried = Unseen | 'exported';

export interface Removable {
  /** The functions whose lists a build can judge, each with its uses. */
  calls: Map<RpitFunction, Call[]>;
  untried: Map<RpitFunction, Untried>;
  /** Those of the build with every list. */
  errors: Diagnostic[];
}

const PROBE = 'rpit_caller_';

/** On 2024, whether a list is left after tidying; before it, whether one is called for. */
function hasUseBound({ fn, signature, changes }: FunctionPatch): boolean {
  if (fn.isInTrait) return false;
  if (fn.scanned.edition !== 2024) return changes.some(({ changesMeaning }) => changesMeaning);
  const changeOf = new Map(changes.map((change) => [change.site, change]));
  return fn.rules.has('redundant-use') && signature.sites.some((site) => willHaveUseBound(site, changeOf.get(site)));
}

function callsInSight(fn: RpitFunction, { context, bench, compilerFacts }: Minimising): Call[] | Untried {
  const { scope } = fn.enclosure;
  const isPublished = bench.members.find(({ name }) => name === scope.crate.pkg?.name)?.isPublished ?? true;
  if (isPublished && !context.options.allowBreaking && isCallableDownstream(scope, fn.item, fn.container))
    return 'exported';
  return compilerFacts.get(fn)?.isChecked ? callsOf(fn, filesThatCanUse(fn)) : 'left-out';
}

/** Code that makes the borrow checker warn if it gets to a body. */
function probeOf({ source, body }: Call, index: number): SourceEdit {
  const { tokens } = source;
  const name = PROBE + String(index);
  const at = tokens.end(afterInnerAttributes(tokens, body) - 1);
  return { ...insertion(at, ` let mut ${name} = (); let () = ${name};`), source };
}

/** Finds the functions with a list whose callers are all in sight and all in this build. That takes one build. */
export async function findRemovable(work: Minimising): Promise<Removable> {
  const { functions, context, unreadable, suggested, compilerFacts, trials, isWanted } = work;
  const found: Removable = { calls: new Map(), untried: new Map(), errors: [] };
  const patches = planPatches(functions, { ...context, unreadable }, compilerFacts);
  for (const { fn } of patches.filter((patch) => hasUseBound(patch) && isWanted(patch.fn))) {
    const calls = callsInSight(fn, work);
    if (typeof calls === 'string') found.untried.set(fn, calls);
    else found.calls.set(fn, calls);
  }
  if (found.calls.size === 0) return found;

  const bodies = [...new Map([...found.calls.values()].flat().map((call) => [call.caller, call])).values()];
  const edits = compiledEdits(patches, suggested);
  const { diagnostics } = await trials.build([...edits, ...bodies.map(probeOf)], 'which callers are compiled');
  found.errors = diagnostics.filter(({ isError }) => isError);
  // An error can hide another in the same crate.
  const failed = new Set(found.errors.map(({ target }) => target));
  const compiled = new Set(
    diagnostics.flatMap(({ marks, target }) => {
      const index = new RegExp(`^mut ${PROBE}(\\d+)$`).exec(marks[0]?.text ?? '')?.[1];
      return index === undefined || failed.has(target) ? [] : [bodies[Number(index)]?.caller];
    }),
  );
  for (const [fn, calls] of found.calls) {
    if (calls.every(({ caller }) => compiled.has(caller))) continue;
    found.calls.delete(fn);
    found.untried.set(fn, 'left-out');
  }
  return found;
}
