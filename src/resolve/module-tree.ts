import path from 'node:path';
import { memoize } from '../support/collections.js';
import { isInside } from '../support/paths.js';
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
  /** Whether some module could not be read, so that what it uses is unknown. */
  hasGaps: boolean;
}

const MAY_LOAD = /mod\s+(\S+\s*;|\S*\s*\/[/*])|mod\/|include\s*!/;

const declarationsIn = memoize((scope: Scope): Item[] => {
  const { source, group } = scope;
  // Most files load no other, and this spares them the lexer.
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
      // In a package, a module file that does not exist is one that no build uses.
      if (scopes.length === 0 && (!crate.pkg || filesOf(scope, declaration).some(({ file }) => isFile(file))))
        tree.hasGaps = true;
    }
  }
  return tree;
});

/** Follows only the modules whose folders lead to `source`, which finds nearly every file for a few reads. */
export function findByConvention(scope: Scope, source: Source): Scope | undefined {
  if (scope.source === source) return scope;
  const folder = path.dirname(source.path);
  const leadsThere = (declaration: Item): boolean => {
    if (!loadsFile(declaration)) return true;
    return filesOf(scope, declaration).some(
      ({ file, directory }) => file === source.path || isInside(directory, folder),
    );
  };
  for (const declaration of declarationsIn(scope)) {
    for (const child of leadsThere(declaration) ? scopesOf(scope, declaration) : []) {
      const found = findByConvention(child, source);
      if (found) return found;
    }
  }
  return undefined;
}

/** Of a file that a crate loads twice, the first scope. */
export const filesBySource = memoize(
  (crate: Crate): Map<Source, Scope> =>
    new Map(
      moduleTreeOf(crate)
        .files.map((scope) => [scope.source, scope] as const)
        .reverse(),
    ),
);

export function findAnywhere(crate: Crate, source: Source): Scope | undefined {
  return filesBySource(crate).get(source);
}

/** A test on raw text: may the file load another by a path that leads upwards? */
export function mayLoadFileAbove(text: string): boolean {
  return text.includes('"../') && /(\bpath\s*=|\binclude\s*!\s*\()\s*r?#*"\.\.\//.test(text);
}
