// Generates one Rust program whose functions log their drops, the state of their locks and the macro rules that they
// choose. Each function is on one line, so that a place in a report leads back to it.
import fc from 'fast-check';

const PRELUDE = `#![allow(warnings)]
use std::cell::{RefCell, RefMut};
use std::ops::{Deref, DerefMut};
use std::sync::{LockResult, Mutex, MutexGuard, MutexGuard as Renamed, RwLock};
fn log(event: &str) { print!("{event},") }
struct Noisy(&'static str);
impl Drop for Noisy { fn drop(&mut self) { log(self.0) } }
impl Noisy {
    fn peek(&self, hit: bool) -> Option<u8> { hit.then_some(1) }
    fn spawn(&self, hit: bool) -> Option<Noisy> { hit.then(|| Noisy("child")) }
    fn open(&self, hit: bool) -> std::io::Result<std::fs::ReadDir> { std::fs::read_dir(if hit { "." } else { "" }) }
    fn as_ptr(&self) -> *const u8 { std::ptr::null() }
}
trait Peek { fn look(&self, hit: bool) -> Option<u8> { hit.then_some(1) } }
impl Peek for Noisy {}
struct Locks { mutex: Mutex<Option<u8>>, queue: Mutex<Vec<Noisy>>, shared: RwLock<Vec<Noisy>>, cell: RefCell<Vec<Noisy>> }
impl Locks {
    fn new(hit: bool) -> Self {
        let items = || Vec::from_iter(hit.then(|| Noisy("item")));
        Locks { mutex: hit.then_some(1).into(), queue: items().into(), shared: items().into(), cell: items().into() }
    }
    fn jobs(&self) -> MutexGuard<'_, Vec<Noisy>> { self.queue.lock().unwrap() }
    fn aliased(&self) -> Jobs<'_> { self.jobs() }
    fn renamed(&self) -> Renamed<'_, Vec<Noisy>> { self.jobs() }
    fn fallible(&self) -> LockResult<Jobs<'_>> { self.queue.lock() }
    fn hidden(&self) -> impl DerefMut<Target = Vec<Noisy>> + '_ { self.jobs() }
    fn wrapped(&self) -> Wrapper<'_> { Wrapper { jobs: self.jobs() } }
    fn borrowed(&self) -> RefMut<'_, Vec<Noisy>> { self.cell.borrow_mut() }
    fn state(&self) -> u8 {
        let held = [self.mutex.try_lock().is_err(), self.queue.try_lock().is_err(), self.shared.try_write().is_err(), self.cell.try_borrow_mut().is_err()];
        log(&format!("{held:?}"));
        0
    }
}
type Jobs<'a> = MutexGuard<'a, Vec<Noisy>>;
struct Wrapper<'a> { jobs: Jobs<'a> }
impl Deref for Wrapper<'_> { type Target = Vec<Noisy>; fn deref(&self) -> &Vec<Noisy> { &self.jobs } }
impl DerefMut for Wrapper<'_> { fn deref_mut(&mut self) -> &mut Vec<Noisy> { &mut self.jobs } }
fn acquire<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> { mutex.lock().unwrap() }
fn several(hit: bool) -> Vec<Noisy> { Vec::from_iter([noisy(), noisy()].into_iter().skip(hit as usize)) }
fn head(items: &[Noisy]) -> Option<u8> { items.first().map(|_| 1) }
macro_rules! pop_locked { ($locks:expr) => { $locks.jobs().pop() } }
macro_rules! first_locked { ($locks:expr) => { $locks.jobs().first() } }
macro_rules! locked { ($mutex:expr) => { $mutex.lock().unwrap() } }
struct Probe<'a>(&'a Locks);
impl Drop for Probe<'_> { fn drop(&mut self) { self.0.state(); } }
fn noisy() -> Noisy { Noisy("temporary") }
fn maybe(hit: bool) -> Option<Noisy> { hit.then(noisy) }
fn loud_error(hit: bool) -> Result<u8, Noisy> { if hit { Ok(1) } else { Err(noisy()) } }
fn loud_pair(hit: bool) -> Result<(u8, Noisy), (Noisy, u8)> { if hit { Ok((1, noisy())) } else { Err((noisy(), 1)) } }
fn quiet_error(hit: bool) -> Result<Noisy, String> { maybe(hit).ok_or(String::new()) }
fn boxed_error(hit: bool) -> Result<u8, Box<dyn Peek>> { if hit { Ok(1) } else { Err(Box::new(noisy())) } }
fn boxed() -> Box<dyn Peek> { Box::new(noisy()) }
fn opaque() -> impl Peek { noisy() }
fn derive(_: &Noisy, hit: bool) -> Option<Noisy> { maybe(hit) }
fn pair(hit: bool) -> Option<(bool, Noisy)> { Some((hit, noisy())) }
async fn later(hit: bool) -> Option<Noisy> { let _held = Noisy("held"); async {}.await; maybe(hit) }
struct Ticket(Noisy);
impl std::future::Future for Ticket {
    type Output = Noisy;
    fn poll(self: std::pin::Pin<&mut Self>, _: &mut std::task::Context) -> std::task::Poll<Noisy> { Noisy("output").into() }
}
fn block_on(future: impl std::future::Future) { let _ = std::pin::pin!(future).poll(&mut std::task::Context::from_waker(std::task::Waker::noop())); }
fn both<A, B>(_: A, _: B) { log("both") }
fn read<T>(_: T) { log("read") }`;

