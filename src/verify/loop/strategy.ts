import type { SourceEdit } from '../../rules/fix.js';
import type { Build } from '../../scratch/build.js';
import type { Diagnostic } from '../../scratch/diagnostic.js';
import type { Baseline } from './baseline.js';

/** What has been decided for each subject. A subject is whatever can retreat alone: a function, or a fix. */
export type Decisions<Subject, Decision> = ReadonlyMap<Subject, Decision>;

/**
 * The edits that follow from a set of decisions. A strategy can extend this type with data that its other methods need.
 */
export interface PlannedEdits {
  edits: readonly SourceEdit[];
  /** Probes to add to this build, besides the usual probes. */
  probes?: readonly SourceEdit[];
}

/** One round of the loop: the decisions that were tried, their edits, and the result of building them. */
export interface Trial<Subject, Decision, Plan> {
  decisions: Decisions<Subject, Decision>;
  plan: Plan;
  build: Build;
  baseline: Baseline;
  newDiagnostics: readonly Diagnostic[];
}

/** What the loop needs to know to settle one kind of decision. Every method is pure. */
export interface Strategy<Subject, Decision, Plan extends PlannedEdits> {
  /** Describes the builds in the progress line, as in "with the patches". */
  purpose: string;
  /** The most ambitious decision for every subject. */
  start: Decisions<Subject, Decision>;
  /** Turns decisions into edits. `builds` are the builds that the loop has made so far. */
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
   * Changes decisions because of something that a build revealed, such as functions that an error had been hiding. If
   * this returns a map, even an empty map, the loop plans and builds again before it blames any subject. For the loop
   * to end, each change must be returned only once.
   */
  revise?(trial: Trial<Subject, Decision, Plan>): Decisions<Subject, Decision> | undefined;
}
