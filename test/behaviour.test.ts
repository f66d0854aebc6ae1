// What the text alone says about changes of behaviour. behaviour-built.test.ts covers what needs rustc's warnings.
import { describe, expect, test } from 'vitest';
import type { Fix } from '../src/rules/fix.js';
import { selectText } from '../src/scan/selection.js';
import { behaviourNotes, exprFragmentFixes, ifLetFixes } from '../src/upgrade/behaviour/behaviour.js';
import type { Edition } from '../src/workspace/manifest/edition.js';

const select = (code: string, edition: Edition = 2021) => selectText('/case/lib.rs', code, { edition });

function patched(code: string, fixes: readonly Fix[]) {
  const edits = fixes.flatMap((fix) => fix.edits).sort((a, b) => b.start - a.start);
  return edits.reduce((text, edit) => text.slice(0, edit.start) + edit.text + text.slice(edit.end), code);
}

/** The kind and the code of each place to review. */
function notesIn(code: string, edition: Edition = 2021, isCompiled = true) {
  const notes = behaviourNotes(
    select(code, edition),
    () => edition,
    () => isCompiled,
  );
  return notes.map(({ kind, source, span }) => [kind, source.code.slice(span.start, span.end)]);
}

describe('expr_2021', () => {
  const macroOf = (matchers: readonly string[]) =>
    `macro_rules! m { ${matchers.map((matcher) => `(${matcher}) => {};`).join(' ')} }`;

  // Each row is the matchers of a macro as they should be afterwards.
  test.for([
    ['$e:expr'],
    ['$e:expr', '$a:expr, $b:expr'],
    ['$e:expr', '$i:ident'],
    ['_', '$e:expr'],
    ['@a $e:expr', '@b $($t:tt)*'],
    ['$e:expr; 1', '_, 1'],
    ['$($name:ident $size:expr)*'],
    ['$($name:ident[$size:expr],)+'],
    ['$e:expr_2021', '_'],
    ['$e:expr_2021', 'const $b:block'],
    ['$e:expr_2021', 'const $n:ident: $t:ty'],
    ['$e:expr_2021', '$t:ty'],
    ['$e:expr_2021', '$p:pat'],
    ['$e:expr_2021', '$i:item'],
    ['$e:expr_2021', '$($t:tt)*'],
    ['$a:expr, $b:expr_2021', '$a:expr, _'],
    ['$a:expr_2021, $b:expr', '_, _'],
    ['$a:expr_2021, $b:expr; 1', '_, $i:ident < >'],
    ['$([$($e:expr_2021),*])*', '$([$(_),*])*'],
    ['$($($e:expr_2021),+);*; $t:ty'],
    ['$(_),+ , $e:expr_2021'],
  ])('%s | %s', (matchers) => {
    const expected = macroOf(matchers);
    const code = expected.replaceAll('expr_2021', 'expr');
    expect(patched(code, exprFragmentFixes(select(code), false))).toBe(expected);
  });

  test('is not written where the lint is allowed, except under --exact, which writes it everywhere', () => {
    const code = `#[allow(edition_2024_expr_fragment_specifier)] ${macroOf(['$e:expr', '_', '$a:expr, 1'])}`;
    expect(exprFragmentFixes(select(code), false)).toEqual([]);
    expect(patched(code, exprFragmentFixes(select(code), true))).toBe(code.replaceAll(':expr', ':expr_2021'));
  });

  test('is not written on edition 2024', () => {
    expect(exprFragmentFixes(select(macroOf(['$e:expr', '_']), 2024), true)).toEqual([]);
  });
});

const DECLARATIONS = `
  struct Connection; impl Drop for Connection { fn drop(&mut self) {} }
  struct Pooled { inner: Connection } impl Deref for Pooled {}
  struct Lent<'a> { inner: &'a Connection } impl Deref for Lent<'_> {}
  struct Wide(*const u16);
  type Jobs<'a> = MutexGuard<'a, Vec<u8>>;
  impl Pool {
    fn jobs(&self) -> Jobs<'_> { todo!() }
    fn take(&self) -> Result<Pooled, Error> { todo!() }
    fn lend(&self) -> Lent<'_> { todo!() }
    fn name(&self) -> &CStr { todo!() }
    fn handle(&self) -> *mut u8 { todo!() }
  }
  impl Pooled { fn open() -> Self { todo!() } }
  macro_rules! locked { ($m:expr) => { $m.lock().unwrap() } }`;

const inFunction = (statement: string) => `fn f() { ${statement} }${DECLARATIONS}`;