/** Ways to get a temporary that holds a list, and whose drop can be noticed. */
const GUARDS = [
  'locks.queue.lock().unwrap()',
  'locks.queue.lock().unwrap_or_else(|error| error.into_inner())',
  'locks.queue.try_lock().expect("free")',
  '(locks.queue.lock().unwrap())',
  'Mutex::lock(&locks.queue).unwrap()',
  'locks.shared.write().unwrap()',
  'locks.cell.borrow_mut()',
  'RefCell::borrow_mut(&locks.cell)',
  'locks.jobs()',
  'locks.aliased()',
  'locks.renamed()',
  'locks.fallible().unwrap()',
  'locks.hidden()',
  'locks.wrapped()',
  'Wrapper { jobs: locks.jobs() }',
  'locks.borrowed()',
  'acquire(&locks.queue)',
  'locked!(locks.queue)',
  'Box::new(locks.jobs())',
  'several(hit)',
  'Vec::from([noisy()])',
];

const GUARD_USES = [
  (guard) => `Some(x) = ${guard}.pop()`,
  (guard) => `Some(x) = ${guard}.first()`,
  (guard) => `Some(x) = ${guard}.get(1)`,
  (guard) => `Some(x) = ${guard}.iter().next().map(|_| 1)`,
  (guard) => `1 = ${guard}.len()`,
  (guard) => `[x] = &${guard}[..]`,
  (guard) => `Some(x) = head(&${guard})`,
  (guard) => `Some(x) = head(${guard}.as_slice())`,
  (guard) => `Some(x) = (&mut *${guard}).pop()`,
  (guard) => `(true, Some(x)) = (hit, ${guard}.last())`,
] satisfies ((guard: string) => string)[];

const SCRUTINEES = [
  'Some(_) = noisy().peek(hit)',
  'Some(x) = noisy().spawn(hit)',
  'Some(x) = derive(&noisy(), hit)',
  'Some(x) = Noisy("literal").spawn(hit)',
  'Some(x) = [noisy()][0].spawn(hit)',
  'Some(x) = maybe(true).as_ref().and_then(|n| n.spawn(hit))',
  'Ok(x) = noisy().open(hit)',
  'Some(x) = maybe(hit)',
  'Some(_) = maybe(hit)',
  'Some(ref x) = maybe(hit)',
  'None = maybe(hit)',
  'Some((true, x)) = pair(hit)',
  'Some((_, x)) = pair(hit)',
  'Ok(x) = loud_error(hit)',
  'Ok(x) = quiet_error(hit)',
  'Err(x) = quiet_error(hit)',
  'Err(x) = loud_error(hit)',
  'Err(x) = loud_pair(hit)',
  'Ok(x) = loud_pair(hit)',
  'Ok(x) = boxed_error(hit)',
  'Some(x) = boxed().look(hit)',
  'Some(x) = opaque().look(hit)',
  'Some(x) = *locks.mutex.lock().unwrap()',
  'Some(x) = locks.mutex.lock().unwrap().map(|_| noisy())',
  'Some(x) = locks.cell.borrow().iter().next()',
  'Some(x) = std::rc::Rc::new(Noisy("shared")).peek(hit)',
  'Some(x) = later(hit).await',
  'Some(x) = pop_locked!(locks)',
  'Some(x) = locks.shared.read().unwrap().first()',
  'Err(x) = locks.queue.try_lock()',
  '5 = Box::new((1, noisy())).0',
  'Some(x) = first_locked!(locks)',
  'all @ Some(_) = maybe(hit)',
];

