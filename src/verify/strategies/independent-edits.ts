import type { SourceEdit } from '../../rules/fix.js';
import type { Diagnostic } from '../../scratch/diagnostic.js';
import type { PlannedEdits, Strategy } from '../loop/strategy.js';

/** For each subject, the diagnostic for which it was withdrawn. Undefined while it stands. */
export type Withdrawal = Diagnostic | undefined;

/**
 * A strategy for edits that do not depend on each other, so that each is simply made or withdrawn.
 * @param suspects gives groups of subjects from the likeliest to the least, among those that still stand
 */
export function independentEdits<Subject extends PlannedEdits>(
  purpose: string,
  subjects: readonly Subject[],
  suspects: (diagnostic: Diagnostic, standing: readonly Subject[]) => Iterable<readonly Subject[]>,
  editsOf: (standing: readonly Subject[]) => SourceEdit[] = (standing) => standing.flatMap(({ edits }) => edits),
): Strategy<Subject, Withdrawal, PlannedEdits & { standing: Subject[] }> {
  return {
    purpose,
    start: new Map(subjects.map((subject) => [subject, undefined])),
    plan(decisions): PlannedEdits & { standing: Subject[] } {
      const standing = subjects.filter((subject) => decisions.get(subject) === undefined);
      return { standing, edits: editsOf(standing), probes: standing.flatMap(({ probes = [] }) => probes) };
    },
    suspects: (diagnostic, { plan }) => suspects(diagnostic, plan.standing),
    retreat: (subject, [diagnostic]) => new Map([[subject, diagnostic]]),
  };
}
