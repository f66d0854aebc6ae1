import { Crate, type Scope } from '../resolve/scope.js';
import type { RuleName } from '../rules/rule.js';
import { findCandidates } from '../syntax/candidates.js';
import { type Doctest, findDoctests } from '../syntax/doctests.js';
import { mayHoldSite } from '../syntax/prefilter.js';
import type { Source } from '../syntax/source.js';
import type { Edition } from '../workspace/edition.js';

/** A file or a doctest that may hold sites. */
export interface Unit {
  scope: Scope;
  /** For a doctest, the scope of the file that holds it; else the same as `scope`. */
  host: Scope;
  /** Its scopes in the other crates that have the same file as a module. */
  twins: Scope[];
  edition: Edition;
  rules: ReadonlySet<RuleName>;
}

/** Each doctest is a crate of its own. */
export function scopeOfDoctest({ crate }: Scope, { source, edition }: Doctest): Scope {
  return new Crate(crate.loader, source, 'doctest', edition ?? crate.edition, crate.pkg).root;
}

function hasCandidates({ tokens, code }: Source): boolean {
  const { unterminated = code.length } = tokens;
  return findCandidates(tokens).length > 0 || mayHoldSite(code.slice(unterminated));
}

/** The units of a file. It is placed in its crate, which takes reading others, only if it has any. */
export function unitsOf(file: Source, place: () => Unit): Unit[] {
  const doctests = findDoctests(file, 'impl', mayHoldSite).filter(
    ({ source }) => mayHoldSite(source.code) && hasCandidates(source),
  );
  if (doctests.length === 0 && !hasCandidates(file)) return [];
  const unit = place();
  return [
    unit,
    ...doctests.map((doctest) => ({
      ...unit,
      scope: scopeOfDoctest(unit.host, doctest),
      twins: [],
      edition: doctest.edition ?? unit.edition,
    })),
  ];
}
