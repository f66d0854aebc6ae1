import { append, groupBy, memoize, unique } from '../support/collections.js';
import { ancestors } from '../support/paths.js';
import type { Item } from '../syntax/items/outline.js';
import type { Source } from '../syntax/source.js';
import { FILE_GROUP } from '../syntax/lex/tokens.js';
import { isFile } from '../workspace/files/disk.js';
import { membersOf } from './members.js';
import { filesOf, loadsFile, opensScope, scopesOf } from './module-scopes.js';
import type { Crate, Scope } from './scope.js';

export interface ModuleTree {
  /** The scope of each file of the crate. */
  files: Scope[];
  /** Whether a module's file could not be read. Then the crate may have uses that we cannot see. */
  hasGaps: boolean;
}

/** Matches `mod name;`, also with comments inside it, and `include!`. */
const MAY_LOAD = /mod\s+(\S+\s*;|\S*\s*\/[/*])|mod\/|include\s*!/;

const declarationsIn = memoize((scope: Scope): Item[] => {
  const { source, group } = scope;
  // Most files load no other file, and need not be lexed to find that out.
  if (group === FILE_GROUP && !MAY_LOAD.test(source.code)) return [];
  return membersOf(scope).filter(opensScope);
});

export const moduleTreeOf = memoize((crate: Crate): ModuleTree => {
  const tree: ModuleTree = { files: [], hasGaps: false };
  const pending = [crate.root];
  for (const scope of pending) {
    if (scope.group === FILE_GROUP) tree.files.push(scope);
    for (const declaration of declarationsIn(scope)) {
      const scopes = scopesOf(scope, declaration);
      pending.push(...scopes);
      // If the module's file does not exist, a package that builds must have the module disabled, so no code is missed.
      if (scopes.length === 0 && (!crate.pkg || filesOf(scope, declaration).some(({ file }) => isFile(file))))
        tree.hasGaps = true;
    }
  }
  return tree;
});

interface ChildModules {
  /** The modules with a body, such as `mod tests { .. }`. */
  inline: Item[];
  /** Each `mod x;` and `include!`, keyed by every file that it may load and by the folder of that file's submodules. */
  byPath: Map<string, Item[]>;
}

const childModulesOf = memoize((scope: Scope): ChildModules => {
  const children: ChildModules = { inline: [], byPath: new Map() };
  for (const declaration of declarationsIn(scope)) {
    if (!loadsFile(declaration)) children.inline.push(declaration);
    else
      for (const { file, directory } of filesOf(scope, declaration))
        for (const key of [file, directory]) append(children.byPath, key, declaration);
  }
  return children;
});

/**
 * Finds the scope of a file by following only the modules whose folders contain it. This reads a few files instead of
 * the whole crate. It misses a file that `#[path]` or `include!` loads from a module in another folder.
 */
export function findByConvention(scope: Scope, source: Source): Scope | undefined {
  if (scope.source === source) return scope;
  const { inline, byPath } = childModulesOf(scope);
  const onTheWay = [...ancestors(source.path)].flatMap((above) => byPath.get(above) ?? []);
  for (const declaration of unique([...inline, ...onTheWay]).sort((a, b) => a.keyword - b.keyword)) {
    for (const child of scopesOf(scope, declaration)) {
      const found = findByConvention(child, source);
      if (found) return found;
    }
  }
  return undefined;
}

/** The scopes of each file of a crate. A file has several if `#[path]` loads it more than once. */
export const scopesBySource = memoize((crate: Crate): Map<Source, Scope[]> =>
  groupBy(moduleTreeOf(crate).files, ({ source }) => source),
);

/** Finds the scope of a file by reading the whole module tree. Of several, it returns the first. */
export function findAnywhere(crate: Crate, source: Source): Scope | undefined {
  return scopesBySource(crate).get(source)?.[0];
}

/** For each file of some crates, its scope in every one of them that loads it. */
export function scopesByFile(crates: readonly Crate[]): Map<Source, Scope[]> {
  const firstScopes = crates.flatMap((crate) => [...scopesBySource(crate).values()].flatMap(([first]) => first ?? []));
  return groupBy(firstScopes, ({ source }) => source);
}

/** A quick test on raw text: may the file have a `#[path = "../.."]` or an `include!("../..")`? */
export function mayLoadFileAbove(text: string): boolean {
  return text.includes('"../') && /(\bpath\s*=|\binclude\s*!\s*\()\s*r?#*"\.\.\//.test(text);
}
