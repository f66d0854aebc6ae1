// The build-and-retreat loop, which finds the edits that the compiler accepts. Every flag that builds uses this loop,
// with a `Strategy` of its own.
//
// Edits depend on each other: two functions may share an import, a new name or a callee. So the loop does not track
// edits. It tracks a *decision*, such as "clean this function up", for each *subject* (a function or a fix), and the
// edits are planned afresh from the decisions for each build.
//
// 1. Start from the most ambitious decision for every subject, and build them all at once.
// 2. Attribute each diagnostic that is not in the baseline to its *suspects*, the subjects that may have caused it.
// 3. Each suspect *retreats* to a strictly less ambitious decision. Build again.
// 4. A diagnostic that remains when no suspect can retreat further is pre-existing: another error was hiding it. The
//    diagnostic joins the baseline, and its suspects get their earlier decisions back.
// 5. When several suspects retreated for one diagnostic, some may be innocent. Once a build is clean, they are retried,
//    a few at a time.
//
// The number of builds depends on the number of rounds of errors, not on the number of subjects. The loop ends because
// each retreat is less ambitious than the last, a diagnostic joins the baseline only once, and a subject is retried
// only once.
import type { SourceEdit } from '../../rules/fix.js';
import type { Build } from '../../scratch/build.js';
import { likeliest } from './attribution.js';
import type { Baseline } from './baseline.js';
import {
  initialState,
  type LoopState,
  preferredSuspects,
  restoreMasked,
  retreatFrom,
  retry,
  withDecisions,
} from './retreat.js';
import type { PlannedEdits, Strategy, Trial } from './strategy.js';

/**
 * Builds the code with `edits` applied. `purpose` is shown in the progress line, and `probes` are added to the usual
 * probes.
 */
export type Compile = (edits: readonly SourceEdit[], purpose: string, probes?: readonly SourceEdit[]) => Promise<Build>;

/** The loop's next state, given the result of a build. Undefined if the decisions are final. */
function nextState<S, D, P extends PlannedEdits>(
  state: LoopState<S, D>,
  trial: Trial<S, D, P>,
  strategy: Strategy<S, D, P>,
): LoopState<S, D> | undefined {
  const restored = restoreMasked(state, trial.build);
  if (restored) return restored;
  const revised = strategy.revise?.(trial);
  if (revised) return withDecisions(state, revised);
  const attributions = trial.newDiagnostics.map((diagnostic) => {
    const key = state.baseline.keyOf(diagnostic);
    const suspects = likeliest(() => strategy.suspects(diagnostic, trial), preferredSuspects(state, key));
    return { diagnostic, key, suspects };
  });
  return (
    retreatFrom(state, attributions, (subject, diagnostics) => strategy.retreat(subject, diagnostics, trial)) ??
    retry(state)
  );
}

/** Runs the loop, and returns its last trial, which has no new diagnostics. */
export async function settle<S, D, P extends PlannedEdits>(
  strategy: Strategy<S, D, P>,
  baseline: Baseline,
  compile: Compile,
): Promise<Trial<S, D, P>> {
  let state = initialState(strategy.start, baseline);
  const builds: Build[] = [];
  for (;;) {
    const plan = strategy.plan(state.decisions, builds);
    const build = await compile(plan.edits, strategy.purpose, plan.probes);
    builds.push(build);
    const { decisions, baseline: known } = state;
    const trial = { decisions, plan, build, baseline: known, newDiagnostics: known.newIn(build) };
    const next = nextState(state, trial, strategy);
    if (!next) return trial;
    state = next;
  }
}
