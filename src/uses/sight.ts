import { moduleTreeOf } from '../resolve/module-tree.js';
import { Crate, type Scope } from '../resolve/scope.js';
import { cached, memoize, unique } from '../support/collections.js';
import { type Doctest, findDoctests } from '../syntax/doctests.js';
import type { PlacedFunction } from './callee.js';
import { filesAround } from './occurrences.js';

/** Each doctest is a crate of its own. */
export function scopeOfDoctest({ crate }: Scope, { source, edition }: Doctest): Scope {
  return new Crate(crate.loader, source, 'doctest', edition ?? crate.edition, crate.pkg).root;
}

/** The files in which a run looks for the uses of a crate's functions. */
export class Sight {
  /** @param crates all the crates of the run */
  constructor(private readonly crates: () => Crate[]) {}

  /** The files that can use a function. Namesakes get the same list, so that one search serves them all. */
  filesFor({ item, place }: PlacedFunction, isExported: boolean): Scope[] {
    const { crate } = place.scope;
    if (!isExported) return filesAround(crate);
    const { files, byName } = this.wider(crate);
    const doctestsIn = (file: Scope): Scope[] =>
      file.source.raw.includes(item.name)
        ? findDoctests(file.source, item.name).map((doctest) => scopeOfDoctest(file, doctest))
        : [];
    return cached(byName, item.name, () => [...files, ...files.flatMap(doctestsIn)]);
  }

  private readonly wider = memoize((crate: Crate) => ({
    files: unique([...filesAround(crate), ...this.crates().flatMap((one) => moduleTreeOf(one).files)]),
    byName: new Map<string, Scope[]>(),
  }));
}
