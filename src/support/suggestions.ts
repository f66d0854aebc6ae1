import { closest, distance } from 'fastest-levenshtein';

/** The known name that is most like a misspelt one; undefined if none is similar. */
export function nearestName(name: string, known: readonly string[]): string | undefined {
  const nearest = known.find((candidate) => name.length > 3 && candidate.startsWith(name)) ?? closest(name, known);
  return nearest.startsWith(name) || distance(name, nearest) <= Math.max(2, name.length / 2) ? nearest : undefined;
}

/** The message for a misspelt name: "unknown rule 'x'; did you mean 'y'?", or the choices if none is similar. */
export function unknownName(what: string, name: string, known: readonly string[]): string {
  const nearest = nearestName(name, known);
  const otherwise = known.length > 8 ? 'see --help' : `expected one of ${known.join(', ')}`;
  return `unknown ${what} '${name}'; ${nearest ? `did you mean '${nearest}'?` : otherwise}`;
}
