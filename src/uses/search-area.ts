import { doctestsMentioning } from '../resolve/doctests.js';
import { moduleTreeOf } from '../resolve/module-tree.js';
import { Crate, type Scope } from '../resolve/scope.js';
import { cached, memoize, unique } from '../support/collections.js';
import type { DeclaredFunction } from './callee.js';
import { namesOf } from './macro-calls.js';
import { aliasesOf, filesOfSiblingCrates } from './occurrences.js';

/** Files beside a crate's own that no module tree reaches. A macro may load them, so each counts as a crate of unknown place. */
function straysAround(crate: Crate): Scope[] {
  const { loader, edition, pkg, root } = crate;
  return loader
    .strays(crate)
    .flatMap((source) => (source === root.source ? [] : [new Crate(loader, source, 'fragment', edition, pkg).root]));
}

const nearFiles = memoize((crate: Crate): Scope[] => [...filesOfSiblingCrates(crate), ...straysAround(crate)]);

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
export function filesThatCanUse({ item, enclosure, container }: DeclaredFunction): Scope[] {
  const { crate } = enclosure.scope;
  if ((container?.kind === 'trait' ? container : item).visibility !== 'public') return nearFiles(crate);
  const { files, byName } = farFiles(crate);
  const doctests = (name: string): Scope[] => files.flatMap((file) => doctestsMentioning(file, name));
  const names = namesOf({ item, enclosure });
  return cached(byName, names.join(), () =>
    unique([...files, ...names.flatMap((name) => aliasesOf(files, name)).flatMap(doctests)]),
  );
}
