import path from 'node:path';
import type { Item } from '../syntax/items/outline.js';
import type { Source } from '../syntax/source.js';
import { FILE_GROUP } from '../syntax/lex/tokens.js';
import type { DependencyGraph } from '../workspace/dependencies/graph.js';
import type { Edition } from '../workspace/manifest/edition.js';
import type { Package } from '../workspace/manifest/manifest.js';

/** How a crate reaches files and other crates. `CrateDatabase` implements it. */
export interface CrateLoader {
  source(file: string): Source | undefined;
  /**
   * The crates that the name of a dependency may refer to. An entry is undefined if that crate's source is not on disk.
   */
  externs(crate: Crate, name: string): (Crate | undefined)[];
  declaresExtern(crate: Crate, name: string): boolean;
  /** Whether the source of the dependency `name` is missing, and `cargo fetch` would download it. */
  isUnfetched(crate: Crate, name: string): boolean;
  /**
   * The crates that can use this library: the other targets of its package, and every crate of the packages in the
   * workspace that depend on it, directly or indirectly. Empty for a crate that is not a library.
   */
  dependents(crate: Crate): Crate[];
  /** The graph of the packages that may depend on this crate. Undefined if no other package can. */
  dependencyGraph(crate: Crate): DependencyGraph | undefined;
  cratesOf(pkg: Package): Crate[];
  /** The crates of a package, and those of the packages that share source files with it. */
  cratesSharingFilesWith(pkg: Package): Crate[];
  /**
   * This crate, the other crates of its package, and those of the packages that share source files with it through
   * `#[path]` or `include!`.
   */
  siblings(crate: Crate): Crate[];
  /** The `.rs` files in this crate's folder that no `mod` or `include!` leads to. A macro may still load them. */
  unreachedFiles(crate: Crate): Source[];
}

/**
 * - `program`: a binary, a test, an example, a benchmark or a build script.
 * - `fragment`: a file of a package that no `mod` leads to, so its module path is unknown.
 * - `loose`: code that belongs to no package.
 */
export type CrateKind = 'library' | 'program' | 'doctest' | 'fragment' | 'loose';

export class Crate {
  readonly root: Scope;

  constructor(
    readonly loader: CrateLoader,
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

/** A module or a block. A file loaded by `include!` is a block whose names are also visible in the including scope. */
export interface Scope {
  crate: Crate;
  source: Source;
  /** The token of its opening brace, or `FILE_GROUP` for a whole file. */
  group: number;
  isModule: boolean;
  parent: Scope | undefined;
  /** The `mod` or `include!` in the parent. */
  declaration: Item | undefined;
  /** The folder in which `mod x;` looks for its file. */
  moduleDirectory: string;
  /** The folder that a `#[path]` attribute is relative to. */
  pathDirectory: string;
}

/** An item, with the scope that it is declared in. */
export interface ScopedItem {
  item: Item;
  scope: Scope;
}

export function moduleOf(scope: Scope): Scope {
  return scope.isModule || !scope.parent ? scope : moduleOf(scope.parent);
}

export function isWithin(scope: Scope | undefined, outer: Scope): boolean {
  return scope !== undefined && (scope === outer || isWithin(scope.parent, outer));
}

/** The innermost scope that contains both; undefined if they are in different crates. */
export function commonAncestor(one: Scope | undefined, other: Scope): Scope | undefined {
  return !one || isWithin(other, one) ? one : commonAncestor(one.parent, other);
}

export function blockIn(parent: Scope, group: number): Scope {
  const { crate, source, moduleDirectory, pathDirectory } = parent;
  return { crate, source, group, isModule: false, parent, declaration: undefined, moduleDirectory, pathDirectory };
}
