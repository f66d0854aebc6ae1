import path from 'node:path';
import { unique } from '../support/collections.js';
import { ancestors, isInside } from '../support/paths.js';
import { outerAttributes } from '../syntax/items/attributes.js';
import { frontmatterOf } from '../syntax/lex/preamble.js';
import type { Source } from '../syntax/source.js';
import { DEFAULT_EDITION, type Edition } from '../workspace/manifest/edition.js';
import type { Package } from '../workspace/manifest/manifest.js';
import { targetsOf } from '../workspace/manifest/targets.js';
import { findAnywhere, findByConvention, moduleTreeOf } from './module-tree.js';
import type { Program } from './program.js';
import { Crate, type Scope } from './scope.js';

/** A file's scope in each crate that has it as a module, the oldest edition first. */
export type FileScopes = [Scope, ...Scope[]];

function homesOf(scopes: readonly Scope[], alone: () => Crate): FileScopes {
  const [first = alone().root, ...others] = unique(scopes).sort((a, b) => a.crate.edition - b.crate.edition);
  return [first, ...others];
}

export function scopesInPackage(program: Program, source: Source, pkg: Package): FileScopes {
  // A package cannot build a file with frontmatter, while it passes over a `#!` line.
  const script = frontmatterOf(source.raw) === undefined ? undefined : program.scriptCrate(source);
  if (script) return [script.root];
  const beside = targetsOf(pkg).filter(({ root }) => isInside(path.dirname(root), source.path));
  // No crate has another's root as a module, short of a `#[path]`.
  const own = beside.filter(({ root }) => root === source.path);
  const near = (own.length > 0 ? own : beside).flatMap((target) => {
    const crate = program.crateOf(pkg, target);
    return (crate && findByConvention(crate.root, source)) ?? [];
  });
  const hasOneEdition = targetsOf(pkg).every(({ edition }) => edition === pkg.edition);
  const shared = program.scopesIn(program.packagesLoadingAbove).get(source) ?? [];
  const far =
    near.length > 0 && hasOneEdition ? [] : program.cratesOf(pkg).flatMap((crate) => findAnywhere(crate, source) ?? []);
  // With `#[path]`, one crate can load a file several times, and its names may mean something else each time.
  const again = [...near, ...far]
    .filter(({ declaration }) => declaration && outerAttributes(declaration).some(({ name }) => name === 'path'))
    .flatMap(({ crate }) => moduleTreeOf(crate).files.filter((scope) => scope.source === source));
  const found = [...near, ...shared, ...far, ...again, ...program.scopesInScripts(source)];
  return homesOf(found, () => new Crate(program, source, 'fragment', pkg.edition, pkg));
}

/** For a file outside any package: as a script, in a crate that reaches out to it, under a lib.rs or main.rs, or alone. */
export function scopesOutsidePackage(
  program: Program,
  source: Source,
  packages: readonly Package[],
  edition: Edition = DEFAULT_EDITION,
): FileScopes {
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
  return homesOf(found, () => new Crate(program, source, 'loose', edition, undefined));
}
