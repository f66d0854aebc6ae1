import { closest, distance } from 'fastest-levenshtein';

/** The message for a misspelt name: "unknown rule 'x'; did you mean 'y'?", or the choices if none is similar. */
export function unknownName(what: string, name: string, known: readonly string[]): string {
  const nearest = known.find((candidate) => name.length > 3 && candidate.startsWith(name)) ?? closest(name, known);
  const isNear = nearest.startsWith(name) || distance(name, nearest) <= Math.max(2, name.length / 2);
  const otherwise = known.length > 8 ? 'see --help' : `expected one of ${known.join(', ')}`;
  return `unknown ${what} '${name}'; ${isNear ? `did you mean '${nearest}'?` : otherwise}`;
}
