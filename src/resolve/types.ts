// Types as the capture rules see them: only their lifetimes, their generic parameters, and how they are nested.
import type { BoundedType, Segment } from '../syntax/signature/ast.js';
import type { Span } from '../syntax/lex/tokens.js';

/**
 * How an elided lifetime is written: `&T`, `'_`, or hidden in a path such as `Ref<T>`. That decides how to give it a
 * name.
 */
export type Elision =
  | { form: 'reference' | 'placeholder'; span: Span }
  | { form: 'path'; span: Span; segment: Segment; index: number; count: number }
  /**
   * A lifetime that may be hidden in a macro call or a `$fragment` in type position, where we cannot give it a name.
   */
  | { form: 'unseen'; span: Span };

/** A lifetime. "Region" is rustc's term for it. */
export interface Region {
  kind: 'region';
  /**
   * The construct that declares the lifetime. `binder` is a `for<..>`. `apit` is an `impl Trait` argument of an async
   * function, in which the lifetime is elided.
   */
  owner: 'impl' | 'fn' | 'apit' | 'binder' | 'static';
  /** Identifies the lifetime within its file. It stays the same when a signature is analysed again. */
  key: string;
  /** The name as written; undefined for an elided lifetime. */
  name?: string;
  elision?: Elision;
  /** For an elided lifetime, the name of the function argument whose type has it. */
  argument?: string;
  start: number;
}

/** A type parameter, a const parameter, or the anonymous parameter of an `impl Trait` argument. */
export interface TypeOrConstParam {
  kind: 'param';
  isConst: boolean;
  /** The name as written. An `impl Trait` argument has none, and has `node` instead. */
  name?: string;
  node?: BoundedType;
}

/** Covariant, contravariant, invariant and bivariant (unused), in rustc's notation. */
export type Variance = '+' | '-' | 'o' | '*';

/**
 * A generic type without its arguments, such as `Vec` or `&`. It gives the variance and the outlives rules of each
 * argument, by index.
 */
export interface TypeConstructor {
  variance(index: number): Variance;
  /**
   * Whether `Type<T>: 'a` implies `T: 'a` for this argument. It does for a struct, but not for a projection like
   * `T::Item`.
   */
  exposes(index: number): boolean;
  /**
   * Pairs of argument indices where the first must outlive the second, as `T: 'a` must hold for `&'a T` to be valid.
   */
  requires(): readonly (readonly number[])[];
  /**
   * If this argument is a `dyn Trait`, the index of the lifetime that it gets by default. In `Ref<'a, dyn Trait>` that
   * is `'a`, because `Ref` declares `T: 'a`.
   */
  objectDefault(index: number): number | undefined;
  /** For a type alias: the type that it stands for with these arguments. */
  aliased?(args: readonly Ty[]): Ty | undefined;
}

/** A type constructor with its arguments, such as `Vec<T>` or `&'a T`. */
export interface CompoundType {
  kind: 'compound';
  of: TypeConstructor;
  /** Lifetimes first. */
  args: Ty[];
}

/** A type with its names resolved, as far as lifetimes are concerned. */
export type Ty = Region | TypeOrConstParam | CompoundType;
/** A lifetime or a generic parameter: the parts of a type that an `impl Trait` can capture. */
export type RegionOrParam = Region | TypeOrConstParam;

export const STATIC: Region = { kind: 'region', owner: 'static', key: 'static', name: "'static", start: -1 };
/** A lifetime that belongs to a nested `fn(..)`, `Fn(..)` or `for<..>`, and not to the function that is analysed. */
export const HIGHER_RANKED: Region = { kind: 'region', owner: 'binder', key: 'inner', start: -1 };

function fixed(first: Variance, rest: Variance, exposes = true, requires: number[][] = []): TypeConstructor {
  return {
    variance: (index) => (index === 0 ? first : rest),
    exposes: () => exposes,
    requires: () => requires,
    objectDefault: () => undefined,
  };
}

