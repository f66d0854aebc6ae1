// Finds the crates that a file belongs to, and its module in each of them.
import path from 'node:path';
import { groupBy, memoize, unique } from '../support/collections.js';
import { ancestors } from '../support/paths.js';
import { outerAttributes } from '../syntax/items/attributes.js';
import { frontmatterOf } from '../syntax/lex/preamble.js';
import type { Source } from '../syntax/source.js';
import { DEFAULT_EDITION, type Edition } from '../workspace/manifest/edition.js';
import type { Package } from '../workspace/manifest/manifest.js';
import { type Target, targetsOf } from '../workspace/manifest/targets.js';
import { findAnywhere, findByConvention, scopesBySource } from './module-tree.js';
import type { CrateDatabase } from './program.js';
import { Crate, type Scope } from './scope.js';

/** A file's scope in each crate that loads it. The crate of the oldest edition comes first. */
export type ScopesOfFile = [Scope, ...Scope[]];

function orStandalone(scopes: readonly Scope[], standalone: () => Crate): ScopesOfFile {
  const [first = standalone().root, ...others] = unique(scopes).sort((a, b) => a.crate.edition - b.crate.edition);
  return [first, ...others];
}

const targetTableOf = memoize((pkg: Package) => ({
  byRoot: groupBy(targetsOf(pkg), ({ root }) => root),
  folders: new Set(targetsOf(pkg).map(({ root }) => path.dirname(root))),
  haveOneEdition: targetsOf(pkg).every(({ edition }) => edition === pkg.edition),
}));

/** The targets that load a file if the package follows the usual layout. */
function likelyTargets(pkg: Package, file: string): Target[] {
  const { byRoot, folders } = targetTableOf(pkg);
  const above = new Set([...ancestors(file)].filter((folder) => folders.has(folder)));
  // Only `#[path]` can make one crate's root file a module of another crate.
  return byRoot.get(file) ?? targetsOf(pkg).filter(({ root }) => above.has(path.dirname(root)));
}

export function scopesInPackage(program: CrateDatabase, source: Source, pkg: Package): ScopesOfFile {
  // A file with frontmatter must be a script, as a package could not build it. A `#!` line alone proves nothing.
  const script = frontmatterOf(source.raw) === undefined ? undefined : program.scriptCrate(source);
  if (script) return [script.root];
  const conventional = likelyTargets(pkg, source.path).flatMap((target) => {
    const crate = program.crateOf(pkg, target);
    return (crate && findByConvention(crate.root, source)) ?? [];
  });
  const shared = program.scopesIn(program.packagesLoadingAbove).get(source) ?? [];
  const isSettled = conventional.length > 0 && targetTableOf(pkg).haveOneEdition;
  const elsewhere = isSettled ? [] : program.cratesOf(pkg).flatMap((crate) => findAnywhere(crate, source) ?? []);
  // With `#[path]`, one crate can load a file several times, and its names may mean something else each time.
  const repeated = [...conventional, ...elsewhere]
    .filter(({ declaration }) => declaration && outerAttributes(declaration).some(({ name }) => name === 'path'))
    .flatMap(({ crate }) => scopesBySource(crate).get(source) ?? []);
  const found = [...conventional, ...shared, ...elsewhere, ...repeated, ...program.scopesInScripts(source)];
  return orStandalone(found, () => new Crate(program, source, 'fragment', pkg.edition, pkg));
}

/**
 * Finds the scopes of a file that is outside any package. The file is taken to be the first of these that fits: a cargo
 * script, a module that one of `packages` or a script loads, a module of a `lib.rs` or `main.rs` in its folder or
 * above, or a crate by itself.
 */
export function scopesOutsidePackage(
  program: CrateDatabase,
  source: Source,
  packages: readonly Package[],
  edition: Edition = DEFAULT_EDITION,
): ScopesOfFile {
  const script = program.scriptCrate(source);
  if (script) return [script.root];
  const found = [...(program.scopesIn(packages).get(source) ?? []), ...program.scopesInScripts(source)];
  for (const directory of ancestors(path.dirname(source.path))) {
    if (found.length > 0) break;
    const crates = ['lib.rs', 'main.rs'].flatMap(
      (name) => program.looseCrate(path.join(directory, name), edition) ?? [],
    );
    found.push(...crates.flatMap((crate) => findAnywhere(crate, source) ?? []));
  }
  return orStandalone(found, () => new Crate(program, source, 'loose', edition, undefined));
}
