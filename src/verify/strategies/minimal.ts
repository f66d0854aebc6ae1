// `--minimal`: leaves out all `use<..>` bounds at once, then puts back each bound that a caller turns out to need.
import type { RpitFunction } from '../../scan/rpit-function.js';
import type { Diagnostic, FileSpan } from '../../scratch/diagnostic.js';
import { groupBy } from '../../support/collections.js';
import type { CallInFunction } from '../functions/calls.js';
import { changedDecisions, type FunctionDecisions, type VerifyContext } from '../functions/decisions.js';
import type { OptionalChanges } from './optional-changes.js';

/**
 * Tries functions without their `use<..>` bounds, and says which function to suspect when a caller then fails to
 * compile.
 * @param calls maps each function whose bounds are left out to all the places where that function is used
 */
export function withoutUseBounds(
  { index }: VerifyContext,
  decisions: FunctionDecisions,
  calls: ReadonlyMap<RpitFunction, readonly CallInFunction[]>,
): OptionalChanges {
  const allCalls = [...calls].flatMap(([callee, own]) => own.map((call) => ({ ...call, callee })));
  const callsByFile = groupBy(allCalls, ({ source }) => source.path);
  const isAtCall = ({ offset }: CallInFunction, { start, end }: FileSpan): boolean => start <= offset && offset < end;
  const isInCaller = ({ caller: { tokens, first, last } }: CallInFunction, { start }: FileSpan): boolean =>
    tokens.start(first) <= start && start < tokens.end(last);

  function* linkedTo({ spans }: Diagnostic): Generator<RpitFunction[]> {
    const owner = index.at(spans[0]);
    // rustc often points at the signature that needs the bound.
    yield spans.flatMap((span) => index.at(span) ?? []).filter((fn) => fn !== owner);
    for (const isNear of [isAtCall, isInCaller])
      yield spans.flatMap((span) =>
        (callsByFile.get(span.file) ?? []).filter((call) => isNear(call, span)).map(({ callee }) => callee),
      );
    if (owner) yield [owner];
  }

  return {
    purpose: 'without the `use<..>` bounds',
    changes: changedDecisions(decisions, [...calls.keys()], { omitsUseBounds: true }),
    *suspects(diagnostic, others, isTried): Generator<RpitFunction[]> {
      if (!diagnostic.isError) return;
      yield* linkedTo(diagnostic);
      // An error that points to no function may be a knock-on effect. Suspect every function only if no other error
      // points to one.
      const hasLink = (other: Diagnostic): boolean => other.isError && [...linkedTo(other)].flat().some(isTried);
      if (!others.some(hasLink)) yield [...calls.keys()];
    },
  };
}