/** Statements around `let PATTERN = SCRUTINEE`. */
const CONDITIONALS = [
  (test) => `if let ${test} { locks.state(); } else { locks.state(); }; log("end");`,
  (test) => `if let ${test} { locks.state(); } else {}; log("end");`,
  (test) => `let held = Noisy("local"); if let ${test} { log("then") } else { return; }; log("end");`,
  (test) => `let held = Noisy("local"); if let ${test} { log("then") } else { held; }; log("end");`,
  (test) => `let n = if let ${test} { 1 } else { 0 }; locks.state();`,
  (test) => `both(if let ${test} { 1 } else { 0 }, locks.state());`,
  (test) => `let n = if let ${test} { 1 } else { 0 } + locks.state();`,
  (test) => `both(if let ${test} {}, locks.state());`,
  (test) => `if false {} else if let ${test} { log("then") } else if locks.state() == 1 {}; log("end");`,
  (test) => `if let ${test} { log("then") } else if let Some(_) = noisy().peek(false) {} else { locks.state(); };`,
  (test) => `macro_rules! run { () => { if let ${test} { log("then") } else { locks.state(); } } } run!(); log("end");`,
  (test) => `if let ${test} { log("then") } else if let Some(_) = several(hit).get(5) {} else { locks.state(); };`,
  (test) => `let run = || if let ${test} { 1 } else { locks.state() }; run();`,
  (test) => `for _ in 0..2 { if let ${test} { log("then") } else { continue } locks.state(); }`,
  (test) => `match hit { _ => if let ${test} { log("then") } else { locks.state(); }, }`,
  (test) => `log(&format!("{}", if let ${test} { 1 } else { locks.state() }));`,
  (test) => `let probe = Probe(&locks); if let ${test} { log("then") } else {}`,
  (test) => `let probe = Probe(&locks); while let ${test} { break }`,
] satisfies ((test: string) => string)[];

const TAILS = [
  'noisy().peek(hit)',
  'opaque().look(hit)',
  'boxed().look(hit)',
  '*locks.mutex.lock().unwrap()',
  'locks.cell.borrow().len()',
  'maybe(hit).is_some()',
  'match maybe(hit) { Some(x) => 1, None => 0 }',
  'match maybe(hit) { Some(_) => 1, None => 0 }',
  'match maybe(hit) { Some(x) if false => 1, _ => 0 }',
  'match loud_error(hit) { Ok(x) => 1, Err(x) => 0 }',
  'match loud_error(hit) { Ok(x) => 1, Err(..) => 0 }',
  'later(hit).await',
  'Ticket(noisy()).await',
  'async { hit }.await',
  'match pair(hit) { Some((true, x)) => 1, Some((false, x)) => 2, None => 0 }',
  'match pair(hit) { Some((true, x)) => { 1 } Some((false, _)) => 2, None => 0 }',
  'match maybe(hit) { Some(x) if false => 1, Some(ref x) => 2, None => 0 }',
];

const BLOCKS = [
  (tail) => `let value = { let probe = Probe(&locks); ${tail} }; log("end");`,
  (tail) => `let value = { let local = Noisy("local"); ${tail} }; log("end");`,
  (tail) => `let value = { let local = opaque(); ${tail} }; log("end");`,
  (tail) => `both(unsafe { ${tail} }, Noisy("argument").peek(hit));`,
  (tail) => `both({ log("start"); ${tail} }, locks.state());`,
] satisfies ((tail: string) => string)[];

