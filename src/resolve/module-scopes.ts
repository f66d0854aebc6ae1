import path from 'node:path';
import { cached, memoize } from '../support/collections.js';
import { entryIn } from '../support/paths.js';
import { outerAttributes, valueOf } from '../syntax/items/attributes.js';
import { includedPath } from '../syntax/items/includes.js';
import { firstTokenIn } from '../syntax/items/neighbours.js';
import type { Item } from '../syntax/items/outline.js';
import type { Source } from '../syntax/source.js';
import { FILE_GROUP } from '../syntax/lex/tokens.js';
import type { Scope } from './scope.js';

export function isInclude(item: Item): boolean {
  return item.kind === 'macro-call' && item.name === 'include';
}

/** Whether the item is a `mod` or an `include!`, and so has scopes of its own. */
export function opensScope(item: Item): boolean {
  return item.kind === 'mod' || isInclude(item);
}

/** Whether the item takes its contents from another file. */
export function loadsFile(item: Item): boolean {
  return isInclude(item) || (item.kind === 'mod' && item.body === undefined);
}

function pathAttributes(item: Item): { paths: string[]; isCertain: boolean } {
  const attributes = outerAttributes(item).filter(({ name }) => name === 'path');
  return {
    paths: attributes.map(valueOf).filter((value) => value !== undefined),
    isCertain: attributes.some((attribute) => !attribute.isConditional),
  };
}

interface ModuleFile {
  file: string;
  directory: string;
  /**
   * Skip this file if the file named here exists. For `x/mod.rs` that is `x.rs`: rustc rejects a module that has both.
   */
  unlessFound?: string;
}

/** The files that a `mod x;` or `include!` may load, each with the directory of its own child modules. */
export function filesOf(scope: Scope, item: Item): ModuleFile[] {
  const beside = (file: string): ModuleFile => ({ file, directory: path.dirname(file) });
  if (isInclude(item)) {
    const file = includedPath(scope.source, firstTokenIn(item.body ?? 0), scope.crate.pkg?.manifest.directory);
    return file === undefined ? [] : [beside(file)];
  }
  const { paths, isCertain } = pathAttributes(item);
  const directory = entryIn(scope.moduleDirectory, item.name);
  const conventional = isCertain
    ? []
    : [
        { file: `${directory}.rs`, directory },
        { file: entryIn(directory, 'mod.rs'), directory, unlessFound: `${directory}.rs` },
      ];
  return [...paths.map((relative) => beside(path.resolve(scope.pathDirectory, relative))), ...conventional];
}

const children = memoize<Scope, Map<Item, Scope[]>>(() => new Map());

/**
 * The scopes that a `mod` or `include!` opens. Usually one; several if `cfg_attr` chooses the file; none if it is
 * missing.
 */
export function scopesOf(parent: Scope, declaration: Item): Scope[] {
  return cached(children(parent), declaration, () => {
    const open = (source: Source, group: number, moduleDirectory: string, pathDirectory: string): Scope => ({
      crate: parent.crate,
      source,
      group,
      isModule: declaration.kind === 'mod',
      parent,
      declaration,
      moduleDirectory,
      pathDirectory,
    });
    if (!loadsFile(declaration)) {
      const [relative] = pathAttributes(declaration).paths;
      const directory =
        relative === undefined
          ? entryIn(parent.moduleDirectory, declaration.name)
          : path.resolve(parent.pathDirectory, relative);
      return [open(parent.source, declaration.body ?? FILE_GROUP, directory, directory)];
    }
    const isAbove = (source: Source, scope: Scope | undefined): boolean =>
      scope !== undefined && (scope.source === source || isAbove(source, scope.parent));
    return filesOf(parent, declaration).flatMap(({ file, directory, unlessFound }) => {
      const { loader } = parent.crate;
      const source = unlessFound !== undefined && loader.source(unlessFound) ? undefined : loader.source(file);
      return source && !isAbove(source, parent) ? [open(source, FILE_GROUP, directory, path.dirname(file))] : [];
    });
  });
}
