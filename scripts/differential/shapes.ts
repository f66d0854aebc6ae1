// Signatures on which a small difference changes what the rules should do. Purely random ones seldom have these shapes.
import fc from 'fast-check';
import { anyFunction, type FunctionSpec, type SiteSpec, type Slot, slot, type, type TypeSpec } from './spec.js';

export const BYTE: TypeSpec = { kind: 'leaf', form: 'u8', index: 0 };
export const PARAM: TypeSpec = { kind: 'leaf', form: 'param', index: 0 };
export const UNBOUNDED: FunctionSpec['params'][number] = { bound: 'none', lifetime: 0, isInWhere: false };

export const reference = (borrow: Slot, inner: TypeSpec): TypeSpec => ({
  kind: 'lender',
  form: '&',
  slot: borrow,
  inner,
});

export function withSite(spec: FunctionSpec, site: Partial<SiteSpec>): FunctionSpec {
  return { ...spec, sites: [{ ...spec.sites[0], ...site }, spec.sites[1]] };
}

/**
 * A function that takes one reference, or a method that takes only `self`. `site` says how the result mentions that
 * lifetime.
 */
function takingReference(site: (borrow: Slot) => Partial<SiteSpec>): fc.Arbitrary<FunctionSpec> {
  return fc.tuple(anyFunction, type(1), slot).map(([spec, inner, borrow]) => {
    const isMethod = spec.container !== 'free' && spec.receiver !== 'none';
    return {
      ...withSite(spec, site(isMethod ? 'elided' : borrow)),
      lifetimes: isMethod ? 0 : Math.min(spec.lifetimes, 2),
      arguments: isMethod ? [] : [reference(borrow, inner)],
    };
  });
}

/** Returns an iterator over what it borrows. Variance decides whether its other lifetimes are harmless. */
export const borrowing = takingReference((borrow) => ({ form: 'item', item: reference(borrow, BYTE) }));

/** Has a `+ 'a` for the lifetime that it borrows. Often only the argument's type proves that bound. */
export const bounded = takingReference((borrow) => ({ form: 'item', item: BYTE, outlives: [borrow], captures: [] }));

/** Its second lifetime is harmless, but a trait bound keeps callers from shortening it. */
export const fixedByBound = anyFunction.map((spec): FunctionSpec => ({
  ...withSite(spec, { form: 'item', item: reference(0, BYTE), outlives: [], captures: [] }),
  container: 'free',
  lifetimes: 2,
  edges: [[1, 0]],
  params: [{ ...UNBOUNDED, bound: 'Decode', lifetime: 1 }],
  arguments: [reference(0, BYTE), reference(1, BYTE)],
}));

/** Has a lifetime whose name is needed only by a `+ 'a`, a Captures bound or a `use<..>`. */
export const namedForBound = fc
  .tuple(anyFunction, type(1), fc.constantFrom('outlives', 'captures', 'use-bound'))
  .map(([spec, inner, reason]): FunctionSpec => {
    const isMethod = spec.container !== 'free' && spec.receiver !== 'none';
    return {
      ...withSite(spec, {
        form: 'item',
        item: BYTE,
        outlives: reason === 'captures' ? [] : [0],
        captures: reason === 'captures' ? [{ slot: 0, isTypeForm: false }] : [],
        hasUseBound: reason === 'use-bound',
      }),
      receiver: isMethod ? 'named' : spec.receiver,
      selfType: { ...spec.selfType, isNamed: false },
      lifetimes: 1,
      edges: [],
      arguments: isMethod ? spec.arguments.slice(0, 1) : [reference(0, inner)],
      result: 'bare',
    };
  });