/** Expressions whose value points into a temporary. */
const POINTERS = [
  'noisy().as_ptr()',
  'noisy().as_ptr() as *mut i8',
  'noisy().as_ptr() as usize',
  'Some(noisy().as_ptr().cast::<i8>())',
  '(noisy().as_ptr(), 1)',
  'std::ptr::from_ref(&noisy())',
  'std::ptr::NonNull::from(&noisy())',
  '&noisy() as *const Noisy',
  '&mut noisy() as *mut Noisy as *mut u8',
  '&raw const *Box::new(noisy())',
  '&raw const several(hit)[0]',
  'std::ptr::addr_of!(*Box::new(noisy()))',
  'several(hit).as_mut_ptr()',
  'several(hit)[..].as_ptr().wrapping_add(1)',
  '[noisy()].as_ptr()',
  'maybe(true).unwrap().as_ptr()',
  'maybe(true).as_ref().map_or(std::ptr::null(), |n| n.as_ptr())',
  'match maybe(true) { Some(ref n) => n.as_ptr(), None => std::ptr::null() }',
];

const POINTER_USES = [
  (pointer) => `read(unsafe { ${pointer} });`,
  (pointer) => `read({ log("start"); ${pointer} });`,
  (pointer) => `read({ unsafe { ${pointer} } });`,
  (pointer) => `read('found: { ${pointer} });`,
  (pointer) => `match unsafe { ${pointer} } { p => read(p) };`,
  (pointer) => `if let p = unsafe { ${pointer} } { read(p) }`,
  (pointer) => `for p in [{ ${pointer} }] { read(p) }`,
  (pointer) => `read(Box::new((1, unsafe { ${pointer} })));`,
  (pointer) => `read(if hit { ${pointer} } else { ${pointer} });`,
  (pointer) => `read(match hit { true => unsafe { ${pointer} }, false => { ${pointer} } });`,
  (pointer) => `read({ fn unused() {} { log("start") } ${pointer} });`,
  (pointer) => `if hit { read(unsafe { ${pointer} }) } else { read(0) }`,
  (pointer) => `macro_rules! pointer { () => {{ ${pointer} }} } read(pointer!());`,
] satisfies ((pointer: string) => string)[];

/** Statements in which the value of an `if let` borrows from its scrutinee, or points into it. */
const BORROWING_CONDITIONALS = [
  'read(if let Some(n) = &maybe(hit) { n.as_ptr() } else { std::ptr::null() });',
  'read(if let Some(ref n) = maybe(hit) { log("then"); n.as_ptr() as usize } else { 0 });',
  'read(if let Some(n) = several(hit).first() { n.as_ptr() } else { std::ptr::null() });',
  'log(if let Some(rest) = String::from("text").get(1..) { rest } else { "" });',
  'log(if let Ok(text) = str::from_utf8(&vec![65; 2]) { text } else if hit { "hit" } else { "" });',
];

/** Parts of a matcher, each with input that it takes on edition 2021. A `#` stands for a fresh name. */
const MATCHER_PARTS: Record<string, string[]> = {
  '$#:expr': ['1', '&const { 1 }', '[_]', 'a = const { 1 }', 'return const { 1 }'],
  '$($#:expr),*': ['1, 2', ''],
  '$($($#:expr),+);*': ['1, 2; 3'],
  '$([$($#:expr),*])+': ['[1] [2, 3]'],
  '$($#:ident = $#:expr),+': ['a = 1, b = 2'],
  '$(= $#:expr)?': ['= 1', ''],
  '$#:ident: $#:expr': ['a: 1'],
  '@inner $#:expr': ['@inner 1'],
  '[$#:expr]': ['[1]'],
  'return $#:expr': ['return 1'],
  '* $#:expr': ['*1'],
  '& $#:expr': ['&1'],
  '$#:pat => $#:expr': ['_ => 1'],
  _: ['_'],
  '_ = ;': ['_ = ;'],
  '[_]': ['[_]'],
  '$(_),+': ['_, _'],
  '$($(_),+);+': ['_, _; _'],
  '$([$($#:tt)*])*': ['[1] [_]', '[const { 1 }]'],
  '$($#:ident = $#:tt),*': ['a = 1, b = _'],
  'const $#:block': ['const { 1 }'],
  'const { $#:expr }': ['const { 1 }'],
  'const $#:ident: $#:ty': ['const N: u8'],
  '$#:ident $#:block': ['const { 1 }'],
  '$#:ident': ['a'],
  '$#:literal': ['1'],
  '$#:ty': ['_', '[_]', '&_', '*const u8'],
  '$#:pat': ['_'],
  '$#:item': ['const N: u8 = 1;'],
  '$#:stmt': ['const { 1 }', 'const N: u8 = 1'],
  '$#:vis const $#:ident': ['const N'],
  '$#:tt': ['_', '[_]', '[const { 1 }]'],
  '@inner $#:tt': ['@inner _'],
  '$($#:tt)*': ['_', 'const { 1 }', '1, _', '1; _', 'a = _', 'a: _', '= _', '@inner _', '[_]', '&_', 'a => _'],
};

