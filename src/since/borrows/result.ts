// What a function's result borrows, part by part. A caller can take a result apart, so each part counts:
//
//     fn f<'a>(a: &'a str) -> Result<impl Copy + use<>, &'a str>   // the `Ok` value does not borrow from `a`
import { capturedAsWritten, useBoundOf } from '../../captures/capture-set.js';
import type { Signature, Site } from '../../captures/signature.js';
import { definitionsAt, lifetimeCount } from '../../resolve/definitions.js';
import { type RegionOrParam, leavesOf } from '../../resolve/types.js';
import type { RpitFunction } from '../../scan/rpit-function.js';
import { unique } from '../../support/collections.js';
import { hasQualifier } from '../../syntax/items/outline.js';
import { childrenOf, descendants, type Lifetime, pathsOf, type Type } from '../../syntax/signature/ast.js';

/** The lifetimes and type parameters that one part of a result borrows. */
export interface BorrowedGenerics {
  /** The lifetimes and parameters in the part's type. A caller that returns the value has to capture them too. */
  captured: RegionOrParam[];
  /**
   * The ones that must stay alive while the value is used. With `+ 'a` or `+ 'static`, these are fewer than `captured`.
   */
  keptAlive: RegionOrParam[];
  /** The ones that may be hidden in a macro, or in a type whose definition was not found. */
  possible: RegionOrParam[];
  /** The part captures everything in scope, including any lifetimes that the arguments' types hide. */
  capturesAll: boolean;
}

export interface ReturnTypePart extends BorrowedGenerics {
  /** The path from the whole return type to this part, such as `/Result.0/Iterator::Item`. Empty for the whole type. */
  route: string;
  kind: 'async' | 'opaque' | 'named';
  type?: Type;
  site?: Site | undefined;
}

const NOTHING: BorrowedGenerics = { captured: [], keptAlive: [], possible: [], capturesAll: false };

/** An `async fn` returns `impl Future<Output = ..>`, so its written return type is at this route. */
const AWAITED = '/Future::Output';

/** A route whose last step is an associated type. */
const ASSOCIATED_TYPE = /::\w+$/;

export function isAsync({ item }: RpitFunction): boolean {
  return hasQualifier(item, 'async');
}

function lifetimesWrittenIn(type: Type): Lifetime[] {
  if (type.kind === 'reference') return type.lifetime ? [type.lifetime] : [];
  if (type.kind === 'dyn') return type.bounds.filter((bound) => bound.kind === 'lifetime');
  return type.kind === 'path' ? type.segments.flatMap(({ lifetimes }) => lifetimes) : [];
}

/**
 * The types that a caller can get out of a value of this type, such as a tuple's fields or an iterator's `Item`. Each
 * comes with its step in `ReturnTypePart.route`, which must be the same in both versions of the function.
 */
function stepsInto(type: Type): [string, Type][] {
  if (type.kind === 'impl' || type.kind === 'dyn') {
    return pathsOf(type.bounds)
      .flatMap(({ segments }) => segments.slice(-1))
      .flatMap(({ name, bindings, call }) =>
        [...bindings, { name: 'Output', type: call?.output }].flatMap((binding): [string, Type][] =>
          binding.type ? [[`/${name}::${binding.name}`, binding.type]] : [],
        ),
      );
  }
  if (type.kind === 'function') return [];
  const children = childrenOf(type);
  const name = type.kind === 'path' ? (type.segments.at(-1)?.name ?? '') : type.kind;
  // `io::Result<T>` and `Result<T, E>` have `T` in the same place, but tuples of different lengths are unrelated.
  const label = type.kind === 'tuple' ? `${name}${children.length}` : name;
  return children.map((child, index) => [type.kind === 'parenthesized' ? '' : `/${label}.${index}`, child]);
}

/** Reads the parts of one function's result. */
export class ReturnTypeParts {
  /** Outer parts come before inner ones. */
  readonly parts: ReturnTypePart[];
  private readonly typeParams: RegionOrParam[];

  constructor(
    private readonly fn: RpitFunction,
    private readonly signature: Signature,
  ) {
    this.typeParams = signature.params.filter(({ isConst }) => !isConst);
    const all = [...signature.regions, ...this.typeParams];
    const future: ReturnTypePart = {
      route: '',
      kind: 'async',
      captured: all,
      keptAlive: all,
      possible: [],
      capturesAll: true,
    };
    const { type } = fn.header;
    const route = this.writtenRoute();
    const written: ReturnTypePart[] = type ? this.partsOf(type, route) : [{ ...NOTHING, route, kind: 'named' }];
    this.parts = isAsync(fn) ? [future, ...written] : written;
  }

  /** The part at `route`, or else the innermost part that contains it. The route may come from another version. */
  partAt(route: string): ReturnTypePart {
    const onRoute = this.parts.filter((part) => `${route}/`.startsWith(`${part.route}/`));
    return onRoute.at(-1) ?? { ...NOTHING, route, kind: 'named' };
  }

  /** The associated types that the bounds give, such as `Item = &'a str`, if they are able to hold a borrow. */
  borrowingAssociatedTypes(): ReturnTypePart[] {
    const canBorrow = (type: Type): boolean =>
      type.kind === 'reference' || type.kind === 'impl' || lifetimesWrittenIn(type).length > 0;
    return this.parts.filter(({ route, type }) => ASSOCIATED_TYPE.test(route) && descendants(type).some(canBorrow));
  }

