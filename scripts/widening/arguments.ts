// The arguments of generated functions. All the spellings of one argument accept the same value from a caller.

/** How a caller borrows a value for one of an argument's lifetimes. */
export type Lend = (lifetime: number, value: string, mutable?: 'mut') => string;

export interface ArgumentKind {
  /**
   * `'0` and `'1` stand for its lifetimes. A spelling that starts with `T:` declares a type parameter, before `=>`. A
   * parameter that `value` puts no borrow in is `'static`, or it could widen in a way that none of our callers shows.
   */
  spellings: readonly string[];
  lifetimeCount: number;
  value(lend: Lend): string;
  /** The type of a caller's own argument `given`, which it can pass on but cannot shorten the inner lifetime `'b` of. */
  invariantType?: string;
}

export const PRELUDE = [
  '#![allow(warnings, refining_impl_trait)]',
  'pub use std::{fmt::Debug, future::Future, marker::PhantomData, pin::Pin};',
  "#[derive(Debug)] pub struct View<'a, Tag = u8>(pub &'a str, pub Tag);",
  'pub use View as RenamedView;',
  "pub type Text<'a> = &'a str;",
  'pub type Bytes = Vec<u8>;',
  "pub type Flipped<'b, 'a> = (&'a str, &'b str);",
  "pub type BoxFuture<'a> = Pin<Box<dyn Future<Output = u8> + 'a>>;",
  "pub type Marker<'a, 'b, 'c, 'd, 'e, 'f> = PhantomData<(&'a u8, &'b u8, &'c u8, &'d u8, &'e u8, &'f u8)>;",
  'pub trait Captures<U> {} impl<T: ?Sized, U> Captures<U> for T {}',
  'macro_rules! unchanged { ($($item:item)*) => { $($item)* } }',
].join(' ');

const text = (lend: Lend, lifetime: number): string => `String::as_str(${lend(lifetime, 'String::new()')})`;
const view = (lend: Lend, lifetime: number): string => `View(${text(lend, lifetime)}, 0u8)`;

export const ARGUMENT_KINDS: readonly ArgumentKind[] = [
  {
    spellings: [
      "&'0 str",
      "Text<'0>",
      'impl AsRef<str>',
      'T: AsRef<str> => T',
      "T: AsRef<str> + ?Sized + 'static => &'0 T",
    ],
    lifetimeCount: 1,
    value: (lend) => text(lend, 0),
  },
  {
    spellings: ["&'0 Vec<u8>", "&'0 [u8]", "&'0 Bytes", "&'0 (impl AsRef<[u8]> + 'static)"],
    lifetimeCount: 1,
    value: (lend) => lend(0, 'vec![0u8]'),
  },
  {
    spellings: ["View<'0>", "RenamedView<'0>", "View<'0, u8>", "T: Copy + 'static => View<'0, T>"],
    lifetimeCount: 1,
    value: (lend) => view(lend, 0),
  },
  {
    spellings: ["&'0 View<'1>", "&'0 RenamedView<'1, u8>", "&'0 dyn Debug", "&'0 impl Debug", "T: Debug => &'0 T"],
    lifetimeCount: 2,
    value: (lend) => lend(0, view(lend, 1)),
  },
  {
    spellings: ["&'0 mut View<'1>", "&'0 mut RenamedView<'1>"],
    lifetimeCount: 2,
    value: (lend) => lend(0, view(lend, 1), 'mut'),
    invariantType: "&'a mut View<'b>",
  },
  {
    spellings: ["(&'0 str, &'1 str)", "Flipped<'1, '0>", "(Text<'0>, Text<'1>)", "(&'0 str, impl AsRef<str>)"],
    lifetimeCount: 2,
    value: (lend) => `(${text(lend, 0)}, ${text(lend, 1)})`,
  },
  {
    spellings: ["Box<dyn Debug + '0>", 'Box<impl Debug>'],
    lifetimeCount: 1,
    value: (lend) => `Box::new(${view(lend, 0)})`,
  },
  {
    spellings: ['String', 'std::string::String', "impl Into<String> + 'static"],
    lifetimeCount: 0,
    value: () => 'String::new()',
  },
];

/** The receivers of a method of `Owner<'s>`, whose lifetime `'1` is the impl's. */
export const RECEIVER: ArgumentKind = {
  spellings: ["&'0 self", "self: &'0 Self", 'self'],
  lifetimeCount: 2,
  value: (lend) => `(*${lend(0, `Owner(${text(lend, 1)})`)})`,
};
