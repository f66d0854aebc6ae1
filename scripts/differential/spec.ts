// The random choices that make up one function. program.ts turns any of them into Rust.
import fc from 'fast-check';

/** A lifetime: an index into those declared, or a way to leave it unnamed. */
export type Slot = number | 'elided' | 'placeholder' | 'static';

const LEAVES = ['u8', 'param', 'projection', 'inherited', 'self', 'array'] as const;
const BORROWERS = [
  'Co',
  'Inv',
  'Contra',
  'Ring',
  'Alias',
  'std::fmt::Arguments',
  'std::str::Chars',
  'Two',
  'dyn',
  'mut dyn',
] as const;
const LENDERS = ['&', '&mut', 'Holds', 'Apart', 'std::cell::Ref', 'RefAlias'] as const;
const WRAPPERS = [
  'Vec',
  'std::cell::Cell',
  'tuple',
  'fn-input',
  'fn-output',
  '*const',
  '*mut',
  'dyn Fn',
  'Projected',
] as const;

export type TypeSpec =
  | { kind: 'leaf'; form: (typeof LEAVES)[number]; index: number }
  | { kind: 'borrower'; form: (typeof BORROWERS)[number]; slot: Slot; other: Slot }
  | { kind: 'lender'; form: (typeof LENDERS)[number]; slot: Slot; inner: TypeSpec }
  | { kind: 'wrapper'; form: (typeof WRAPPERS)[number]; inner: TypeSpec };

export type ArgumentSpec =
  TypeSpec | { kind: 'apit'; form: 'plain' | 'item' | 'closure' | 'behind' | 'nested'; slot: Slot };

export interface SiteSpec {
  form: 'Sized' | 'item' | 'nested' | 'closure' | 'ranked' | 'argument';
  item: TypeSpec;
  inner: SiteSpec | null;
  outlives: Slot[];
  captures: { slot: Slot; isTypeForm: boolean }[];
  /** Extra bounds come before the trait. */
  isReversed: boolean;
  hasList: boolean;
}

export interface FunctionSpec {
  container: 'free' | 'inherent' | 'trait' | 'trait-impl';
  selfType: { form: 'Plain' | 'Co' | 'Inv' | 'Holds' | 'Apart'; isNamed: boolean };
  receiver: '&self' | '&mut self' | 'self' | 'named' | 'pinned' | 'none';
  isAsync: boolean;
  lifetimes: number;
  /** Pairs of lifetimes of which the first outlives the second. */
  edges: [number, number][];
  params: { bound: 'none' | 'outlives' | 'static' | 'Any' | 'Decode' | 'Sub'; lifetime: number; isInWhere: boolean }[];
  hasConst: boolean;
  arguments: ArgumentSpec[];
  result: 'bare' | 'Option' | 'pair' | 'with-reference' | 'behind-reference';
  sites: [SiteSpec, SiteSpec];
  other: Slot;
}

const index = fc.nat(3);
const rarely = fc.constantFrom(false, false, false, false, false, true);
const slot: fc.Arbitrary<Slot> = fc.oneof(
  { arbitrary: index, weight: 6 },
  { arbitrary: fc.constantFrom<Slot>('elided', 'elided', 'elided', 'placeholder', 'placeholder', 'static'), weight: 5 },
);

function type(depth: number): fc.Arbitrary<TypeSpec> {
  const leaf = fc.record({
    kind: fc.constant('leaf' as const),
    form: fc.constantFrom('u8' as const, ...LEAVES),
    index,
  });
  const borrower = fc.record({
    kind: fc.constant('borrower' as const),
    form: fc.constantFrom(...BORROWERS),
    slot,
    other: slot,
  });
  if (depth === 0) return fc.oneof(leaf, borrower);
  const inner = type(depth - 1);
  const lender = fc.record({
    kind: fc.constant('lender' as const),
    form: fc.constantFrom('&' as const, '&' as const, ...LENDERS),
    slot,
    inner,
  });
  return fc.oneof(
    leaf,
    borrower,
    lender,
    lender,
    fc.record({ kind: fc.constant('wrapper' as const), form: fc.constantFrom(...WRAPPERS), inner }),
  );
}

function site(depth: number): fc.Arbitrary<SiteSpec> {
  const sometimes = <T>(arbitrary: fc.Arbitrary<T>): fc.Arbitrary<T[]> =>
    fc.oneof(
      fc.constant<never[]>([]),
      fc.constant<never[]>([]),
      fc.array(arbitrary, { minLength: 1, maxLength: 1 }),
      fc.array(arbitrary, { maxLength: 2 }),
    );
  return fc.record({
    form: fc.constantFrom('Sized', 'item', 'item', 'nested', 'closure', 'ranked', 'argument'),
    item: type(1),
    inner: depth > 0 ? site(depth - 1) : fc.constant(null),
    outlives: sometimes(slot),
    captures: sometimes(fc.record({ slot, isTypeForm: fc.boolean() })),
    isReversed: rarely,
    hasList: fc.nat(11).map((roll) => roll === 11),
  });
}

const apit = fc.record({
  kind: fc.constant('apit' as const),
  form: fc.constantFrom('plain', 'item', 'closure', 'behind', 'nested'),
  slot,
});

const anyFunction: fc.Arbitrary<FunctionSpec> = fc.record({
  container: fc.constantFrom(
    'free',
    'free',
    'free',
    'free',
    'inherent',
    'inherent',
    'inherent',
    'inherent',
    'trait',
    'trait-impl',
  ),
  selfType: fc.record({ form: fc.constantFrom('Plain', 'Co', 'Inv', 'Holds', 'Apart'), isNamed: fc.boolean() }),
  receiver: fc.constantFrom('&self', '&self', '&mut self', 'self', 'named', 'pinned', 'none'),
  isAsync: rarely,
  lifetimes: index,
  edges: fc.array(fc.tuple(index, index), { maxLength: 2 }),
  params: fc.oneof(
    fc.constant<never[]>([]),
    fc.array(
      fc.record({
        bound: fc.constantFrom('none', 'outlives', 'static', 'Any', 'Decode', 'Sub'),
        lifetime: index,
        isInWhere: fc.boolean(),
      }),
      { maxLength: 2 },
    ),
  ),
  hasConst: rarely,
  arguments: fc.array(fc.oneof({ arbitrary: type(2), weight: 7 }, { arbitrary: apit, weight: 1 }), { maxLength: 3 }),
  result: fc.constantFrom('bare', 'bare', 'bare', 'bare', 'Option', 'pair', 'with-reference', 'behind-reference'),
  sites: fc.tuple(site(2), site(0)),
  other: slot,
});

/** Borrows one value and mentions that borrow. Here, which chance alone seldom reaches, variance decides on a patch. */
const borrowing = fc.tuple(anyFunction, type(1), slot).map(([spec, inner, borrow]): FunctionSpec => {
  const isMethod = spec.container !== 'free' && spec.receiver !== 'none';
  const reference = (to: TypeSpec): TypeSpec => ({
    kind: 'lender',
    form: '&',
    slot: isMethod ? 'elided' : borrow,
    inner: to,
  });
  const first: SiteSpec = { ...spec.sites[0], form: 'item', item: reference({ kind: 'leaf', form: 'u8', index: 0 }) };
  return {
    ...spec,
    lifetimes: isMethod ? 0 : Math.min(spec.lifetimes, 2),
    arguments: isMethod ? [] : [reference(inner)],
    sites: [first, spec.sites[1]],
  };
});

export const functionSpec = fc.oneof(anyFunction, anyFunction, borrowing);
