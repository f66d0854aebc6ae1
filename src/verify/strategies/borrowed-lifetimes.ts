// Learns from rustc's errors which lifetimes a function's return value really borrows.
//
// Each `use<..>` bound starts as narrow as possible, and gains a lifetime with each error. A callee's bound is
// therefore never wider than its final bound, so a callee never makes its caller capture a lifetime needlessly.
import { capturedAsWritten } from '../../captures/capture-set.js';
import { positionOf } from '../../captures/positions.js';
import type { Site } from '../../captures/signature.js';
import { changesMade, type FunctionPatch } from '../../plan/function-patch.js';
import type { Region } from '../../resolve/types.js';
import type { LifetimesByImplTrait } from '../../rules/captures/policy.js';
import type { Diagnostic } from '../../scratch/diagnostic.js';
import type { Span, Tokens } from '../../syntax/lex/tokens.js';
import { isUncapturedLifetime, spansOfUncaptured } from '../../toolchain/capture-errors.js';
import { changedDecisions, decisionOf, type FunctionDecisions, type VerifyContext } from '../functions/decisions.js';

/** An `impl Trait`, with the lifetimes that are in scope there but that it does not capture. */
interface UncapturedLifetimes {
  site: Site;
  regions: Region[];
}

function uncapturedIn(
  patch: FunctionPatch,
  borrowed: LifetimesByImplTrait,
  includesUnpatched: boolean,
): UncapturedLifetimes[] {
  const { fn, signature } = patch;
  return signature.sites.flatMap((site, index) => {
    const useBound = changesMade(patch).find((change) => change.site === site)?.useBound;
    if (!useBound && !includesUnpatched) return [];
    const is2024 = fn.enclosure.scope.crate.edition === 2024;
    const captured = useBound ? new Set(useBound) : capturedAsWritten(signature, site, is2024);
    const isKnown = (region: Region): boolean =>
      captured.has(region) || (borrowed[index]?.has(positionOf(signature, region, site)) ?? false);
    return [{ site, regions: site.inScope.filter((region) => region.owner !== 'binder' && !isKnown(region)) }];
  });
}

/**
 * Whether a span refers to a lifetime: the span covers the place where the lifetime is declared or elided, or contains
 * its name.
 */
function showsLifetime(span: Span, { start, name }: Region, tokens: Tokens): boolean {
  const isNamed = tokens.some(tokens.at(span.start), tokens.at(span.end) + 1, (at) => tokens.spelling(at) === name);
  return (span.start <= start && start < span.end) || isNamed;
}

/**
 * The lifetime that an E0700 error says must be captured. If rustc does not say which, we guess, and `prune.ts` checks
 * the guess.
 */
function askedFor(
  { spans }: Diagnostic,
  uncaptured: readonly UncapturedLifetimes[],
  tokens: Tokens,
): UncapturedLifetimes[] {
  const { opaque, lifetime } = spansOfUncaptured(spans);
  const found = uncaptured.findLast(
    ({ site: { node } }) => opaque && node.start <= opaque.start && opaque.start < node.end,
  );
  const region = found?.regions.find((one) => lifetime && showsLifetime(lifetime, one, tokens)) ?? found?.regions[0];
  return found && region ? [{ site: found.site, regions: [region] }] : [];
}

/**
 * Adds the lifetimes that a function's errors ask for to its captures. For a trait method, the declaration and all
 * impls are widened together. Undefined if capturing more cannot fix the errors.
 */
export function widen(
  { groupOf }: VerifyContext,
  decisions: FunctionDecisions,
  patch: FunctionPatch,
  errors: readonly Diagnostic[],
  { isFixingError }: { isFixingError: boolean },
): FunctionDecisions | undefined {
  const { fn, signature } = patch;
  const borrowed = decisionOf(decisions, fn).borrowedByBody ?? [];
  const uncaptured = uncapturedIn(patch, borrowed, isFixingError);
  const asked = errors.filter(isUncapturedLifetime).flatMap((error) => askedFor(error, uncaptured, fn.item.tokens));
  // Errors other than E0700 name no lifetime, so we guess. Before edition 2024 our `use<..>` bound only repeats the
  // default captures and cannot have caused the error, so there we guess only to fix a pre-existing error.
  const mayGuess = errors.length > 0 && (isFixingError || fn.enclosure.scope.crate.edition === 2024);
  const guessed = mayGuess ? uncaptured.map(({ site, regions }) => ({ site, regions: regions.slice(0, 1) })) : [];
  const added = asked.length > 0 ? asked : guessed;
  if (added.every(({ regions }) => regions.length === 0)) return undefined;
  const borrowedByBody = signature.sites.map((site, index) => {
    const regions = added.filter((one) => one.site === site).flatMap((one) => one.regions);
    return new Set([...(borrowed[index] ?? []), ...regions.map((region) => positionOf(signature, region, site))]);
  });
  return changedDecisions(decisions, groupOf(fn).members, { borrowedByBody });
}
