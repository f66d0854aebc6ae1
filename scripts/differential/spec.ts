// The random choices that make up one function. kinds.ts adds the rarer ones, and program.ts turns any of them into Rust.
import fc from 'fast-check';

/** How to write a lifetime: as the declared one with this index, left out, as `'_`, or as `'static`. */
export type Slot = number | 'elided' | 'placeholder' | 'static';

const LEAVES = ['u8', 'param', 'projection', 'inherited', 'self', 'array'] as const;
/** Types with lifetime parameters only. `prelude.ts` defines ours: covariant, invariant, contravariant and so on. */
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
/** Types with one lifetime parameter and one type parameter. */
const LENDERS = ['&', '&mut', 'Holds', 'Apart', 'std::cell::Ref', 'RefAlias'] as const;
/** Types with one type parameter. */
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

/** Types that hold a `dyn Trait`. Some declare `T: 'a`, which gives the `dyn` their lifetime, and some do not. */
export const OBJECT_HOLDERS = [
  'Guard of dyn',
  'std::sync::MutexGuard of dyn',
  'std::cell::RefMut of dyn',
  'Printer',
  'Loose of dyn',
  'std::cell::Ref of dyn',
] as const;
/** Types whose second parameter has a default, which may change the variance of the first. */
export const WITH_DEFAULTS = ['Cache', 'Table', 'Stack', 'Cache of u8'] as const;
/** Where clauses. `X` stands for a type, and `'x` and `'y` for lifetimes. */
export const PREDICATES = [
  '(): Tag<X>',
  "(): Tag<&'x u8>",
  'fn(X) -> u8: Copy',
  'fn(&u8) -> !: Copy',
  "dyn Send + 'x: Send",
  "(dyn Fn(X) -> u8 + 'x): 'y",
  "for<'r> fn(&'r X): Copy",
  "for<'r> &'r X: Sized",
  "(X, &'x u8): 'y",
  "&'x X: 'y",
  "[X; 1]: 'x",
  '*const X: Copy',
  "<X as Same>::Out: 'x",
  "fn(&'x u8): 'y",
  'X:',
  "'x:",
] as const;
/** Lints that a change to a signature can trigger or silence. */
export const EXPECTED_LINTS = [
  'clippy::needless_lifetimes',
  'clippy::elidable_lifetime_names',
  'clippy::extra_unused_lifetimes',
  'clippy::manual_async_fn',
  'clippy::impl_trait_in_params',
  'clippy::type_complexity',
  'impl_trait_redundant_captures',
  'mismatched_lifetime_syntaxes',
  'single_use_lifetimes',
] as const;

/** Impl types that hold references, as the argument of a `struct My<T>`. `'s` stands for the impl's lifetime. */
export const REFERENCE_HOLDERS = [
  "&'s u8",
  "&'s mut S",
  "&'static u8",
  "(&'s u8, &'static u8)",
  "Option<&'s &'s S>",
] as const;
/**
 * Receivers with a written type. `'r` and `'q` stand for lifetimes, `Spelled` for the impl's type written out, and
 * `Aliased` for an alias of it.
 */
export const TYPED_RECEIVERS = [
  'Self',
  'Box<Self>',
  'std::rc::Rc<Self>',
  "&'r Self",
  "&'r (Self)",
  "&'r mut Box<Self>",
  "Box<&'r Self>",
  "std::pin::Pin<&'r mut Self>",
  "std::pin::Pin<Box<&'r Self>>",
  "&'r std::pin::Pin<&'q Self>",
  "&'r &'q Self",
  "&'r <Self as Identity>::Same",
  "Borrowed<'r, Self>",
  "&'q Borrowed<'r, Self>",
  'Spelled',
  'Box<Spelled>',
  "&'r Spelled",
  "&'r self::Spelled",
  "std::pin::Pin<&'r mut Spelled>",
  'Aliased',
  "&'r Aliased",
  "std::pin::Pin<&'r mut Aliased>",
] as const;

