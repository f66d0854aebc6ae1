// The names by which a function is recognised in another revision.
import path from 'node:path';
import { conditionsAround } from '../../resolve/conditions.js';
import { definitionsAt } from '../../resolve/definitions.js';
import { type EnclosingContext, enclosureOf, fileOf, isInMacroDefinition } from '../../resolve/enclosure.js';
import { moduleTreeOf } from '../../resolve/module-tree.js';
import type { Scope } from '../../resolve/scope.js';
import { shortestStdPath } from '../../resolve/std.js';
import type { RpitFunction } from '../../scan/rpit-function.js';
import { memoize, unique } from '../../support/collections.js';
import { type Item, itemAt, itemsIn } from '../../syntax/items/outline.js';
import { childrenOf, type Header, type PathType, type Type } from '../../syntax/signature/ast.js';
import { headerOf } from '../../syntax/signature/header.js';
import { isCallableDownstream, isExported } from '../../uses/exports.js';
import { callsOfMacro } from '../../uses/macro-calls.js';
import { occurrencesIn } from '../../uses/occurrences.js';
import { itemsNamedBy, type PublicPaths } from './public-paths.js';

/** A function under one of its paths. */
export interface FunctionAtPath {
  fn: RpitFunction;
  path: string;
  /** The paths to try if the other revision has nothing at `path`, because the function may have moved. */
  fallbackPaths: () => string[];
}

function definedName(scope: Scope, type: PathType): string {
  const [found] = definitionsAt(scope, type);
  if (found?.kind === 'item') return found.item.name;
  if (found?.kind === 'std') return shortestStdPath(found.path);
  const isImported = type.segments.length === 1 && found?.kind === 'unknown';
  const imported = isImported ? found.via.at(-1)?.import.path.names.at(-1) : undefined;
  return imported ?? type.segments.at(-1)?.name ?? '';
}

/** A type as text that stays the same when a lifetime, an import or a generic parameter of `header` is renamed. */
function typeText(scope: Scope, header: Header, type: Type): string {
  const children = childrenOf(type).map((child) => typeText(scope, header, child));
  const inner = children.length > 0 ? `<${children.join()}>` : '';
  if (type.kind !== 'path') return `${type.kind}${'isMutable' in type && type.isMutable ? ' mut' : ''}${inner}`;
  const isParameter = header.generics.params.some(({ name }) => name === type.segments[0]?.name);
  return isParameter ? 'T' : definedName(scope, type) + inner;
}

/** The type of a function's impl as text, which distinguishes `impl S<u8>` from `impl S<u16>`. */
export const selfTypeText = memoize(({ enclosure, outer }: RpitFunction): string =>
  outer?.type ? typeText(enclosure.scope, outer, outer.type) : '',
);

function traitText({ enclosure, outer }: RpitFunction): string {
  return outer?.trait ? ` as ${typeText(enclosure.scope, outer, outer.trait)}` : '';
}

function headerText({ tokens, first, body, last }: Item): string {
  return tokens.text.slice(tokens.start(first), tokens.start(body ?? last));
}

/** A function's header and that of its impl or trait, as they are written. */
export function signatureText({ item, container, isInTrait }: RpitFunction): string {
  return JSON.stringify([container && headerText(container), headerText(item), isInTrait]);
}

export const conditionsOf = memoize(({ enclosure, item }: RpitFunction): string[] => conditionsAround(enclosure, item));

function pathsOfType(scope: Scope, impl: Header, { byItem }: PublicPaths): string[] {
  return itemsNamedBy(scope, impl.type).flatMap((item) => byItem.get(item) ?? []);
}

function isPublicTrait(scope: Scope, trait: PathType): boolean {
  return definitionsAt(scope, trait).some((found) => found.kind !== 'item' || isExported(found.scope, found.item));
}

/**
 * The public paths of the type or trait that a method belongs to. If downstream crates can obtain a value of the type
 * but cannot name it, the type's own name is used instead.
 */
function ownerPathsOf(fn: RpitFunction, paths: PublicPaths): string[] {
  const { container, outer, enclosure } = fn;
  const { scope } = enclosure;
  if (container?.kind === 'trait') return paths.byItem.get(container) ?? [];
  if (!outer?.type) return [];
  const named = pathsOfType(scope, outer, paths);
  if (outer.trait && !isPublicTrait(scope, outer.trait)) return [];
  if (named.length > 0 || scope.crate !== paths.library) return named;
  const isPublic = outer.trait
    ? itemsNamedBy(scope, outer.type).every(({ visibility }) => visibility === 'public')
    : isCallableDownstream(scope, fn.item, container);
  return isPublic ? [selfTypeText(fn)] : [];
}

