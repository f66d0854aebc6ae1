import type { Elision, Param, Region, Ty } from '../resolve/types.js';
import type { Bound, BoundedType, Type } from '../syntax/signature/ast.js';
import type { Outlives } from './outlives.js';

export type SiteBound = { node: Bound; mentions: Region[] } & (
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
  bounds: SiteBound[];
  /** What had to be guessed about its projections. */
  guesses: string[];
}

export interface UnknownType {
  node: Type;
  /** There are signs that it hides a lifetime. */
  isSuspect: boolean;
}

export interface Signature {
  /** In order of declaration: the impl's, then the function's. */
  regions: Region[];
  params: Param[];
  /** What `'_` means in the return type. */
  elided: Region | undefined;
  /** Each place where the return type elides it. */
  elidedInResult: Elision[];
  /** The return type elides a lifetime that the arguments do not supply, so one of them must hide it. */
  lacksElided: boolean;
  /** The type that its impl is for. */
  selfType: Ty | undefined;
  inputs: Ty[];
  /** The return type, with nothing in place of its sites. */
  output: Ty;
  /** Outer before inner. */
  sites: Site[];
  isInTrait: boolean;
  isAsync: boolean;
  /** What is declared, and what its types imply. */
  facts: () => Outlives;
  /** What is declared alone, which holds for every use of the function. */
  declaredFacts: () => Outlives;
  /** The lifetimes in the trait bounds of its parameters. */
  inTraitBounds: () => Region[];
  /** The types of unknown definition that were taken to hide no lifetime, by name. */
  unknownTypes: ReadonlyMap<string, UnknownType>;
  /** Why no list can be trusted here. */
  obstacle: string | undefined;
}
