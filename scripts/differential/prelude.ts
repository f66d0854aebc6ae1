const MAX_ARITY = 5;

/** Items that take a function as a value: `applyN` calls it, and `Handler` requires its result to outlive `'h`. */
function takingFunctionsOf(arity: number): string {
  const each = (write: (index: number) => string): string =>
    Array.from({ length: arity }, (_, index) => `${write(index)}, `).join('');
  const types = each((index) => `A${index}`);
  const parameters = each((index) => `a${index}: A${index}`);
  return `pub fn apply${arity}<${types}R>(${parameters}f: impl FnOnce(${types}) -> R) -> R { f(${each((index) => `a${index}`)}) }
impl<'h, ${types}R: 'h, F: Fn(${types}) -> R> Handler<'h, (${types})> for F {}`;
}

/** The definitions that every generated function may use. */
export const PRELUDE = `pub use std::marker::PhantomData;
pub struct Plain;
pub struct Co<'c>(&'c u8);
pub struct Inv<'i>(std::cell::Cell<&'i u8>);
pub struct Contra<'c>(fn(&'c u8));
pub enum Ring<'r> { End(Co<'r>), More(Box<Ring<'r>>) }
pub struct Two<'x, 'y>(&'x Inv<'y>);
pub struct Holds<'h, T>(Option<&'h T>);
pub struct Apart<'p, T>(&'p u8, T);
pub type Alias<'l> = Vec<Co<'l>>;
pub type RefAlias<'l, T> = &'l [T];
pub struct Guard<'g, T: ?Sized + 'g>(&'g mut T);
pub struct Loose<'l, T: ?Sized>(&'l u8, *mut T);
pub struct Printer<'p>(std::sync::MutexGuard<'p, dyn Send>);
pub struct Cache<K, S = std::cell::Cell<K>>(K, S);
pub struct Stack<K, S = Vec<K>>(K, S);
pub struct Cached<'c>(Cache<&'c u8>);
pub type Table<K, S = fn(K)> = (K, S);
pub trait Same { type Out: ?Sized; }
impl<T> Same for T { type Out = u8; }
pub trait Identity { type Same: ?Sized; }
impl<T: ?Sized> Identity for T { type Same = T; }
pub type Borrowed<'b, T> = &'b T;
pub type Projected<T> = Box<<T as Same>::Out>;
pub trait Decode<'de> { type Out; }
pub trait Base { type Up; }
pub trait Sub<'s>: Base {}
pub trait Lend<'l> { type Out; }
pub trait With<T> {}
pub trait Tag<T: ?Sized> {}
impl<T: ?Sized> Tag<T> for () {}
pub trait Mentions<T> { fn is_no_trick(&self) {} }
impl<T, U> Mentions<T> for U {}
pub trait Captures<'a> {}
impl<T: ?Sized> Captures<'_> for T {}
pub trait Keeps<T: ?Sized> {}
impl<T: ?Sized, U: ?Sized> Keeps<T> for U {}
pub struct Hold<I, H>(pub Option<I>, pub H);
impl<I, H> Iterator for Hold<I, H> { type Item = I; fn next(&mut self) -> Option<I> { self.0.take() } }
impl<I, H> Lend<'_> for Hold<I, H> { type Out = I; }
impl<T, H> With<T> for Hold<(), H> {}
pub fn ghost<T>(_: &T) -> PhantomData<T> { PhantomData }
pub fn never<T>() -> T { panic!() }
pub fn outlives<'x, T: 'x>(_: &T) {}
pub trait Handler<'h, A> {}
${Array.from({ length: MAX_ARITY + 1 }, (_, arity) => takingFunctionsOf(arity)).join('\n')}`;
