import type { Diagnostic } from '../../scratch/diagnostic.js';

/** A new diagnostic, and the subjects that may have caused it. */
export interface Attribution<Subject> {
  diagnostic: Diagnostic;
  /** Its key in the baseline. */
  key: string;
  suspects: readonly Subject[];
}

/**
 * The likeliest group of suspects.
 * @param ranked gives the groups, from the likeliest to the least
 * @param preferred sets of subjects that are tried first, as something else speaks against them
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
