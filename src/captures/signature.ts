// The capture model: a function's signature, reduced to what decides which lifetimes its result captures.
//
// A *site* is one `impl Trait` in the return type. Before edition 2024 it captures the lifetimes that its bounds
// mention; on 2024 it captures all that are in scope. With a `use<..>` bound it captures exactly what that names. See
// https://doc.rust-lang.org/edition-guide/rust-2024/rpit-lifetime-capture.html
//
// `read-signature.ts` builds the model, and `capture-set.ts` answers questions about it.
import type { Elision, TypeOrConstParam, Region, Ty } from '../resolve/types.js';
import type { Bound, BoundedType, Type } from '../syntax/signature/ast.js';
import type { OutlivesRelations } from './outlives.js';

/**
 * One bound of an `impl Trait`, with the lifetimes that it mentions. Its role is one of:
 * - `trait`: an ordinary trait
 * - `captures`: the Captures trick; `isAssumed` if it was recognised by its name alone
 * - `outlives`: `+ 'a`
 * - `static`: `+ 'static`
 * - `use`: `use<..>`
 */
export type ImplTraitBound = { node: Bound; mentions: Region[] } & (
  | { role: 'trait' }
  | { role: 'captures'; isAssumed: boolean }
  | { role: 'outlives'; region: Region }
  | { role: 'static' }
  | { role: 'use' }
);

/** One return-position `impl Trait`. */
export interface Site {
  node: BoundedType;
  parent: Site | undefined;
  children: Site[];
  /** The lifetimes in scope: the signature's, and those of each enclosing `for<..>`. */
  inScope: Region[];
  bounds: ImplTraitBound[];
  /** The assumptions that were made about which trait an associated type such as `T::Out` belongs to. */
  guesses: string[];
}

/** A type whose definition could not be found. It may hide a lifetime, as `fmt::Arguments` hides `'_`. */
export interface UnknownType {
  node: Type;
  /** Other code suggests that it has a lifetime parameter. */
  isSuspect: boolean;
}

export interface Signature {
  /** Every lifetime in scope, named or not, in order of declaration: the impl's, then the function's. */
  regions: Region[];
  params: TypeOrConstParam[];
  /** The lifetime that `'_` stands for in the return type. */
  elided: Region | undefined;
  /** Each place where the return type leaves that lifetime out, or writes it as `'_`. */
  elidedInResult: Elision[];
  /** The return type elides a lifetime, but no argument was found to supply it. Some unknown type must hide one. */
  lacksElided: boolean;
  /** The `Self` type of the enclosing impl or trait. */
  selfType: Ty | undefined;
  inputs: Ty[];
  /** The return type, in which each `impl Trait` is replaced by a type without lifetimes. */
  output: Ty;
  /** Each `impl Trait` of the return type. An outer one comes before the ones nested in it. */
  sites: Site[];
  isInTrait: boolean;
  isAsync: boolean;
  /** The outlives relations that the function's bounds declare or its types imply, as `&'a T` implies `T: 'a`. */
  facts: () => OutlivesRelations;
  /** Only the outlives relations that bounds declare. These hold even where the function is used as a value. */
  declaredFacts: () => OutlivesRelations;
  /** The lifetimes in the trait bounds of the generic parameters, such as the `'de` of `T: Deserialize<'de>`. */
  inTraitBounds: () => Region[];
  /** By name, the types of unknown definition that were assumed to hide no lifetime. */
  unknownTypes: ReadonlyMap<string, UnknownType>;
  /** Why a `use<..>` written from this signature might be wrong. */
  obstacle: string | undefined;
}
