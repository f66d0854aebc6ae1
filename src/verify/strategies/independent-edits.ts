import type { SourceEdit } from '../../rules/fix.js';
import type { Diagnostic } from '../../scratch/diagnostic.js';
import type { PlannedEdits, Strategy } from '../loop/strategy.js';

/**
 * The decision on an independent edit: the diagnostic that made us withdraw the edit, or undefined if the edit is still
 * applied.
 */
export type WithdrawalCause = Diagnostic | undefined;

/**
 * A strategy for edits that do not depend on each other, so that each is simply applied or withdrawn.
 * @param suspects picks the suspects among the subjects not yet withdrawn (`standing`), in groups from the most likely
 * to the least
 */
export function independentEdits<Subject extends PlannedEdits>(
  purpose: string,
  subjects: readonly Subject[],
  suspects: (diagnostic: Diagnostic, standing: readonly Subject[]) => Iterable<readonly Subject[]>,
  editsOf: (standing: readonly Subject[]) => SourceEdit[] = (standing) => standing.flatMap(({ edits }) => edits),
): Strategy<Subject, WithdrawalCause, PlannedEdits & { standing: Subject[] }> {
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
