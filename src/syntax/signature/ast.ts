import type { Span } from '../lex/tokens.js';

export interface Lifetime extends Span {
  kind: 'lifetime';
  /** The name including its apostrophe, such as `'a`. */
  name: string;
}

/** A constraint on an associated type, such as `Item = T` or `Item: Bound`. */
export interface Binding {
  name: string;
  /** The arguments of a generic associated type. */
  args: (Type | Lifetime)[];
  type: Type | undefined;
  bounds: Bound[];
}

/** One segment of a path with its generic arguments, such as the `Vec<T>` of `std::vec::Vec<T>`. */
export interface Segment extends Span {
  name: string;
  hasAngles: boolean;
  lifetimes: Lifetime[];
  types: Type[];
  bindings: Binding[];
  /** The parenthesized arguments of a segment like `Fn(inputs) -> output`. */
  call: FnSignature | undefined;
}

/** The argument and return types of a function pointer, or of a bound like `Fn(A) -> B`. */
export interface FnSignature {
  inputs: Type[];
  output: Type | undefined;
}

export interface PathType extends Span {
  kind: 'path';
  isGlobal: boolean;
  /** The `<T as Trait>` before the segments. */
  qualifier: { type: Type; trait: PathType | undefined } | undefined;
  segments: Segment[];
}

export interface TraitBound extends Span {
  kind: 'trait';
  path: PathType;
  /** The lifetimes that the bound's `for<..>` declares. */
  binder: Lifetime[];
  /** The bound starts with `?`, as in `?Sized`. */
  isRelaxed: boolean;
}

/** A precise capturing bound, such as `use<'a, T>`. */
export interface UseBound extends Span {
  kind: 'use';
  names: string[];
}

export type Bound = TraitBound | Lifetime | UseBound;

/** An `impl Bounds` or `dyn Bounds` type. The span includes any trailing `+`. */
export interface BoundedType extends Span {
  kind: 'impl' | 'dyn';
  bounds: Bound[];
}

export type Type =
  | PathType
  | BoundedType
  | (Span & { kind: 'reference'; lifetime: Lifetime | undefined; isMutable: boolean; inner: Type })
  | (Span & { kind: 'pointer'; isMutable: boolean; inner: Type })
  | (Span & { kind: 'parenthesized'; inner: Type })
  /** A tuple, array or slice. `!` and const arguments are also represented this way, with no elements. */
  | (Span & { kind: 'tuple'; elements: Type[] })
  | (Span & { kind: 'function' } & FnSignature)
  | (Span & { kind: 'macro'; name: string });

export interface GenericParam extends Span {
  kind: 'lifetime' | 'type' | 'const';
  name: string;
  /** The name as written, including any `r#`. */
  spelling: string;
  default: Type | undefined;
  /** The parameter has a `#[cfg]` attribute, possibly inside a `cfg_attr`. */
  isConditional: boolean;
}

/** A bound from a parameter list or a where clause. */
export interface Predicate {
  subject: Type | Lifetime;
  bounds: Bound[];
}

export interface Generics {
  params: GenericParam[];
  predicates: Predicate[];
  /** The span of `<..>`. If the item has no generics, the empty span where they would be inserted. */
  list: Span;
}

/** One parameter of a function, such as `x: &str` or `&self`. */
export interface Argument {
  /** The last word of the argument's pattern, or `self` for the receiver. */
  name: string;
  type: Type;
  /** The argument has a `#[cfg]` attribute, possibly inside a `cfg_attr`. */
  isConditional: boolean;
}

/** The header of a function, impl, trait, struct, enum, union or type alias. */
export interface Header {
  generics: Generics;
  arguments: Argument[];
  /** A function's return type, an impl's self type, or what an alias stands for. */
  type: Type | undefined;
  /** The trait of an impl. */
  trait: PathType | undefined;
  supertraits: Bound[];
  fields: Type[];
}

/** The name of a type that is a single identifier, such as `T` or `Self`. Undefined for any other type. */
export function plainName(type: Type | Lifetime | undefined): string | undefined {
  const isPlain = type?.kind === 'path' && !type.qualifier && !type.isGlobal && type.segments.length === 1;
  return isPlain ? type.segments[0]?.name : undefined;
}

function typesInPath({ qualifier, segments }: PathType): Type[] {
  const found: Type[] = qualifier ? [qualifier.type, ...(qualifier.trait ? [qualifier.trait] : [])] : [];
  for (const { types, bindings, call } of segments) {
    for (const type of types) found.push(type);
    for (const { args, type, bounds } of bindings)
      found.push(...args.filter((arg) => arg.kind !== 'lifetime'), ...(type ? [type] : []), ...pathsOf(bounds));
    for (const type of call ? typesInCall(call) : []) found.push(type);
  }
  return found;
}

function typesInCall({ inputs, output }: FnSignature): Type[] {
  return output ? [...inputs, output] : inputs;
}

export function pathsOf(bounds: readonly Bound[]): PathType[] {
  return bounds.filter((bound) => bound.kind === 'trait').map(({ path }) => path);
}

/** The types and trait paths directly inside a type. */
export function childrenOf(type: Type): Type[] {
  switch (type.kind) {
    case 'path':
      return typesInPath(type);
    case 'impl':
    case 'dyn':
      return pathsOf(type.bounds);
    case 'tuple':
      return type.elements;
    case 'function':
      return typesInCall(type);
    case 'macro':
      return [];
    default:
      return [type.inner];
  }
}

/** A type and all the types inside it, outermost first. */
export function descendants(type: Type | undefined, found: Type[] = []): Type[] {
  if (!type) return found;
  found.push(type);
  for (const child of childrenOf(type)) descendants(child, found);
  return found;
}