/** The paths of the types that inherit a trait's default method, because their impl does not define it. */
function inheritorsOf({ container: trait, item: method, enclosure }: RpitFunction, paths: PublicPaths): string[] {
  const mentions = occurrencesIn(moduleTreeOf(enclosure.scope.crate).files, trait?.name ?? '');
  return mentions.flatMap(({ source: { tokens }, token, enclosure: { scope } }) => {
    const impl = itemAt(tokens, token);
    const header = impl?.kind === 'impl' ? headerOf(impl) : undefined;
    if (impl?.body === undefined || !header || !itemsNamedBy(scope, header.trait).some((one) => one === trait))
      return [];
    return itemsIn(tokens, impl.body).some(({ name }) => name === method.name) ? [] : pathsOfType(scope, header, paths);
  });
}

/** The paths of a function in a macro's definition: one in each public module that calls the macro. */
function pathsThroughMacro({ item, enclosure }: RpitFunction, macro: Item, { byModule }: PublicPaths): string[] {
  const modules = callsOfMacro(enclosure.scope, macro).calls.flatMap(
    (call) => byModule.get(call.enclosure.scope) ?? [],
  );
  // If no public module calls the macro, it may be exported, or its function re-exported by name. We then use the
  // macro's name in place of a module path.
  return (modules.length > 0 ? unique(modules) : [`${macro.name}!`]).map((module) => `${module}::${item.name}`);
}

function freeFunctionPaths(fn: RpitFunction, paths: PublicPaths): string[] {
  const { item, enclosure } = fn;
  const known = paths.byItem.get(item);
  if (known || enclosure.scope.crate !== paths.library) return known ?? [];
  if (enclosure.container?.kind === 'macro-rules') return pathsThroughMacro(fn, enclosure.container, paths);
  // No public path was found, but a macro may re-export the function, so identify it by its name alone.
  return isInMacroDefinition(enclosure) || isExported(enclosure.scope, item) ? [item.name] : [];
}

/** A function under each path by which the users of a library can call it. */
export function publicNamesOf(fn: RpitFunction, paths: PublicPaths): FunctionAtPath[] {
  const { item, container, isInTrait, enclosure } = fn;
  if (enclosure.scope.crate.kind !== 'library' || (!isInTrait && item.visibility !== 'public')) return [];
  if (conditionsOf(fn).includes('cfg(test)')) return [];
  if (!container) return freeFunctionPaths(fn, paths).map((own) => ({ fn, path: own, fallbackPaths: () => [] }));
  return ownerPathsOf(fn, paths).map((owner) => ({
    fn,
    path: `${owner}${traitText(fn)}::${item.name}`,
    // `value.method()` still compiles after the method has moved into a trait, or out of one.
    fallbackPaths: () =>
      (container.kind === 'trait' ? inheritorsOf(fn, paths) : [owner]).map((type) => `${type}::${item.name}`),
  }));
}

/** The names of the modules, types and functions around a place, outermost first. */
function namesAround(enclosure: EnclosingContext | undefined): string[] {
  if (!enclosure) return [];
  const { scope, parent, owner } = enclosure;
  if (parent) return [...namesAround(parent), ...(owner?.name ? [owner.name] : [])];
  return scope.parent && scope.declaration
    ? [...namesAround(enclosureOf(fileOf(scope.parent), scope.declaration.keyword)), scope.declaration.name]
    : [];
}

/**
 * Identifies a private function by the path of its definition. The fallback path finds a function that has moved, if
 * its name and its argument types are unchanged.
 */
export function privateNameOf(fn: RpitFunction): FunctionAtPath {
  const { item, enclosure, scanned, header } = fn;
  const { crate } = scanned.host;
  const target =
    crate.kind === 'library' ? 'lib' : path.relative(crate.pkg?.manifest.directory ?? '', crate.root.source.path);
  const host = scanned.host === scanned.scope ? [] : [...namesAround(enclosureOf(scanned.host, 0)), 'doctest'];
  const name = `${selfTypeText(fn)}${traitText(fn)}::${item.name}`;
  const argumentTypes = (): string[] => header.arguments.map(({ type }) => typeText(enclosure.scope, header, type));
  return {
    fn,
    path: JSON.stringify([target, ...host, ...namesAround(enclosure), name]),
    fallbackPaths: () => [JSON.stringify([crate.kind, host.length > 0, name, ...argumentTypes()])],
  };
}