const oneOf = <T>(values: readonly T[]) => fc.constantFrom(...values);

/** A shape with its hole filled. */
const filled = (shapes: readonly ((hole: string) => string)[], holes: fc.Arbitrary<string>) =>
  fc.tuple(oneOf(shapes), holes).map(([shape, hole]) => shape(hole));

const matcherPart = oneOf(Object.entries(MATCHER_PARTS)).chain(([matcher, inputs]) =>
  oneOf(inputs).map((input) => ({ matcher, input })),
);

/** A macro whose two rules differ in one part or in two, called with input for the second. */
const macroCall = fc
  .record({
    first: oneOf(Object.keys(MATCHER_PARTS).filter((matcher) => matcher.includes(':expr'))),
    second: matcherPart,
    shared: matcherPart,
    rest: fc.option(matcherPart, { freq: 2 }),
    layout: oneOf(['PART', 'PART', 'SHARED, PART', 'PART; SHARED', '(PART) SHARED', 'SHARED => { PART }']),
  })
  .map(({ first, second, shared, rest, layout }) => {
    const laidOut = (part: string, other: string) =>
      layout.replace(/PART|SHARED/g, (hole) => (hole === 'PART' ? part : other));
    const rule = (part: string, other: string) => laidOut(part, other).replaceAll('#', (_, offset) => `v${offset}`);
    const rules = `(${rule(first, (rest ?? shared).matcher)}) => { "first" }; (${rule(second.matcher, shared.matcher)}) => { "second" }`;
    return `macro_rules! m { ${rules} } log(m!(${laidOut(second.input, shared.input)}));`;
  });

/** The bodies of functions, by what they are about. rustc rejects some of them on every edition. */
export const BODIES = {
  'if let': fc.oneof(
    { weight: 20, arbitrary: filled(CONDITIONALS, fc.oneof(oneOf(SCRUTINEES), filled(GUARD_USES, oneOf(GUARDS)))) },
    { weight: 1, arbitrary: oneOf(BORROWING_CONDITIONALS) },
  ),
  tail: filled(
    BLOCKS,
    fc.oneof(
      oneOf(TAILS),
      oneOf(GUARDS).map((guard) => `${guard}.len()`),
    ),
  ),
  pointer: filled(POINTER_USES, oneOf(POINTERS)),
  macro: macroCall,
};

const FIRST_LINE = PRELUDE.split('\n').length + 1;

/** The index of the body that is on a line of the program. */
export const bodyAtLine = (line: number) => line - FIRST_LINE;

/** A program that prints one line for each body, which it runs with `hit` true and false. */
export function programOf(bodies: readonly string[]) {
  const functions = bodies.map((body, index) =>
    body.includes('.await')
      ? `fn f${index}(hit: bool, locks: &Locks) { block_on(async { ${body} }) }`
      : `fn f${index}(hit: bool, locks: &Locks) { ${body} }`,
  );
  const main = `fn main() {
    let all: &[fn(bool, &Locks)] = &[${bodies.map((_, index) => `f${index}`).join(', ')}];
    for f in all { for hit in [true, false] { f(hit, &Locks::new(hit)); log("|") } println!() }
}`;
  return `${[PRELUDE, ...functions, main].join('\n')}\n`;
}
