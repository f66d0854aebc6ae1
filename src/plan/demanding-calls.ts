import { outlivesAny } from '../captures/capture-set.js';
import { fileOf, type Place } from '../resolve/place.js';
import { willHaveList } from '../rules/merge.js';
import { type CallForm, CaptureTargets } from '../rules/targets.js';
import { cached, unique } from '../support/collections.js';
import type { RpitFunction } from '../survey/rpit-function.js';
import type { Item } from '../syntax/outline.js';
import { Kind } from '../syntax/tokens.js';
import { type Use, usesOf } from '../uses/function-uses.js';
import type { FunctionPatch } from './function-patch.js';

/** For each site that leaves a lifetime out: whether it ends up with a list, and whether a callee's could matter to it. */
function omissionsOf({ fn, signature, changes }: FunctionPatch): { isListed: boolean; mayShorten: boolean }[] {
  const targets = new CaptureTargets(signature, {
    is2024: fn.placed.edition === 2024,
    rules: fn.rules,
    allowBreaking: false,
    tighten: false,
  });
  return signature.sites.flatMap((site) => {
    const change = changes.find((one) => one.site === site);
    const captured = change?.list ? new Set(change.list) : targets.target(site);
    const omitted = site.inScope.filter((region) => !captured.has(region));
    const mayShorten = omitted.some((region) => outlivesAny(signature, region, captured));
    return omitted.length > 0 ? [{ isListed: willHaveList(site, change), mayShorten }] : [];
  });
}

function callFormsOf({ form, source: { tokens }, token }: Use): CallForm[] {
  const isFixed = tokens.kind(token - 2) === Kind.Greater || tokens.is(token - 2, 'Self');
  return [
    'plain',
    ...(form !== 'plain' && isFixed ? (['through-type'] as const) : []),
    ...(form === 'turbofish' && tokens.kind(token + 3) === Kind.Lifetime ? (['with-lifetimes'] as const) : []),
  ];
}

/**
 * A function with only harmless extra lifetimes needs no list, as callers shorten them. This records how such functions
 * are called from those whose own list depends on that, and returns the ones with something new.
 */
export function recordDemandingCalls(
  patches: readonly FunctionPatch[],
  calls: Map<RpitFunction, Set<CallForm>>,
): Set<RpitFunction> {
  const callers = patches.filter((patch) =>
    omissionsOf(patch).some(({ isListed, mayShorten }) => isListed && mayShorten),
  );
  const files = unique(callers.map(({ fn }) => fileOf(fn.place.scope)));
  const items = new Set<Item | undefined>(callers.map(({ fn }) => fn.item));
  const isInCaller = (place: Place | undefined): boolean =>
    place !== undefined && (items.has(place.owner) || isInCaller(place.parent));
  const changed = new Set<RpitFunction>();
  for (const { fn } of patches.filter((patch) => omissionsOf(patch).some(({ isListed }) => !isListed))) {
    for (const use of usesOf(fn, files, ['plain', 'through-type', 'turbofish', 'value', 'unresolved'])) {
      if (!isInCaller(use.place)) continue;
      const forms = cached(calls, fn, () => new Set<CallForm>());
      const known = forms.size;
      for (const form of callFormsOf(use)) forms.add(form);
      if (forms.size > known) changed.add(fn);
    }
  }
  return changed;
}
