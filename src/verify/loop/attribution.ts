import type { Diagnostic } from '../../scratch/diagnostic.js';

/** A new diagnostic, and the subjects (functions or fixes) whose edits may have caused it. */
export interface Attribution<Subject> {
  diagnostic: Diagnostic;
  /** The diagnostic's identity across builds, from `Baseline.keyOf`. */
  key: string;
  suspects: readonly Subject[];
}

/**
 * Picks the subjects to blame for a diagnostic: the first group of `ranked` that is not empty.
 * @param ranked gives groups of suspects, from the most likely to the least
 * @param preferred if a suspect of any group is in one of these sets, only suspects in that set are considered
 */
export function likeliest<Subject>(
  ranked: () => Iterable<readonly Subject[]>,
  preferred: readonly ReadonlySet<Subject>[] = [],
): Subject[] {
  for (const candidates of [...preferred.filter(({ size }) => size > 0), undefined]) {
    for (const group of ranked()) {
      const suspects = [...new Set(group)].filter((subject) => candidates?.has(subject) ?? true);
      if (suspects.length > 0) return suspects;
    }
  }
  return [];
}