  /**
   * The parts to check for new borrows: the future of an `async fn`, each `impl Trait`, and the rest of the return
   * type.
   */
  partsToCheck(): ReturnTypePart[] {
    const named = this.parts.flatMap((part) =>
      part.kind === 'named' && part.type ? this.lifetimesOf(part, part.type) : [],
    );
    return [...this.parts.filter(({ kind }) => kind !== 'named'), this.outsideSites(), ...named];
  }

  /**
   * Reduces a part that is not an `impl Trait` to the lifetimes that its own type names. Type parameters and
   * projections are compared for the whole return type instead (`outsideSites`), as `T` and `I::Item` can be the same
   * type.
   */
  private lifetimesOf(part: ReturnTypePart, type: Type): ReturnTypePart {
    const isProjection = type.kind === 'path' && type.segments.length > 1 && type.segments[0]?.name === 'Self';
    const captured = isProjection ? [] : this.namedBy(type).filter(({ kind }) => kind === 'region');
    return { ...part, ...NOTHING, captured, keptAlive: captured };
  }

  /** What the written return type borrows outside its `impl Trait` types. */
  private outsideSites(): ReturnTypePart {
    const { type } = this.fn.header;
    const namedIn = (inner: Type): RegionOrParam[] =>
      inner.kind === 'impl' ? [] : [...this.namedBy(inner), ...childrenOf(inner).flatMap(namedIn)];
    const captured = type ? namedIn(type) : [];
    const possible = type ? this.possiblyHiddenBy(type) : [];
    return { route: this.writtenRoute(), kind: 'named', captured, keptAlive: captured, possible, capturesAll: false };
  }

  private writtenRoute(): string {
    return isAsync(this.fn) ? AWAITED : '';
  }

  private partsOf(type: Type, route: string): ReturnTypePart[] {
    const site = this.siteOf(type);
    const own: ReturnTypePart = { ...this.borrowsOf(type), route, kind: site ? 'opaque' : 'named', type, site };
    return [own, ...stepsInto(type).flatMap(([step, inner]) => this.partsOf(inner, route + step))];
  }

  private siteOf(type: Type): Site | undefined {
    return type.kind === 'impl' ? this.signature.sites.find(({ node }) => node === type) : undefined;
  }

  private borrowsOf(type: Type): BorrowedGenerics {
    const site = this.siteOf(type);
    const named = this.namedBy(type);
    const own = site ? this.borrowsOfSite(site) : { ...NOTHING, captured: named, keptAlive: named };
    const all = [own, ...childrenOf(type).map((child) => this.borrowsOf(child))];
    return {
      captured: unique(all.flatMap(({ captured }) => captured)),
      keptAlive: unique(all.flatMap(({ keptAlive }) => keptAlive)),
      possible: this.possiblyHiddenBy(type),
      capturesAll: all.some(({ capturesAll }) => capturesAll),
    };
  }

  private borrowsOfSite(site: Site): BorrowedGenerics {
    const { signature } = this;
    const is2024 = this.fn.scanned.edition === 2024;
    const captured = [...capturedAsWritten(signature, site, is2024), ...this.typeParams];
    // With a `+ 'static` bound, the borrow checker keeps nothing borrowed, whatever the type captures. With exactly one
    // `+ 'a` bound, it keeps only `'a` borrowed.
    const outlived = unique(site.bounds.flatMap((bound) => (bound.role === 'outlives' ? [bound.region] : [])));
    const isStatic = site.bounds.some(({ role }) => role === 'static');
    const keptAlive = isStatic ? [] : outlived.length === 1 ? outlived : captured;
    return { captured, keptAlive, possible: [], capturesAll: !useBoundOf(site) && (is2024 || signature.isInTrait) };
  }

  /** The lifetimes and parameters that a type names or elides itself, without those of the types inside it. */
  private namedBy(type: Type): RegionOrParam[] {
    const { regions, selfType, elided, elidedInResult } = this.signature;
    const lifetimes = lifetimesWrittenIn(type);
    const head = type.kind === 'path' && !type.qualifier ? type.segments[0]?.name : undefined;
    const isElided = elidedInResult.some(({ span }) => span === type || lifetimes.some((one) => one === span));
    return [
      ...regions.filter(({ name }) => lifetimes.some((lifetime) => lifetime.name === name)),
      ...(elided && isElided ? [elided] : []),
      ...(head === 'Self' && selfType ? leavesOf(selfType) : []),
      ...this.typeParams.filter(({ name }) => name !== undefined && name === head),
    ];
  }

  /** What a type could borrow without showing it: `-> dep::Iter` may be short for `-> dep::Iter<'_>`. */
  private possiblyHiddenBy(type: Type): RegionOrParam[] {
    const { regions, elided } = this.signature;
    if (type.kind === 'macro') return [...regions, ...this.typeParams];
    if (type.kind !== 'path' || !elided || type.qualifier || lifetimesWrittenIn(type).length > 0) return [];
    const isGeneric = type.segments[0]?.name === 'Self' || this.namedBy(type).length > 0;
    const isKnown = isGeneric || typeof lifetimeCount(definitionsAt(this.fn.enclosure.scope, type)) === 'number';
    return isKnown ? [] : [elided];
  }
}
