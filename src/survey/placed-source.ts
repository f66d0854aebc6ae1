import type { Scope } from '../resolve/scope.js';
import type { RuleName } from '../rules/rule.js';
import { findCandidates } from '../syntax/candidates.js';
import { findDoctests } from '../syntax/doctests.js';
import { mayHoldSite } from '../syntax/prefilter.js';
import type { Source } from '../syntax/source.js';
import { scopeOfDoctest } from '../uses/sight.js';
import type { Edition } from '../workspace/edition.js';

/** A file or a doctest, with its place in a crate and what applies to it there. */
export interface PlacedSource {
  scope: Scope;
  /** For a doctest, the scope of the file that holds it; else the same as `scope`. */
  host: Scope;
  /** Its scopes in the other crates that have the same file as a module. */
  twins: Scope[];
  edition: Edition;
  rules: ReadonlySet<RuleName>;
}

function hasCandidates({ tokens, code }: Source): boolean {
  const { unterminated = code.length } = tokens;
  return findCandidates(tokens).length > 0 || mayHoldSite(code.slice(unterminated));
}

/** A file and its doctests. Placing it takes reading others, so that is done only if it may hold a site. */
export function placedSourcesOf(file: Source, place: () => PlacedSource): PlacedSource[] {
  const doctests = findDoctests(file, 'impl', mayHoldSite).filter(
    ({ source }) => mayHoldSite(source.code) && hasCandidates(source),
  );
  if (doctests.length === 0 && !hasCandidates(file)) return [];
  const placed = place();
  return [
    placed,
    ...doctests.map((doctest) => ({
      ...placed,
      scope: scopeOfDoctest(placed.host, doctest),
      twins: [],
      edition: doctest.edition ?? placed.edition,
    })),
  ];
}
