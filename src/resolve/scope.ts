import path from 'node:path';
import { conditionOf, outerAttributes, valueOf } from '../syntax/attributes.js';
import { type Item, itemAt, itemsIn } from '../syntax/outline.js';
import type { Source } from '../syntax/source.js';
import { FILE_GROUP, Kind, type Tokens } from '../syntax/tokens.js';
import { cached, memoize } from '../workspace/collections.js';
import { entryIn } from '../workspace/disk.js';
import type { Edition } from '../workspace/edition.js';
import type { Package } from '../workspace/manifest.js';

/** What a crate needs from the rest of the world. */
export interface Loader {
  source(file: string): Source | undefined;
  /** The crates that an extern name may stand for; undefined for one that is not on disk. */
  externs(crate: Crate, name: string): (Crate | undefined)[];
  declaresExtern(crate: Crate, name: string): boolean;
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

/** Macros that take tokens as data. */
export const DATA_MACROS = new Set([
  'stringify',
  'quote',
  'quote_spanned',
  'parse_quote',
  'parse_quote_spanned',
  'format_ident',
]);

/** Whether braces in a macro call are a branch of `cfg_if!` or its like, whose items belong to the scope outside. */
export function isBranch(tokens: Tokens, brace: number, macro: string): boolean {
  if (tokens.kind(brace) !== Kind.OpenBrace) return false;
  const before = tokens.kind(brace - 1);
  return (
    before === Kind.CloseBracket ||
    tokens.is(brace - 1, 'else') ||
    (before === Kind.FatArrow && macro.startsWith('cfg_'))
  );
}

function collectMembers(tokens: Tokens, group: number, macro: string | undefined, members: Item[]): Item[] {
  const items = itemsIn(tokens, group);
  for (const item of items) {
    members.push(item);
    if (item.body === undefined) continue;
    if (item.kind === 'macro-call' && !DATA_MACROS.has(item.name))
      collectMembers(tokens, item.body, item.name, members);
    else if (item.kind === 'repetition' || item.kind === 'extern-block')
      collectMembers(tokens, item.body, macro, members);
  }
  if (macro === undefined) return members;
  const bodies = new Set(items.map((item) => item.body));
  for (let at = group + 1; at < tokens.closer(group); at = tokens.next(at)) {
    if (isBranch(tokens, at, macro) && !bodies.has(at)) collectMembers(tokens, at, macro, members);
  }
  return members;
}

/** The items of a scope, with those that macro calls in it spell out. */
export const membersOf = memoize(({ source, group }: Scope): Item[] =>
  collectMembers(source.tokens, group, undefined, []),
);

/** Whether a member of a scope may not be there, being under a `cfg` or inside a macro call. */
export function isConditional(scope: Scope, member: Item): boolean {
  const { tokens } = member;
  for (let group = tokens.group(member.keyword); group !== scope.group; group = tokens.group(group)) {
    if (itemAt(tokens, group)?.kind === 'macro-call') return true;
  }
  return conditionOf(member) !== '';
}

export function moduleOf(scope: Scope): Scope {
  return scope.isModule || !scope.parent ? scope : moduleOf(scope.parent);
}

export function isWithin(scope: Scope | undefined, outer: Scope): boolean {
  return scope !== undefined && (scope === outer || isWithin(scope.parent, outer));
}

export function isInclude(item: Item): boolean {
  return item.kind === 'macro-call' && item.name === 'include';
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

/** The files that a `mod x;` or `include!` may load, each with the directory of its own child modules. */
export function filesOf(scope: Scope, item: Item): { file: string; directory: string }[] {
  const beside = (file: string): { file: string; directory: string } => ({ file, directory: path.dirname(file) });
  if (isInclude(item)) {
    const relative = item.tokens.string((item.body ?? 0) + 1);
    return relative === undefined ? [] : [beside(path.resolve(path.dirname(scope.source.path), relative))];
  }
  const { paths, isCertain } = pathAttributes(item);
  const directory = entryIn(scope.moduleDirectory, item.name);
  const conventional = isCertain
    ? []
    : [
        { file: `${directory}.rs`, directory },
        { file: entryIn(directory, 'mod.rs'), directory },
      ];
  return [...paths.map((relative) => beside(path.resolve(scope.pathDirectory, relative))), ...conventional];
}

const children = memoize<Scope, Map<Item, Scope[]>>(() => new Map());

/** The scope that a `mod` or `include!` opens: several where `cfg_attr` chooses the file, none where it is missing. */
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
    return filesOf(parent, declaration).flatMap(({ file, directory }) => {
      const source = parent.crate.loader.source(file);
      return source && !isAbove(source, parent) ? [open(source, FILE_GROUP, directory, path.dirname(file))] : [];
    });
  });
}

export function blockIn(parent: Scope, group: number): Scope {
  const { crate, source, moduleDirectory, pathDirectory } = parent;
  return { crate, source, group, isModule: false, parent, declaration: undefined, moduleDirectory, pathDirectory };
}