describe("an `if let` whose guard rustc's lint overlooks", () => {
  const check = (code: string, isCompiled = true) =>
    ifLetFixes(select(code), [], { isExact: false, isCompiled: () => isCompiled });
  const withScrutinee = (scrutinee: string) => inFunction(`if let Some(x) = ${scrutinee} { a() } else { b() }`);

  test.for([
    'm.lock().unwrap().first()',
    'm.lock().await.first()',
    '(m.lock()?).first()',
    '&m.lock().unwrap()[0]',
    'Mutex::lock(&m).unwrap().first()',
    'locked!(m).first()',
    'pool.jobs().first()',
    'pool.take()?.query()',
    'Pooled::open().query()',
    'Box::new(Connection {}).query()',
    'find(m.lock().unwrap().as_slice())',
  ])('becomes a `match`: %s', (scrutinee) => {
    const code = withScrutinee(scrutinee);
    expect(patched(code, check(code).fixes)).toBe(inFunction(`match ${scrutinee} { Some(x) => { a() } _ => { b() } }`));
  });

  test.for([
    'pool.lend().query()',
    'pool.name().to_str()',
    'File::open().query()',
    'cell.borrow().first()',
    'm.lock().ok().and_then(|jobs| jobs.first().copied())',
    'stdin().lock().lines().next()',
    'items.iter().find(|m| m.lock().unwrap().is_empty())',
  ])('stays: %s', (scrutinee) => {
    expect(check(withScrutinee(scrutinee))).toEqual({ fixes: [], notes: [] });
  });

  test.for([
    '',
    'else {}',
    'else { None }',
    'else { return Err(Error::Missing); }',
    'else { continue }',
    'else { found = false; left = 0; }',
  ])('stays if nothing could notice: %s', (rest) => {
    expect(check(inFunction(`if let Some(x) = pool.jobs().first() { a() } ${rest}`)).fixes).toEqual([]);
  });

  test.for([
    'job = None;',
    'found = b();',
    'SHARED = 0;',
    '*found = false;',
    'self.found = false;',
    'found = false; b();',
  ])('becomes a `match` if its `else` block is: %s', (statements) => {
    const code = inFunction(`if let Some(x) = pool.jobs().first() { a() } else { ${statements} }`);
    expect(check(code).fixes).toHaveLength(1);
  });

  test('leaves the other parts of an `else if` chain alone', () => {
    const chain = (middle: string) => inFunction(`if let A = a { 1 } else ${middle}`);
    const code = chain('if let B = pool.jobs().len() { 2 } else if let C = c() { 3 } else { 4 }');
    expect(patched(code, check(code).fixes)).toBe(
      chain('{ match pool.jobs().len() { B => { 2 } _ => if let C = c() { 3 } else { 4 } } }'),
    );
  });

  test('becomes a `match` if its value points into the scrutinee', () => {
    const code = inFunction('puts(if let Ok(s) = &CString::new(v) { s.as_ptr() } else { null() });');
    expect(patched(code, check(code).fixes)).toBe(
      inFunction('puts(match &CString::new(v) { Ok(s) => { s.as_ptr() } _ => { null() } });'),
    );
  });

  test("is only listed in code that no build compiled, and in a macro's input", () => {
    const statement = 'if let Some(x) = pool.jobs().first() { a() } else { b() }';
    const listed = (obstacle: string) => ({ fixes: [], notes: [{ message: expect.stringContaining(obstacle) }] });
    expect(check(inFunction(statement), false)).toMatchObject(listed('No build compiled this code.'));
    expect(check(inFunction(`html! { ${statement} }`))).toMatchObject(listed("It is in a macro's input."));
  });
});

