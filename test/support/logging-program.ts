// Generates one Rust program whose functions log their drops, the state of their locks and the macro rules that they
// choose. Each function is on one line, so that a place in a report leads back to it.

const PRELUDE = `#![allow(warnings)]
use std::cell::RefCell;
use std::ffi::CString;
use std::sync::{Mutex, MutexGuard, RwLock};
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
struct Locks { mutex: Mutex<Option<u8>>, queue: Mutex<Vec<Noisy>>, shared: RwLock<Option<u8>>, cell: RefCell<Vec<Noisy>> }
impl Locks {
    fn new(hit: bool) -> Self {
        let items = || Vec::from_iter(hit.then(|| Noisy("item")));
        Locks { mutex: hit.then_some(1).into(), queue: items().into(), shared: hit.then_some(1).into(), cell: items().into() }
    }
    fn jobs(&self) -> MutexGuard<'_, Vec<Noisy>> { self.queue.lock().unwrap() }
    fn state(&self) -> u8 {
        let held = [self.mutex.try_lock().is_err(), self.queue.try_lock().is_err(), self.shared.try_write().is_err(), self.cell.try_borrow_mut().is_err()];
        log(&format!("{held:?}"));
        0
    }
}
struct Probe<'a>(&'a Locks);
impl Drop for Probe<'_> { fn drop(&mut self) { self.0.state(); } }
fn noisy() -> Noisy { Noisy("temporary") }
fn maybe(hit: bool) -> Option<Noisy> { hit.then(noisy) }
fn loud_error(hit: bool) -> Result<u8, Noisy> { if hit { Ok(1) } else { Err(noisy()) } }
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
  'Ok(x) = boxed_error(hit)',
  'Some(x) = boxed().look(hit)',
  'Some(x) = opaque().look(hit)',
  'Some(x) = *locks.mutex.lock().unwrap()',
  'Some(x) = *locks.shared.read().unwrap()',
  'Some(x) = locks.queue.lock().unwrap().pop()',
  'Some(x) = locks.jobs().pop()',
  'Some(x) = locks.cell.borrow_mut().pop()',
  'Some(x) = locks.mutex.lock().unwrap().map(|_| noisy())',
  'Some(x) = locks.queue.lock().unwrap().first()',
  'Some(x) = locks.shared.write().unwrap().take()',
  'Some(x) = locks.cell.borrow().iter().next()',
  'Some(x) = locks.jobs().first()',
  'Some(x) = std::rc::Rc::new(Noisy("shared")).peek(hit)',
  'Some(x) = later(hit).await',
  'Some(x) = pop_locked!(locks)',
  'all @ Some(_) = maybe(hit)',
];

const POP_LOCKED = 'macro_rules! pop_locked { ($locks:expr) => { $locks.jobs().pop() } } ';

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
  'noisy().as_ptr()',
  '&noisy() as *const Noisy',
];

const BLOCKS = [
  (tail) => `let value = { let probe = Probe(&locks); ${tail} }; log("end");`,
  (tail) => `let value = { let local = Noisy("local"); ${tail} }; log("end");`,
  (tail) => `let value = { let local = opaque(); ${tail} }; log("end");`,
  (tail) => `both(unsafe { ${tail} }, Noisy("argument").peek(hit));`,
  (tail) => `both({ log("start"); ${tail} }, locks.state());`,
] satisfies ((tail: string) => string)[];

const POINTERS = ['noisy().as_ptr()', 'Some(noisy().as_ptr().cast::<i8>())', 'std::ptr::from_ref(&noisy())'].flatMap(
  (tail) => [
    `read(unsafe { ${tail} });`,
    `read({ log("start"); ${tail} });`,
    `match unsafe { ${tail} } { p => read(p) };`,
  ],
);

/** Each matcher with input that it takes on edition 2021. */
export const MATCHERS: Record<string, string[]> = {
  '$e:expr': ['1', '&const { 1 }', '[_]', 'a = const { 1 }', 'return const { 1 }'],
  '$a:expr, $b:expr': ['1, 2', '&const { 1 }, 2', '[_], 2'],
  '$($e:expr),*': ['1, 2', ''],
  '$a:expr; $b:expr': ['1; 2'],
  '$k:ident = $v:expr': ['a = 1'],
  '$k:ident: $v:expr': ['a: 1'],
  '@inner $e:expr': ['@inner 1'],
  '[$e:expr]': ['[1]'],
  'return $e:expr': ['return 1'],
  '* $e:expr': ['*1'],
  '& $e:expr': ['&1'],
  '$t:ty, $e:expr': ['_, 1', 'u8, 1'],
  '$p:pat => $e:expr': ['_ => 1'],
  _: ['_'],
  '_ = ;': ['_ = ;'],
  '$e:expr, _': ['1, _'],
  'const $b:block': ['const { 1 }'],
  'const $n:ident: $t:ty': ['const N: u8'],
  '$k:ident $b:block': ['const { 1 }'],
  '$i:ident': ['a'],
  '$l:literal': ['1'],
  '$t:ty': ['_', '[_]', '&_', '*const u8'],
  '$p:pat': ['_'],
  '$i:item': ['const N: u8 = 1;'],
  '$s:stmt': ['const { 1 }', 'const N: u8 = 1'],
  '$v:vis const $n:ident': ['const N'],
  '$t:tt': ['_', '[_]', '[const { 1 }]'],
  '@inner $t:tt': ['@inner _'],
  '$($t:tt)*': ['_', 'const { 1 }', '1, _', '1; _', 'a = _', 'a: _', '@inner _', '[_]', '&_', 'u8, _', 'a => _'],
};

/** A macro for each pair of matchers, called with the second one's input. rustc rejects some of the calls. */
function macroBodies() {
  const firsts = Object.keys(MATCHERS).filter((matcher) => matcher.includes(':expr'));
  return firsts.flatMap((first) =>
    Object.entries(MATCHERS).flatMap(([second, inputs]) =>
      inputs.map(
        (input) => `macro_rules! m { (${first}) => { "first" }; (${second}) => { "second" } } log(m!(${input}));`,
      ),
    ),
  );
}

export const BODIES = {
  drops: [
    ...SCRUTINEES.flatMap((test) =>
      CONDITIONALS.map((statement) => (test.includes('pop_locked') ? POP_LOCKED : '') + statement(test)),
    ),
    ...TAILS.flatMap((tail) => BLOCKS.map((block) => block(tail))),
    ...POINTERS,
  ],
  macros: macroBodies(),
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