export type TypeSpec =
  | { kind: 'leaf'; form: (typeof LEAVES)[number]; index: number }
  | { kind: 'borrower'; form: (typeof BORROWERS | typeof OBJECT_HOLDERS)[number]; slot: Slot; other: Slot }
  | { kind: 'lender'; form: (typeof LENDERS)[number]; slot: Slot; inner: TypeSpec }
  | { kind: 'wrapper'; form: (typeof WRAPPERS | typeof WITH_DEFAULTS)[number]; inner: TypeSpec };

export type ArgumentSpec =
  TypeSpec | { kind: 'apit'; form: 'plain' | 'item' | 'closure' | 'behind' | 'nested'; slot: Slot };

/** Return types whose value is a closure or an async block, and so does not contain the type that it yields. */
export type LazyForm = 'lazy-item' | 'lazy-call' | 'future' | 'async-block';

/** How a caller uses the function. */
export type UseSpec =
  | 'call'
  | 'value'
  | 'pointer'
  | 'ranked'
  | 'alias'
  | 'macro-body'
  | 'macro-argument'
  | 'full-path'
  | 'qualified-path'
  | 'type-alias';

/** One returned `impl Trait`. */
export interface SiteSpec {
  form: 'Sized' | 'item' | 'nested' | 'closure' | 'ranked' | 'argument' | LazyForm;
  item: TypeSpec;
  inner: SiteSpec | null;
  outlives: Slot[];
  captures: { slot: Slot; isTypeForm: boolean }[];
  /** The outlives and Captures bounds come before the trait. */
  isReversed: boolean;
  hasUseBound: boolean;
}

export interface FunctionSpec {
  container: 'free' | 'inherent' | 'trait' | 'trait-impl';
  /** The impl's type: what `My` wraps, and whether the impl names its lifetime. */
  selfType: {
    form: 'Plain' | 'Co' | 'Inv' | 'Holds' | 'Apart' | 'Printer' | 'Cached' | (typeof REFERENCE_HOLDERS)[number];
    isNamed: boolean;
  };
  receiver: '&self' | '&mut self' | 'self' | 'named' | 'pinned' | 'none';
  /** Replaces `receiver`. The slots are for `'r` and `'q`. */
  typedReceiver?: { form: (typeof TYPED_RECEIVERS)[number]; slots: [Slot, Slot] };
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
  uses: UseSpec[];
  /** The caller that passes the result on has a `use<..>`, instead of bounds that mention its lifetimes. */
  callerHasUseBound: boolean;
  /** A last argument under `cfg`. */
  conditional?: { argument: ArgumentSpec; isOn: boolean };
  predicate?: { form: (typeof PREDICATES)[number]; type: number; lifetimes: [number, number] };
  expects?: (typeof EXPECTED_LINTS)[number];
  /** Why the tool must leave the function unpatched, even if it needs a `use<..>`. */
  withheld?: 'breaking' | 'allow' | 'expect' | 'comment';
  /** Its module defines its own Captures trait. The value says how that trait's impl depends on an import. */
  ownTrick?: 'trait' | 'renamed-trait' | 'glob' | 'bound';
}

export const index = fc.nat(3);
const rarely = fc.constantFrom(false, false, false, false, false, true);
export const slot: fc.Arbitrary<Slot> = fc.oneof(
  { arbitrary: index, weight: 6 },
  { arbitrary: fc.constantFrom<Slot>('elided', 'elided', 'elided', 'placeholder', 'placeholder', 'static'), weight: 5 },
);

export function type(depth: number): fc.Arbitrary<TypeSpec> {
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
    hasUseBound: fc.nat(11).map((roll) => roll === 11),
  });
}

const apit = fc.record({
  kind: fc.constant('apit' as const),
  form: fc.constantFrom('plain', 'item', 'closure', 'behind', 'nested'),
  slot,
});

export const argument = fc.oneof({ arbitrary: type(2), weight: 7 }, { arbitrary: apit, weight: 1 });

export const anyFunction: fc.Arbitrary<FunctionSpec> = fc.record({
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
  arguments: fc.array(argument, { maxLength: 3 }),
  result: fc.constantFrom('bare', 'bare', 'bare', 'bare', 'Option', 'pair', 'with-reference', 'behind-reference'),
  sites: fc.tuple(site(2), site(0)),
  other: slot,
  uses: fc.constant<UseSpec[]>(['call']),
  callerHasUseBound: fc.boolean(),
});
