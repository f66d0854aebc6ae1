import type { Fix } from '../../rules/fix.js';
import { type Build, isClean } from '../../scratch/build.js';
import type { Diagnostic } from '../../scratch/diagnostic.js';
import { Baseline } from '../../verify/loop/baseline.js';
import { type Compile, settle } from '../../verify/loop/loop.js';
import { independentEdits } from '../../verify/strategies/independent-edits.js';
import { editsOfFixes, extentOf, placeOf, touches } from './conflicts.js';

/**
 * Builds some fixes, and withdraws each one that causes an error or leaves its lint as it was.
 * @param before the build without them
 * @param deferred fixes that are yet to be made, and that may explain a lint which stays
 */
export async function fixesThatWork(
  fixes: readonly Fix[],
  before: Build,
  compile: Compile,
  deferred: readonly Fix[] = [],
): Promise<Fix[]> {
  if (fixes.length === 0) return [];
  function* suspects({ isError, spans, unit }: Diagnostic, standing: readonly Fix[]): Generator<readonly Fix[]> {
    if (!isError) return;
    yield standing.filter((fix) => spans.slice(0, 2).some((span) => touches(span, extentOf(fix))));
    // Where a crate had errors, fixing them uncovers others that are no fix's fault.
    if (!isClean(before, unit)) return;
    yield standing.filter((fix) => spans.some((span) => touches(span, extentOf(fix))));
    yield standing.filter(({ source }) => spans.some(({ file }) => file === source.path));
    yield standing;
  }
  const strategy = independentEdits('with the fixes', fixes, suspects, editsOfFixes);
  const { plan, build } = await settle(strategy, Baseline.of(before), compile);
  const isUseless = (fix: Fix): boolean =>
    build.diagnostics.some(({ code, spans: [span] }) => code === fix.name && span && touches(span, placeOf(fix))) &&
    !deferred.some((other) => other.name === fix.name && touches(placeOf(other), placeOf(fix)));
  return plan.standing.filter((fix) => !isUseless(fix));
}
