// A path can hide a lifetime, as `Token` does for `Token<'_>`. Where a type's definition cannot be found, the rest of
// the code may still show whether it has one.
import { definitionsAt, lifetimeCount } from '../resolve/definitions.js';
import { moduleTreeOf } from '../resolve/module-tree.js';
import { declaredIn, type Definition, PRIMITIVE, resolveImport } from '../resolve/names.js';
import { fileOf, type EnclosingContext } from '../resolve/enclosure.js';
import { moduleOf, type Scope } from '../resolve/scope.js';
import { cached, memoize } from '../support/collections.js';
import { levelFinder } from '../scan/lint-levels.js';
import type { RpitFunction } from '../scan/rpit-function.js';
import { childrenOf, type Header, pathsOf, type PathType, type Type } from '../syntax/signature/ast.js';
import { headerOf } from '../syntax/signature/header.js';
import { firstGenericArgument } from '../syntax/items/edit-points.js';
import { hasQualifier, type Item, itemAt } from '../syntax/items/outline.js';
import type { Source } from '../syntax/source.js';
import { Kind } from '../syntax/lex/tokens.js';
import { type NameOccurrence, occurrencesIn, tokensNamed } from '../uses/occurrences.js';

const hiddenLifetimeLevel = levelFinder('elided_lifetimes_in_paths', 'rust_2018_idioms');

const takesLifetime = memoize<Source, Map<string, boolean>>(() => new Map());

/**
 * Whether there is a sign that an unknown type has a lifetime: a macro declares it, or the file writes `Name<'a>`
 * somewhere.
 */
export function showsSignOfLifetime(scope: Scope, node: Type): boolean {
  if (node.kind !== 'path') return false;
  const { source } = scope;
  const { tokens } = source;
  const name = node.segments.at(-1)?.name ?? '';
  const hasLifetime = (at: number): boolean => {
    const first = firstGenericArgument(tokens, at);
    return first !== undefined && tokens.kind(first) === Kind.Lifetime;
  };
  const isMade = definitionsAt(scope, node).some((found) => found.kind === 'unknown' && found.isMadeByMacro);
  return isMade || cached(takesLifetime(source), name, () => tokensNamed(source, name).some(hasLifetime));
}

/** The paths in a type, except those inside `fn(..)` or `Fn(..)`, where lifetimes can always be elided. */
function outerPaths(type: Type): PathType[] {
  if (type.kind === 'function' || (type.kind === 'path' && type.segments.some(({ call }) => call))) return [];
  return [...(type.kind === 'path' ? [type] : []), ...childrenOf(type).flatMap(outerPaths)];
}

/** The types in an item's header where Rust forbids hidden lifetimes, such as the fields of a struct. */
function strictTypesOf(item: Item, header: Header): Type[] {
  const { generics, type, trait, fields, supertraits } = header;
  const inputs = header.arguments.map((argument) => argument.type);
  const bounds = generics.predicates.flatMap((predicate) => pathsOf(predicate.bounds));
  if (item.kind !== 'fn')
    return [...fields, ...[type, trait].filter((one) => one !== undefined), ...pathsOf(supertraits), ...bounds];
  // A function without arguments has no lifetime to elide, so its return type cannot hide one.
  return [...bounds, ...(hasQualifier(item, 'async') ? inputs : []), ...(inputs.length === 0 && type ? [type] : [])];
}

/**
 * A key that is equal for two paths only if they mean the same unknown type: its path in a dependency, or else its
 * spelling and scope.
 */
function identityOf(scope: Scope, path: PathType): string {
  const [found, other] = definitionsAt(scope, path);
  if (found?.kind === 'unknown' && found.origin && !other) return found.origin.names.join('::');
  const { source, group } = scope;
  return JSON.stringify([source.path, source.offset, group, path.segments.map(({ name }) => name)]);
}

/** The type, impl, trait or function whose header contains an occurrence, and what encloses that item. */
function declarationAround({
  source,
  token,
  enclosure,
}: NameOccurrence): { item: Item; enclosure: EnclosingContext } | undefined {
  let item = itemAt(source.tokens, token);
  for (let inner: EnclosingContext | undefined = enclosure; inner; inner = inner.parent) {
    if (item && ['adt', 'alias', 'impl', 'trait', 'fn'].includes(item.kind)) return { item, enclosure: inner };
    item = inner.owner;
  }
  return undefined;
}

/**
 * Whether the crate writes this type without a lifetime argument in a place where Rust forbids hiding one. If
 * `struct S { t: Token }` compiles, `Token` has no lifetime parameter.
 */
function isWrittenWhereHidingIsForbidden(scope: Scope, path: PathType): boolean {
  const identity = identityOf(scope, path);
  const proves = (occurrence: NameOccurrence): boolean => {
    const { item, enclosure } = declarationAround(occurrence) ?? {};
    const header = item && headerOf(item);
    if (!item || !enclosure || !header || occurrence.enclosure.macros.length > 0) return false;
    const name = item.tokens.name(occurrence.token);
    const headers = [header, enclosure.container && headerOf(enclosure.container)];
    if (headers.some((one) => one?.generics.params.some((param) => param.name === name))) return false;
    const start = item.tokens.start(occurrence.token);
    return strictTypesOf(item, header)
      .flatMap(outerPaths)
      .some((other) => {
        const last = other.segments.at(-1);
        return last?.start === start && last.lifetimes.length === 0 && identityOf(enclosure.scope, other) === identity;
      });
  };
  const name = path.segments.at(-1)?.name ?? '';
  return [[fileOf(scope)], moduleTreeOf(scope.crate).files].some((files) => occurrencesIn(files, name).some(proves));
}

/** Whether the code proves that a type of unknown definition hides no lifetime, given that it compiles. */
export function provesNoLifetime({ enclosure, item }: RpitFunction, node: Type): boolean {
  if (node.kind !== 'path' || node.segments.some(({ name }) => name.startsWith('$'))) return false;
  if (lifetimeCount(definitionsAt(enclosure.scope, node)) === 'disputed') return false;
  const level = hiddenLifetimeLevel(enclosure, item);
  return (
    PRIMITIVE.test(node.segments.at(-1)?.name ?? '') ||
    (['deny', 'forbid'].includes(level?.level ?? '') &&
      !level?.setBy?.attribute.isConditional &&
      enclosure.scope.crate.kind !== 'doctest') ||
    isWrittenWhereHidingIsForbidden(enclosure.scope, node)
  );
}

/**
 * Whether `cargo fetch` may download the definition of a path, because it comes from a missing dependency, directly or
 * through a glob import.
 */
export function mayBeFetched(scope: Scope, path: PathType): boolean {
  const isUnfetched = (found: Definition): boolean =>
    found.kind === 'unknown' &&
    found.origin !== undefined &&
    scope.crate.loader.isUnfetched(found.origin.crate, found.origin.names[0] ?? '');
  const definitions = definitionsAt(scope, path);
  if (definitions.some(isUnfetched)) return true;
  if (!definitions.some((found) => found.kind === 'unknown' && !found.origin && !found.isMadeByMacro)) return false;
  const reached = new Set([scope, moduleOf(scope)]);
  for (const module of reached) {
    const targets = (declaredIn(module).get('*') ?? []).flatMap(({ scoped }) =>
      scoped ? resolveImport(scoped, 'type') : [],
    );
    if (targets.some(isUnfetched)) return true;
    for (const target of targets) if (target.kind === 'module') reached.add(target.scope);
  }
  return false;
}
