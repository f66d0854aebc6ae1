import type { ObservedFacts } from '../../plan/compiler-facts.js';
import type { RpitFunction } from '../../scan/rpit-function.js';
import { type Build, isClean } from '../../scratch/build.js';
import type { Diagnostic } from '../../scratch/diagnostic.js';
import { groupBy } from '../../support/collections.js';
import { HIDDEN_LIFETIME_LINT, OVERCAPTURE_LINT } from '../../toolchain/lints.js';
import type { FunctionIndex } from './function-index.js';

/** What the builds so far have shown about each function. */
export type Observations = ReadonlyMap<RpitFunction, ObservedFacts>;

/** What one build says about one function. */
interface FunctionBuildResult {
  /** The ids of the units in which rustc compiled the function. */
  units: string[];
  diagnostics: Diagnostic[];
}

function evidenceIn(build: Build, index: FunctionIndex): (fn: RpitFunction) => FunctionBuildResult {
  const hits = groupBy(
    build.probeHits.filter(({ usedTag }) => usedTag === undefined),
    (hit) => index.at(hit),
  );
  const diagnostics = groupBy(build.diagnostics, ({ spans }) => index.at(spans[0]));
  return (fn) => ({ units: (hits.get(fn) ?? []).map(({ unit }) => unit), diagnostics: diagnostics.get(fn) ?? [] });
}

/** How many lifetimes each path hides, by the path's offset. The lint suggests one `'_` for each hidden lifetime. */
function hiddenLifetimesIn(diagnostics: readonly Diagnostic[]): Map<number, number> {
  const lints = diagnostics.filter(({ code }) => code === HIDDEN_LIFETIME_LINT);
  return new Map(
    lints.flatMap(({ spans: [path], suggestions }) => {
      const suggested = suggestions.flatMap(({ replacements }) => replacements.map(({ text }) => text)).join('');
      return path ? [[path.start, suggested.split("'_").length - 1 || 1] as const] : [];
    }),
  );
}

function updated(known: ObservedFacts, { units, diagnostics }: FunctionBuildResult): ObservedFacts {
  const isReached = units.length > 0;
  return {
    ...known,
    // One error in a function can hide further errors, so a function with any error does not count as checked.
    isChecked: isReached && !diagnostics.some(({ isError }) => isError),
    hiddenLifetimes: known.hiddenLifetimes ?? (isReached ? hiddenLifetimesIn(diagnostics) : undefined),
  };
}

/**
 * What the build of the unpatched code shows about each function, including the return types that
 * `impl_trait_overcaptures` reports. Later builds cannot show those, as the patches silence the lint.
 */
export function observeBaseline(functions: readonly RpitFunction[], index: FunctionIndex, build: Build): Observations {
  const evidenceOf = evidenceIn(build, index);
  return new Map(
    functions.map((fn) => {
      const evidence = evidenceOf(fn);
      const hasLintRun = fn.enclosure.scope.crate.edition < 2024 && evidence.units.some((unit) => isClean(build, unit));
      const linted = evidence.diagnostics.filter(({ code }) => code === OVERCAPTURE_LINT);
      const lintedSites = hasLintRun ? new Set(linted.flatMap(({ spans }) => spans[0]?.start ?? [])) : undefined;
      return [fn, updated({ isChecked: false, lintedSites }, evidence)];
    }),
  );
}

export function observe(known: Observations, index: FunctionIndex, build: Build): Observations {
  const evidenceOf = evidenceIn(build, index);
  return new Map([...known].map(([fn, facts]) => [fn, updated(facts, evidenceOf(fn))]));
}

export function isReached(observations: Observations, fn: RpitFunction): boolean {
  return observations.get(fn)?.hiddenLifetimes !== undefined;
}
