import path from 'node:path';
import { conditionsAround } from '../resolve/conditions.js';
import { definitionsAt } from '../resolve/definitions.js';
import { fileOf, type Enclosure, enclosureOf } from '../resolve/enclosure.js';
import type { Crate, Scope } from '../resolve/scope.js';
import { shortestStdPath } from '../resolve/std.js';
import type { RpitFunction } from '../scan/rpit-function.js';
import { childrenOf, type PathType, plainName, type Type } from '../syntax/signature/ast.js';
import type { Item } from '../syntax/items/outline.js';
import { isCallableDownstream, isExported } from '../uses/exports.js';
import { publicPathsIn } from './public-paths.js';

/** What a function is known by in two revisions. */
export interface Identity {
  /** Its public paths. Empty if other crates cannot call it. */
  publicKeys: string[];
  /** Its crate and the modules, types and functions around it, with its name. */
  privateKey: string;
  /** The same without the modules and the crate's file, for a function that has moved. */
  looseKey: string;
  /** Its argument types, without lifetimes and without the names of parameters: as they are defined, then as written. */
  argumentTypes: [string, string];
  conditions: string;
}

function nameOfType(scope: Scope, type: PathType): string {
  const [found] = definitionsAt(scope, type);
  const written = found?.via.at(-1)?.import.path.names.at(-1);
  if (found?.kind === 'item') return found.item.name;
  if (found?.kind === 'std') return shortestStdPath(found.path);
  return (
    (type.segments.length === 1 && found?.kind === 'unknown' ? written : undefined) ?? type.segments.at(-1)?.name ?? ''
  );
}

/** A type as text that renaming a lifetime, a parameter or an import leaves as it is; with `isAsWritten`, renaming a type behind a re-export instead. */
function typeText(fn: RpitFunction, type: Type, isAsWritten = false): string {
  const { enclosure, header, outer, container } = fn;
  const inner = (): string =>
    childrenOf(type)
      .map((child) => typeText(fn, child, isAsWritten))
      .join();
  if (type.kind === 'parenthesized') return inner();
  if (type.kind === 'impl') return 'T';
  const length = /;\s*(\d+)\s*\]$/.exec(enclosure.scope.source.code.slice(type.start, type.end))?.[1];
  if (type.kind === 'tuple' && length) return `[${inner()}; ${length}]`;
  if (type.kind !== 'path')
    return `${type.kind}${'isMutable' in type && type.isMutable ? ' mut' : ''}${type.kind === 'macro' ? type.name : ''}(${inner()})`;
  const [first, ...rest] = type.segments.map(({ name }) => name);
  if (!isAsWritten && plainName(type) === 'Self' && container?.kind === 'impl' && outer?.type)
    return typeText({ ...fn, container: undefined }, outer.type);
  const isParameter =
    first === 'Self' || [header, outer].some((one) => one?.generics.params.some(({ name }) => name === first));
  if (isParameter) return ['T', ...rest].join('::');
  return `${isAsWritten ? [first, ...rest].join('::') : nameOfType(enclosure.scope, type)}(${inner()})`;
}

/** The paths of the type or trait that a method belongs to. A type that can be had but not named goes by its own name. */
function ownerPathsOf(fn: RpitFunction, paths: ReadonlyMap<Item, string[]>): string[] {
  const { container, outer, enclosure } = fn;
  if (container?.kind === 'trait') return paths.get(container) ?? [];
  if (!outer?.type) return [];
  const items =
    outer.type.kind === 'path'
      ? definitionsAt(enclosure.scope, outer.type).flatMap((found) => (found.kind === 'item' ? [found.item] : []))
      : [];
  const named = items.flatMap((item) => paths.get(item) ?? []);
  const isPublic = outer.trait
    ? isPublicTrait(enclosure.scope, outer.trait) &&
      (named.length > 0 || items.every(({ visibility }) => visibility === 'public'))
    : isCallableDownstream(enclosure.scope, fn.item, container);
  const trait = outer.trait ? ` as ${typeText(fn, outer.trait)}` : '';
  return isPublic ? (named.length > 0 ? named : [typeText(fn, outer.type)]).map((owner) => owner + trait) : [];
}

function isPublicTrait(scope: Scope, trait: PathType): boolean {
  return definitionsAt(scope, trait).some((found) => found.kind !== 'item' || isExported(found.scope, found.item));
}

/** The paths of a function in a library: its own, or one that re-exports it. */
export function publicKeysOf(fn: RpitFunction, crate: Crate): string[] {
  const { item, enclosure, container, isInTrait } = fn;
  if (crate.kind !== 'library' || (!isInTrait && item.visibility !== 'public')) return [];
  const paths = publicPathsIn(crate);
  // A macro may re-export it under a path that cannot be told.
  const keys = container
    ? ownerPathsOf(fn, paths).map((owner) => `${owner}::${item.name}`)
    : (paths.get(item) ?? (isExported(enclosure.scope, item) ? [item.name] : []));
  return crate === enclosure.scope.crate ? keys : keys.filter((key) => key.startsWith('crate::'));
}

function namesAround(enclosure: Enclosure | undefined): string[] {
  if (!enclosure) return [];
  const { scope, parent, owner } = enclosure;
  if (parent) return [...namesAround(parent), ...(owner?.name ? [owner.name] : [])];
  return scope.parent && scope.declaration
    ? [...namesAround(enclosureOf(fileOf(scope.parent), scope.declaration.keyword)), scope.declaration.name]
    : [];
}

export function identityOf(fn: RpitFunction): Identity {
  const { item, enclosure, scanned, header, outer } = fn;
  const { crate } = scanned.host;
  const target =
    crate.kind === 'library' ? 'lib' : path.relative(crate.pkg?.manifest.directory ?? '', crate.root.source.path);
  const host = scanned.host === scanned.scope ? [] : [...namesAround(enclosureOf(scanned.host, 0)), 'doctest'];
  const name = [outer?.type, outer?.trait]
    .flatMap((type) => (type ? [typeText(fn, type)] : []))
    .concat(item.name)
    .join(' ');
  const inputs = header.arguments.map(({ type }) => type);
  return {
    publicKeys: publicKeysOf(fn, enclosure.scope.crate),
    privateKey: JSON.stringify([target, ...host, ...namesAround(enclosure), name]),
    looseKey: JSON.stringify([crate.kind, host.length > 0, name]),
    argumentTypes: [
      [...(outer?.type ? [outer.type] : []), ...inputs].map((type) => typeText(fn, type)).join(';'),
      [...(outer?.type ? childrenOf(outer.type) : []), ...inputs].map((type) => typeText(fn, type, true)).join(';'),
    ],
    conditions: conditionsAround(enclosure, item).join(),
  };
}