describe("a pointer into a temporary of a block's tail", () => {
  // The temporary stands between « and ».
  test.for([
    'puts(unsafe { «CString::from_vec_unchecked(v)».as_ptr() });',
    'puts({ log(); «CString::new(v)».unwrap().as_ptr() as *mut i8 });',
    'puts({ if a { b() } «format!("{v}")».as_bytes().as_ptr().cast() });',
    'puts({ { log() } «v.to_vec()».as_mut_ptr() });',
    'puts({ unsafe { «[a, b]».as_ptr() } });',
    'puts(unsafe { &«make()» as *const T });',
    'puts(unsafe { &mut «zeroed()» });',
    'puts({ &raw const *«Box::new(v)» });',
    'puts({ &raw mut «make()»[0] });',
    'puts({ ptr::addr_of!(*«Box::new(v)») });',
    'puts({ &«vec![0]»[0] });',
    'puts({ «(name + "!")».as_ptr() });',
    'puts({ «[a, b].concat()».as_ptr() });',
    'puts({ NonNull::from(&«make()») });',
    'puts({ «make()».handle() });',
    'puts({ «File::open(p)»?.as_raw_fd() });',
    'puts({ «make()».as_ref().map_or(null(), |s| s.as_ptr()) });',
    'puts({ match «make()» { Some(ref s) => s.as_ptr(), None => null() } });',
    'puts(unsafe { Wide(«encode(v)».as_ptr()) });',
    'puts(unsafe { PCWSTR(«encode(v)».as_ptr()) });',
    'puts(Args { name: unsafe { «make()».as_ptr() } });',
    'unsafe { CStr::from_ptr(«make()».as_ptr()) }.to_str();',
    'match unsafe { «make()».as_ptr() } { p => puts(p) }',
    'if a { puts(unsafe { «make()».as_ptr() }) } else { b() }',
    'match a { _ => puts(unsafe { «make()».as_ptr() }), }',
    'macro_rules! c { ($s:expr) => {{ «CString::new($s)».unwrap().as_ptr() }} }',
  ])('is listed: %s', (marked) => {
    expect(notesIn(inFunction(marked.replaceAll(/[«»]/g, '')))).toEqual([
      ['dangling-pointer', /«(.*)»/.exec(marked)?.[1]],
    ]);
  });

  test.for([
    'puts(make().as_ptr());',
    'puts(unsafe { text.as_ptr() });',
    'puts(unsafe { self.text.as_bytes().as_ptr() });',
    'puts(unsafe { pool.name().as_ptr() });',
    'puts(unsafe { b"text".as_ptr() });',
    'puts(unsafe { [1, 2].as_ptr() });',
    'puts(unsafe { concat!("a", "b").as_ptr() });',
    'puts(unsafe { make().into_raw() });',
    'puts(unsafe { *make().as_ptr() });',
    'puts(unsafe { &raw const (*pointer()).field });',
    'check(unsafe { strlen(make().as_ptr()) });',
    'check(unsafe { DeleteFileW(make().as_ptr()) });',
    'unsafe { puts(make().as_ptr()) };',
    // These dangle on every edition.
    'let p = unsafe { make().as_ptr() };',
    'puts(if a { make().as_ptr() } else { null() });',
    'puts(match a { _ => { make().as_ptr() } });',
  ])('is not listed: %s', (statement) => {
    expect(notesIn(inFunction(statement))).toEqual([]);
  });

  test('is not listed in code that is on edition 2024 already', () => {
    expect(notesIn(inFunction('puts(unsafe { make().as_ptr() });'), 2024)).toEqual([]);
  });
});

test.for([
  ['publish(unsafe { COUNTER.lock().unwrap().next() });', 'COUNTER.lock()'],
  ['publish({ log(); pool.take()?.query() }, 1);', 'pool.take()'],
  ['let n = unsafe { COUNTER.lock().unwrap().next() };', undefined],
  ['assert!(unsafe { COUNTER.lock().unwrap().is_empty() });', undefined],
  ['publish({ match pool.take() { Ok(one) => 1, Err(error) => 0 } });', undefined],
])("a guard in a block's tail is listed if its statement goes on: %s", ([statement = '', guard]) => {
  expect(notesIn(inFunction(statement))).toEqual(guard === undefined ? [] : [['drop-order', guard]]);
});

test.for([
  ['for x in [1, 2].into_iter() {}', 2018, 'into_iter'],
  ['let b: Box<[u8]> = make(); b.into_iter();', 2021, 'into_iter'],
  ['panic!("{{}}");', 2018, '"{{}}"'],
  ['macro_rules! m { ($a:pat | $b:pat) => {} }', 2018, 'pat'],
] as const)('the text stands in for a lint only where no build compiled it: %s', ([statement, edition, place]) => {
  expect(notesIn(inFunction(statement), edition, false)).toEqual([['behaviour', place]]);
  expect(notesIn(inFunction(statement), edition, true)).toEqual([]);
  expect(notesIn(inFunction(statement), 2024, false)).toEqual([]);
});

test('a macro in which `pat` would take input from a later rule is listed once', () => {
  const code = 'macro_rules! m { ($p:pat) => {}; ($p:pat, 1) => {}; ($($t:tt)*) => {} }';
  expect(notesIn(code, 2018)).toEqual([['behaviour', 'pat']]);
  expect(notesIn(code, 2021)).toEqual([]);
});

test('a `ref` in an exported macro is listed only inside a larger pattern', () => {
  const matching = (pattern: string) =>
    `#[macro_export] macro_rules! m { ($e:expr) => { match $e { ${pattern} => {} } } }`;
  expect(notesIn(matching('(ref mut x,)'))).toEqual([['behaviour', 'ref']]);
  expect(notesIn(matching('ref mut x'))).toEqual([]);
});

test('a doctest that asserts something about its own position is listed', () => {
  const documented = (line: string) => `/// \`\`\`\n/// ${line}\n/// \`\`\`\npub fn f() {}\n`;
  expect(notesIn(documented('assert_eq!(Location::caller().line(), 3);'))).toEqual([['behaviour', 'caller']]);
  expect(notesIn(documented('println!("{}", Location::caller());'))).toEqual([]);
});
