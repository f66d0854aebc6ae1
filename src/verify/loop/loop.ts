// The loop that settles decisions with the compiler. Every flag that builds uses it, each with its own `Strategy`.
//
// Edits depend on each other: two functions may share an import, a new name or a callee. So the compiler is asked about
// decisions, such as "clean this function up", and the edits are planned anew from them for each build.
//
// 1. Start from the most ambitious decision for every subject, and build them all at once.
// 2. Attribute each diagnostic that the baseline lacks to the subjects that may have caused it.
// 3. Each of those retreats to a strictly less ambitious decision. Build again.
// 4. A diagnostic that outlasts all of its suspects was there before, hidden by another error. It joins the baseline,
//    and the suspects are restored.
// 5. Once a build is clean, the subjects that retreated on a shared suspicion are retried, a few at a time.
//
// The number of builds depends on how many rounds of errors there are, not on how many subjects. The loop ends because
// a retreat only descends, a diagnostic joins the baseline only once, and a subject is retried only once.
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

/** Builds the code with some edits, and with some probes beside the usual ones. */
export type Compile = (edits: readonly SourceEdit[], purpose: string, probes?: readonly SourceEdit[]) => Promise<Build>;

/** The state after a trial. Undefined if the decisions are settled. */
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
