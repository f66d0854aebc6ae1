import { outlivesAny } from '../captures/capture-set.js';
import type { CallForm } from '../rules/targets.js';
import { Kind, type Tokens } from '../syntax/tokens.js';
import { cached, lazy } from '../workspace/collections.js';
import type { Outcome } from './outcome.js';

/** Whether a function's list leaves out a lifetime that it could pass to a callee as a harmless one. */
function countsOnShortening({ analysis: { signature, omissions } }: Outcome): boolean {
  return omissions.some(
    ({ captured, omitted, isListed }) => isListed && omitted.some((region) => outlivesAny(signature, region, captured)),
  );
}

function formsAt(tokens: Tokens, name: number): CallForm[] {
  const followsType =
    tokens.kind(name - 1) === Kind.PathSeparator &&
    (tokens.kind(name - 2) === Kind.Greater || tokens.is(name - 2, 'Self'));
  const hasLifetimes = tokens.kind(name + 1) === Kind.PathSeparator && tokens.kind(name + 3) === Kind.Lifetime;
  return [
    'plain',
    ...(followsType ? (['through-type'] as const) : []),
    ...(hasLifetimes ? (['with-lifetimes'] as const) : []),
  ];
}

/**
 * A function with only harmless extra lifetimes needs no list, as callers shorten them. This records, by name, how such
 * functions are called from those whose own list depends on that, and returns the names with something new.
 */
export function recordDemandingCalls(outcomes: readonly Outcome[], calls: Map<string, Set<CallForm>>): Set<string> {
  const unlisted = outcomes.filter(({ analysis }) => analysis.omissions.some(({ isListed }) => !isListed));
  const names = new Set(unlisted.map(({ subject }) => subject.item.name));
  const changed = new Set<string>();
  for (const outcome of names.size > 0 ? outcomes : []) {
    const { tokens, body, last } = outcome.subject.item;
    if (!outcome.analysis.omissions.some(({ isListed }) => isListed)) continue;
    const demands = lazy(() => countsOnShortening(outcome));
    for (let at = body ?? last; at < last; at++) {
      const name = tokens.word(at) && tokens.name(at);
      if (!names.has(name) || !demands()) continue;
      const forms = cached(calls, name, () => new Set<CallForm>());
      const known = forms.size;
      for (const form of formsAt(tokens, at)) forms.add(form);
      if (forms.size > known) changed.add(name);
    }
  }
  return changed;
}
