// The results of generated functions. A caller uses all the spellings of one kind in the same way.

/** What a result is written with. */
export interface ResultContext {
  /** The lifetimes that it is meant to borrow. A spelling may name only the first, or none. */
  borrowed: string[];
  /** A `use<..>` bound of some lifetimes; empty if an `impl Trait` argument rules one out. */
  useBound(lifetimes: readonly string[]): string;
}

export interface WrittenResult {
  type: string;
  body: string;
  isAsync?: boolean;
}

type Spelling = (context: ResultContext) => WrittenResult;

export interface ResultKind {
  spellings: readonly Spelling[];
  /** The ways for a caller to keep the result, or a part of it: each is appended to the call. */
  selectors: readonly string[];
}

const first = ({ borrowed }: ResultContext): string => borrowed[0] ?? "'static";
const precise = (context: ResultContext): string => context.useBound(context.borrowed);
const MARKER_LIFETIMES = 6;
const marker = ({ borrowed }: ResultContext): string =>
  `Marker<${Array.from({ length: MARKER_LIFETIMES }, (_, index) => borrowed[index] ?? "'static").join(', ')}>`;

const VALUES: readonly Spelling[] = [
  () => ({ type: 'impl Copy', body: '0u8' }),
  (context) => ({ type: `impl Copy${precise(context)}`, body: '0u8' }),
  (context) => ({ type: `impl Debug${precise(context)}`, body: '0u8' }),
  (context) => ({ type: `impl Copy + ${first(context)}`, body: '0u8' }),
  (context) => ({ type: `impl Copy + Captures<${marker(context)}>`, body: '0u8' }),
  (context) => ({ type: marker(context), body: 'PhantomData' }),
  (context) => ({ type: `Box<dyn Debug + ${first(context)}>`, body: 'Box::new(0u8)' }),
];

const FUTURES: readonly Spelling[] = [
  () => ({ type: 'impl Future<Output = u8>', body: 'async { 0 }' }),
  (context) => ({ type: `impl Future<Output = u8>${precise(context)}`, body: 'async { 0 }' }),
  (context) => ({ type: `BoxFuture<${first(context)}>`, body: 'Box::pin(async { 0 })' }),
  () => ({ type: 'u8', body: '0', isAsync: true }),
];

const item = (context: ResultContext): string => `&${first(context)} u8`;

const ITERATORS: readonly Spelling[] = [
  (context) => ({ type: `impl Iterator<Item = ${item(context)}>`, body: 'std::iter::empty()' }),
  (context) => ({ type: `impl Iterator<Item = ${item(context)}>${precise(context)}`, body: 'std::iter::empty()' }),
  (context) => ({ type: `std::iter::Empty<${item(context)}>`, body: 'std::iter::empty()' }),
];

/** Wraps each spelling of a value. */
function around(wrap: (value: WrittenResult, context: ResultContext) => WrittenResult): Spelling[] {
  return VALUES.map((spelling) => (context) => wrap(spelling(context), context));
}

export const RESULT_KINDS: readonly ResultKind[] = [
  { spellings: VALUES, selectors: [''] },
  { spellings: ITERATORS, selectors: ['', '.last()'] },
  { spellings: FUTURES, selectors: [''] },
  {
    spellings: around(({ type, body }) => ({ type: `Option<${type}>`, body: `Some(${body})` })),
    selectors: [''],
  },
  {
    spellings: around(({ type, body }) => ({ type: `(${type}, impl Copy)`, body: `(${body}, 0u8)` })),
    selectors: ['.0', '.1'],
  },
  {
    spellings: around((value) => ({ ...value, isAsync: true })),
    selectors: ['', '.output()'],
  },
];
