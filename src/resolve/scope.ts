import path from 'node:path';
import type { Item } from '../syntax/items/outline.js';
import type { Source } from '../syntax/source.js';
import { FILE_GROUP } from '../syntax/lex/tokens.js';
import type { Edition } from '../workspace/manifest/edition.js';
import type { Package } from '../workspace/manifest/manifest.js';

/** What a crate needs from the rest of the world. */
export interface Loader {
  source(file: string): Source | undefined;
  /** The crates that an extern name may stand for; undefined for one that is not on disk. */
  externs(crate: Crate, name: string): (Crate | undefined)[];
  declaresExtern(crate: Crate, name: string): boolean;
  /** Whether `cargo fetch` would make the source behind an extern name readable. */
  isUnfetched(crate: Crate, name: string): boolean;
  /**
   * The crates that can name this one's items from outside: its package's other targets, and all crates of the packages
   * in its workspace or in the run that depend on it, directly or through one another. Only a library has any.
   */
  dependents(crate: Crate): Crate[];
  /** The crates that can share files with this one or call it: those of its package, and of any that shares its files. */
  siblings(crate: Crate): Crate[];
  /** The files among its own that no module tree reaches. */
  strays(crate: Crate): Source[];
}

/** A `fragment` is a file whose place in its package is unknown; `loose` code has no package at all. */
export type CrateKind = 'library' | 'program' | 'doctest' | 'fragment' | 'loose';

export class Crate {
  readonly root: Scope;

  constructor(
    readonly loader: Loader,
    source: Source,
    readonly kind: CrateKind,
    readonly edition: Edition,
    readonly pkg: Package | undefined,
  ) {
    const directory = path.dirname(source.path);
    this.root = {
      crate: this,
      source,
      group: FILE_GROUP,
      isModule: true,
      parent: undefined,
      declaration: undefined,
      moduleDirectory: directory,
      pathDirectory: directory,
    };
  }
}

/** A module or a block. An `include!`d file is a block whose names its includer sees too. */
export interface Scope {
  crate: Crate;
  source: Source;
  group: number;
  isModule: boolean;
  parent: Scope | undefined;
  /** The `mod` or `include!` in the parent. */
  declaration: Item | undefined;
  /** Where `mod x;` looks for its file, and what a `#[path]` is relative to. */
  moduleDirectory: string;
  pathDirectory: string;
}

export function moduleOf(scope: Scope): Scope {
  return scope.isModule || !scope.parent ? scope : moduleOf(scope.parent);
}

export function isWithin(scope: Scope | undefined, outer: Scope): boolean {
  return scope !== undefined && (scope === outer || isWithin(scope.parent, outer));
}

export function blockIn(parent: Scope, group: number): Scope {
  const { crate, source, moduleDirectory, pathDirectory } = parent;
  return { crate, source, group, isModule: false, parent, declaration: undefined, moduleDirectory, pathDirectory };
}
