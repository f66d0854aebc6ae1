import type { BoundedType, Segment } from '../syntax/signature/ast.js';
import type { Span } from '../syntax/lex/tokens.js';

/** How an anonymous lifetime is written, which says how to give it a name. */
export type Elision =
  | { form: 'reference' | 'placeholder'; span: Span }
  | { form: 'path'; span: Span; segment: Segment; index: number; count: number }
  /** Inside a type that cannot be seen into. */
  | { form: 'unseen'; span: Span };

export interface Region {
  kind: 'region';
  /** Who declares it. An `apit` lifetime is elided inside an `impl Trait` argument of an async function. */
  owner: 'impl' | 'fn' | 'apit' | 'binder' | 'static';
  /** The same for one lifetime of a file in every analysis. */
  key: string;
  /** As written; undefined for an anonymous one. */
  name?: string;
  elision?: Elision;
  /** The argument that an anonymous one is in. */
  argument?: string;
  start: number;
}

export interface Param {
  kind: 'param';
  isConst: boolean;
  /** As written; undefined for an `impl Trait` argument, which has `node`. */
  name?: string;
  node?: BoundedType;
}

/** Covariant, contravariant, invariant and unused, as rustc prints them. */
export type Variance = '+' | '-' | 'o' | '*';

/** How a type constructor treats its arguments. */
export interface Constructor {
  variance(index: number): Variance;
  /** Whether the type outliving a lifetime means that this argument does. Not so for a projection. */
  exposes(index: number): boolean;
  /** Pairs of arguments of which the first must outlive the second for the type to be well formed. */
  requires(): readonly (readonly number[])[];
  /** The lifetime argument that a `dyn` takes by default as this argument: the one that its parameter is declared to outlive. */
  objectDefault(index: number): number | undefined;
  /** For a type alias: the type that it stands for with these arguments. */
  aliased?(args: readonly Ty[]): Ty | undefined;
}

export interface Compound {
  kind: 'compound';
  of: Constructor;
  /** Lifetimes first. */
  args: Ty[];
}

/** A type with its names resolved, as far as lifetimes are concerned. */
export type Ty = Region | Param | Compound;
export type Leaf = Region | Param;

export const STATIC: Region = { kind: 'region', owner: 'static', key: 'static', name: "'static", start: -1 };
/** A lifetime of an inner `fn(..)`, `Fn(..)` or `for<..>`. */
export const HIGHER_RANKED: Region = { kind: 'region', owner: 'binder', key: 'inner', start: -1 };

function fixed(first: Variance, rest: Variance, exposes = true, requires: number[][] = []): Constructor {
  return {
    variance: (index) => (index === 0 ? first : rest),
    exposes: () => exposes,
    requires: () => requires,
    objectDefault: () => undefined,
  };
}

export const COVARIANT = fixed('+', '+');
export const INVARIANT = fixed('o', 'o');
/** The lifetime, then the referent. */
export const SHARED_REFERENCE = fixed('+', '+', true, [[1, 0]]);
export const MUTABLE_REFERENCE = fixed('+', 'o', true, [[1, 0]]);
/** The result, then the inputs. */
export const FUNCTION = fixed('+', '-');
/** The object's lifetime, then its traits' arguments. */
export const OBJECT = fixed('+', 'o');
/** A projection, or a type of unknown definition, which may be an alias of one. */
export const PROJECTION_OR_UNKNOWN = fixed('o', 'o', false);

export function compound(of: Constructor, args: Ty[]): Compound {
  return { kind: 'compound', of, args };
}

export const CONCRETE_TYPE = compound(COVARIANT, []);

/** Every lifetime and parameter in a type. */
export function leavesOf(type: Ty): Leaf[] {
  const leaves: Leaf[] = [];
  const visit = (inner: Ty): unknown => (inner.kind === 'compound' ? inner.args.forEach(visit) : leaves.push(inner));
  visit(type);
  return leaves;
}

/** The lifetimes and parameters that outlive whatever the type outlives. */
export function componentsOf(type: Ty): Leaf[] {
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

/** The variance of a type in one of its leaves. Only constructors around the leaf are asked, so only they are read. */
export function varianceIn(type: Ty, leaf: Leaf): Variance {
  if (type.kind !== 'compound') return type === leaf ? '+' : '*';
  return type.args.reduce<Variance>((total, arg, index) => {
    const inner = varianceIn(arg, leaf);
    return inner === '*' ? total : join(total, within(type.of.variance(index), inner));
  }, '*');
}

/** The facts `[longer, shorter]` that hold wherever the type is well formed. */
export function impliedBy(type: Ty): [Leaf, Region][] {
  return factsOf(type, false);
}

function factsOf(type: Ty, isInPointer: boolean): [Leaf, Region][] {
  if (type.kind !== 'compound' || type.of === PROJECTION_OR_UNKNOWN) return [];
  const leaves = leavesOf(type);
  const isBound = (leaf: Leaf): boolean => leaf.kind === 'region' && leaf.owner === 'binder';
  if (!leaves.some((leaf) => leaf.kind === 'region') || (type.of === OBJECT && leaves.some(isBound))) return [];
  // rustc draws nothing from a type in a function pointer that uses the pointer's own lifetimes, but still looks inside it.
  const counts = leaves.length > 1 && type.args[0]?.kind === 'region' && !(isInPointer && leaves.some(isBound));
  const pairs = counts ? type.of.requires() : [];
  const own = pairs.flatMap(([longer = 0, shorter = 0]) => {
    const region = type.args[shorter];
    return region?.kind === 'region'
      ? componentsOf(type.args[longer] ?? CONCRETE_TYPE).map((leaf): [Leaf, Region] => [leaf, region])
      : [];
  });
  return [...own, ...type.args.flatMap((arg) => factsOf(arg, isInPointer || type.of === FUNCTION))];
}
