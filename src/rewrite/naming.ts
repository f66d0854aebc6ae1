// Edits to the generic parameters of a function or impl: naming anonymous lifetimes and `impl Trait` arguments, and
// eliding lifetimes that no longer need a name.
import type { Elision, RegionOrParam, TypeOrConstParam, Region } from '../resolve/types.js';
import { groupBy } from '../support/collections.js';
import { firstGenericArgument, gapAfter, gapBefore, isReferenceLifetime } from '../syntax/items/edit-points.js';
import {
  type BoundedType,
  descendants,
  type GenericParam,
  type Generics,
  type Header,
} from '../syntax/signature/ast.js';
import type { Source } from '../syntax/source.js';
import { Kind, type Span } from '../syntax/lex/tokens.js';
import { applyEdits, type Edit, insertion, replacement } from './edits.js';
import { deleteCode, lineBreakBefore, removeFromList, unparenthesize } from './layout.js';

export type NewGenericNames = ReadonlyMap<RegionOrParam, string>;

/** Writes each anonymous lifetime's new name in its type, so that `&T` becomes `&'a T`. */
function lifetimeEdits(source: Source, regions: readonly Region[], names: NewGenericNames): Edit[] {
  const { tokens, code } = source;
  return [...groupBy(regions, ({ start }) => start).values()].flatMap((group) => {
    const [region] = group;
    if (!region?.elision) return [];
    const { elision } = region;
    const name = names.get(region) ?? "'_";
    if (elision.form === 'placeholder') return [replacement(elision.span, name)];
    if (elision.form !== 'path')
      return [insertion(elision.span.start + 1, code.charAt(elision.span.start + 1) === ' ' ? name : `${name} `)];
    // A path must show all of its lifetimes or none, so those that get no name are written as `'_`.
    const { segment, count } = elision;
    const at = (index: number): Region | undefined =>
      group.find((one) => one.elision?.form === 'path' && one.elision.index === index);
    const list = Array.from({ length: count }, (_, index) => at(index))
      .map((one) => (one && names.get(one)) ?? "'_")
      .join(', ');
    if (!segment.hasAngles) return [insertion(segment.end, `<${list}>`)];
    const first = firstGenericArgument(tokens, tokens.at(segment.start)) ?? tokens.count;
    return [insertion(gapBefore(tokens, first).start, tokens.kind(first) === Kind.Greater ? list : `${list}, `)];
  });
}

/** Writes `'_` in each of the given paths that hide a lifetime, so that `Chars` becomes `Chars<'_>`. */
export function revealHidden(source: Source, region: Region, elisions: readonly Elision[]): Edit[] {
  return lifetimeEdits(
    source,
    elisions.map((elision) => ({ ...region, elision, start: elision.span.start })),
    new Map(),
  );
}

/**
 * Edits a `<..>`: removes some parameters, adds new lifetimes after the existing ones, and adds new types at the end.
 */
function declare(
  source: Source,
  generics: Generics,
  lifetimes: string[],
  types: string[],
  removed: readonly GenericParam[],
): Edit[] {
  const params = generics.params.filter((param) => !removed.includes(param));
  const [first] = params;
  const added = [...lifetimes, ...types];
  if (added.length + removed.length === 0) return [];
  if (!first)
    return [added.length > 0 ? replacement(generics.list, `<${added.join(', ')}>`) : deleteCode(source, generics.list)];
  const separator = `,${lineBreakBefore(source, source.tokens.at(first.start)) ?? ' '}`;
  const lastLifetime = params.findLast(({ kind }) => kind === 'lifetime');
  const after = (param: Span, texts: string[]): Edit[] => texts.map((text) => insertion(param.end, separator + text));
  return [
    ...removeFromList(source, generics.params, removed),
    ...(lastLifetime
      ? after(lastLifetime, lifetimes)
      : lifetimes.map((name) => insertion(first.start, name + separator))),
    ...after(params.at(-1) ?? first, types),
  ];
}

/** Replaces an `impl Trait` argument by a name. `&(impl A + B)` becomes `&T`, without the parentheses. */
function replaceArgument(source: Source, header: Header, node: BoundedType, name: string): Edit[] {
  const types = header.arguments.flatMap(({ type }) => descendants(type));
  const around = types.find((type) => type.kind === 'parenthesized' && type.inner === node);
  return [replacement(node, name), ...(around ? unparenthesize(source, around) : [])];
}

/** A lifetime parameter to elide, with the tokens that write it in the arguments and in the result. */
export interface LifetimeToElide {
  param: GenericParam;
  inputs: readonly number[];
  output: readonly number[];
}

function elide({ tokens, code }: Source, at: number): Edit {
  const { start, end } = tokens.span(at);
  if (!isReferenceLifetime(tokens, at)) return { start, end, text: "'_" };
  return { start, end: code.slice(end, gapAfter(tokens, at).end) === ' ' ? end + 1 : end, text: '' };
}

/**
 * Names the anonymous lifetimes and `impl Trait` arguments of one header, and elides the `elided` lifetimes.
 *
 * ```rust
 * fn f(x: &u8, it: impl Iterator)             // before
 * fn f<'x, I: Iterator>(x: &'x u8, it: I)     // after
 * ```
 *
 * @param names the new names. A nested `impl Trait` argument must come before the one that contains it.
 * @param others further edits to the same header. If one is inside text that is moved or deleted, it goes with that
 * text.
 */
export function nameInHeader(
  source: Source,
  header: Header,
  names: NewGenericNames,
  elided: readonly LifetimeToElide[] = [],
  others: readonly Edit[] = [],
): Edit[] {
  const regions = [...names.keys()].filter((leaf) => leaf.kind === 'region').sort((a, b) => a.start - b.start);
  const params = [...names.keys()].filter((leaf): leaf is TypeOrConstParam => leaf.kind === 'param');
  const isInElided = (edit: Edit): boolean =>
    elided.some(({ param }) => param.start <= edit.start && edit.end <= param.end);
  let edits = [...lifetimeEdits(source, regions, names), ...others.filter((edit) => !isInElided(edit))];
  const types = params.flatMap((param) => {
    const { node } = param;
    const name = names.get(param);
    if (!node || name === undefined) return [];
    const bounds = applyEdits(source.raw, edits, { start: node.start + 'impl'.length, end: node.end });
    const outside = edits.filter(({ start, end }) => start <= node.start || end > node.end);
    const replacing = replaceArgument(source, header, node, name);
    edits = [...outside.filter(({ start }) => !replacing.some((edit) => edit.start === start)), ...replacing];
    return [`${name}:${/^\s/.test(bounds) ? '' : ' '}${bounds}`];
  });
  return [
    ...declare(
      source,
      header.generics,
      regions.map((region) => names.get(region) ?? ''),
      types,
      elided.map(({ param }) => param),
    ),
    ...edits,
    ...elided.flatMap(({ inputs, output }) => [...inputs, ...output].map((at) => elide(source, at))),
  ];
}
