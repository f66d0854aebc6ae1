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

/** Files beside a crate's own that no module tree reaches. A macro may load them, so each counts as a crate of unknown place. */
function straysAround(crate: Crate): Scope[] {
  const { loader, edition, pkg, root } = crate;
  return loader
    .strays(crate)
    .flatMap((source) => (source === root.source ? [] : [new Crate(loader, source, 'fragment', edition, pkg).root]));
}

const nearFiles = memoize((crate: Crate): Scope[] => [...filesAround(crate), ...straysAround(crate)]);

const farFiles = memoize((crate: Crate) => {
  const dependents = crate.loader.siblings(crate).flatMap((sibling) => crate.loader.dependents(sibling));
  return {
    files: unique([...nearFiles(crate), ...unique(dependents).flatMap((one) => moduleTreeOf(one).files)]),
    byName: new Map<string, Scope[]>(),
  };
});

/**
 * The files that can use a function: its package's and, if it is public, its dependents' and all of their doctests.
 * Namesakes get the same list, so that one search serves them all.
 */
export function filesInSight({ item, place, container }: PlacedFunction): Scope[] {
  const { crate } = place.scope;
  if ((container?.kind === 'trait' ? container : item).visibility !== 'public') return nearFiles(crate);
  const { files, byName } = farFiles(crate);
  const doctestsIn = (file: Scope): Scope[] =>
    file.source.raw.includes(item.name)
      ? findDoctests(file.source, item.name).map((doctest) => scopeOfDoctest(file, doctest))
      : [];
  return cached(byName, item.name, () => [...files, ...files.flatMap(doctestsIn)]);
}