export const COVARIANT = fixed('+', '+');
export const INVARIANT = fixed('o', 'o');
/** Its arguments are the lifetime, then the referenced type. */
export const SHARED_REFERENCE = fixed('+', '+', true, [[1, 0]]);
export const MUTABLE_REFERENCE = fixed('+', 'o', true, [[1, 0]]);
/** A function pointer. Its arguments are the return type, then the parameter types. */
export const FUNCTION = fixed('+', '-');
/** A `dyn Trait`. Its arguments are its lifetime bound, then the arguments of its traits. */
export const OBJECT = fixed('+', 'o');
/** A projection such as `T::Item`, or a type whose definition is unknown and so might be an alias of a projection. */
export const PROJECTION_OR_UNKNOWN = fixed('o', 'o', false);

export function compound(of: TypeConstructor, args: Ty[]): CompoundType {
  return { kind: 'compound', of, args };
}

/** Any type that has no lifetime and no generic parameter in it. */
export const CONCRETE_TYPE = compound(COVARIANT, []);

/** Every lifetime and parameter in a type. */
export function leavesOf(type: Ty): RegionOrParam[] {
  const leaves: RegionOrParam[] = [];
  const visit = (inner: Ty): unknown => (inner.kind === 'compound' ? inner.args.forEach(visit) : leaves.push(inner));
  visit(type);
  return leaves;
}

/** The lifetimes and parameters that must outlive `'a` if the whole type outlives `'a`. */
export function componentsOf(type: Ty): RegionOrParam[] {
  if (type.kind !== 'compound') return [type];
  return type.args.flatMap((arg, index) =>
    leavesOf(arg).length > 0 && type.of.exposes(index) ? componentsOf(arg) : [],
  );
}

export function join(a: Variance, b: Variance): Variance {
  return a === '*' || a === b ? b : b === '*' ? a : 'o';
}

function within(outer: Variance, inner: Variance): Variance {
  if (outer === '*' || inner === '*') return '*';
  return outer === 'o' || inner === 'o' ? 'o' : outer === inner ? '+' : '-';
}

/**
 * The variance of a type in one lifetime or parameter. Only the types that contain `leaf` have their definitions read.
 */
export function varianceIn(type: Ty, leaf: RegionOrParam): Variance {
  if (type.kind !== 'compound') return type === leaf ? '+' : '*';
  return type.args.reduce<Variance>((total, arg, index) => {
    const inner = varianceIn(arg, leaf);
    return inner === '*' ? total : join(total, within(type.of.variance(index), inner));
  }, '*');
}

/** The implied bounds of a type, as `[longer, shorter]`. For example, `&'a &'b T` implies `'b: 'a` and `T: 'b`. */
export function impliedBy(type: Ty): [RegionOrParam, Region][] {
  return factsOf(type, false);
}

function factsOf(type: Ty, isInPointer: boolean): [RegionOrParam, Region][] {
  if (type.kind !== 'compound' || type.of === PROJECTION_OR_UNKNOWN) return [];
  const leaves = leavesOf(type);
  const isBound = (leaf: RegionOrParam): boolean => leaf.kind === 'region' && leaf.owner === 'binder';
  if (!leaves.some((leaf) => leaf.kind === 'region') || (type.of === OBJECT && leaves.some(isBound))) return [];
  // Inside a function pointer, rustc implies no bound from a type that mentions a higher-ranked lifetime, but it does
  // from the types nested in that one. So `for<'x> fn(&'x &'a T)` implies `T: 'a`, and not `'a: 'x`.
  const counts = leaves.length > 1 && type.args[0]?.kind === 'region' && !(isInPointer && leaves.some(isBound));
  const pairs = counts ? type.of.requires() : [];
  const own = pairs.flatMap(([longer = 0, shorter = 0]) => {
    const region = type.args[shorter];
    return region?.kind === 'region'
      ? componentsOf(type.args[longer] ?? CONCRETE_TYPE).map((leaf): [RegionOrParam, Region] => [leaf, region])
      : [];
  });
  return [...own, ...type.args.flatMap((arg) => factsOf(arg, isInPointer || type.of === FUNCTION))];
}
