import type { SourceEdit } from '../../rules/fix.js';
import type { Build } from '../../scratch/build.js';
import type { Diagnostic } from '../../scratch/diagnostic.js';
import type { Baseline } from './baseline.js';

/** What has been decided for each subject. A subject is whatever can retreat alone: a function, or a fix. */
export type Decisions<Subject, Decision> = ReadonlyMap<Subject, Decision>;

/** The edits that follow from some decisions. A strategy adds whatever else it wants to look up later. */
export interface PlannedEdits {
  edits: readonly SourceEdit[];
  /** Probes to build with, beside the usual ones. */
  probes?: readonly SourceEdit[];
}

/** Some decisions, and what the compiler said about them. */
export interface Trial<Subject, Decision, Plan> {
  decisions: Decisions<Subject, Decision>;
  plan: Plan;
  build: Build;
  baseline: Baseline;
  newDiagnostics: readonly Diagnostic[];
}

/** What the loop needs to know to settle one kind of decision. Every method is pure. */
export interface Strategy<Subject, Decision, Plan extends PlannedEdits> {
  /** For the progress line. */
  purpose: string;
  /** The most ambitious decision for every subject. */
  start: Decisions<Subject, Decision>;
  /** @param builds those that the loop has made so far */
  plan(decisions: Decisions<Subject, Decision>, builds: readonly Build[]): Plan;
  /** The subjects that may have caused a diagnostic and can still retreat, in groups from the likeliest to the least. */
  suspects(diagnostic: Diagnostic, trial: Trial<Subject, Decision, Plan>): Iterable<readonly Subject[]>;
  /** A strictly less ambitious decision for a suspect, and for any subject that must change with it. */
  retreat(
    subject: Subject,
    diagnostics: readonly Diagnostic[],
    trial: Trial<Subject, Decision, Plan>,
  ): Decisions<Subject, Decision>;
  /**
   * Decisions that change because of what a build revealed, such as functions that an error had hidden. If there are
   * any, even an empty map, the edits are planned again before anything is blamed. It must do each thing only once.
   */
  revise?(trial: Trial<Subject, Decision, Plan>): Decisions<Subject, Decision> | undefined;
}
