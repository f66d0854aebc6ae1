import { beforeAll, expect, test } from 'vitest';
import type { Header } from '../src/syntax/signature/ast.js';
import { loadGrammar } from '../src/syntax/signature/grammar.js';
import { headerOf } from '../src/syntax/signature/header.js';
import { tokenize } from '../src/syntax/lex/lexer.js';
import { itemsIn } from '../src/syntax/items/outline.js';
import { FILE_GROUP, type Span } from '../src/syntax/lex/tokens.js';
import { needRust } from './support/toolchain.js';
import { Tree } from './support/tree.js';

beforeAll(loadGrammar);

const headerIn = (text: string) => headerOf(itemsIn(tokenize(text), FILE_GROUP)[0]);

const TYPES = [
  ...['()', '!', '_', '(T)', '(T,)', '(T, ())', '[T]', '[T; 1 + N]', '[(); { N }]', '[!; 0]', 'Self', '::a::B'],
  ...["&'a mut T", '&&T', '&()', '&!', '&mut !', '*const T', '*mut ()', "&(dyn A + 'a)", '&dyn A', '&fn()', '&<T>::A'],
  ...['fn()', 'fn(T) -> T', 'fn() -> !', 'fn(a: T, _: T)', 'fn(#[a] T,)', 'fn() -> fn() -> ()', 'fn(fn(T))'],
  ...['dyn A', "dyn A + B + 'a", "dyn 'a + A", 'dyn (A)', 'dyn (A) + (B)', 'dyn ::a::B', 'dyn A<B = T>'],
  ...['dyn Fn(T) -> T', 'dyn Fn() -> () + A', "dyn for<'b> Fn(&'b T)", 'dyn Fn::(T)', 'dyn a::Fn() -> !'],
  ...['<T>::A', '<T as A>::B', '<() as A>::B<T>', '<[T] as A>::B::C', '<<T as A>::B as A>::B', '<dyn A>::B'],
  ...[
    '<fn() as A>::B',
    '<! as A>::B',
    'T::A<T>::B',
    'A::<T>',
    'A<>',
    'A<T,>',
    'A<-1>',
    "A<'c'>",
    'A<{ N }>',
    'A<true>',
  ],
  ...['A<B: C>', "A<B<'a> = T>", 'A<B<T>: C>', 'A<!>', 'A<()>', 'A<fn()>', 'A<dyn B>', 'm!()', 'a::m![T]', 'm! { T }'],
  ...["for<'b> fn(&'b T)", 'unsafe extern "C" fn(T, ...)', 'extern fn()', "for<'b> unsafe fn()"],
];

const subject = (header: Header) => header.generics.predicates.at(-1)?.subject;
const POSITIONS: [string, (header: Header) => Span | undefined][] = [
  ['fn f() where $: A {}', subject],
  ["fn f() -> impl A where 'a: 'b, T: A<B = T>, $: A + 'a, {}", subject],
  ['fn f() where $: {}', subject],
  ['struct S<T> where $: A { a: T }', subject],
  ['struct S<T>(T) where $: A;', subject],
  ['enum E where $: A { B }', subject],
  ['impl<T> S<T> where $: A {}', subject],
  ['trait R: A where $: A {}', subject],
  ['type Y<T> where $: A = T;', subject],
  ['type Y<T> = T where $: A;', subject],
  ['fn f(a: $) {}', (header) => header.arguments[0]?.type],
  ['fn f() -> $ {}', (header) => header.type],
  ['impl A for $ {}', (header) => header.type],
  ['impl<T> $ {}', (header) => header.type],
  ['type Y = $;', (header) => header.type],
  ['struct S($);', (header) => header.fields[0]],
  ['struct S<T = $>;', (header) => header.generics.params[0]?.default],
];

test.each(POSITIONS)('every kind of type is read in `%s`', (template, pick) => {
  const misread = TYPES.filter((type) => {
    const text = template.replace('$', type);
    const header = headerIn(text);
    const span = header && pick(header);
    return !span || text.slice(span.start, span.end) !== type;
  });
  expect(misread).toEqual([]);
});

test('rustc parses all of those headers', async (context) => {
  needRust(context);
  const items = POSITIONS.flatMap(([template]) => TYPES.map((type) => template.replace('$', type)))
    // rustc takes this colon for a mistyped arrow, and these angles for a list of parameters.
    .filter((item) => !/&fn\(\):|where <T>/.test(item));
  using tree = new Tree({ 'lib.rs': `#[cfg(any())]\nmod unused {\n${items.join('\n')}\n}\n` });
  const { stderr } = await tree.run(
    'rustc --edition=2021 --crate-type=lib --emit=metadata -Awarnings lib.rs'.split(' '),
  );
  expect(stderr).toBe('');
});

test.each(['fn f() where {}', 'struct S where;', 'type Y where = u8;', 'fn f<T>() where for<> T:, {}'])(
  'a where clause may be empty: `%s`',
  (text) => expect(headerIn(text)?.generics.predicates.flatMap(({ bounds }) => bounds)).toEqual([]),
);

test('an argument or parameter is conditional only under a `cfg`', () => {
  const header = headerIn(`fn f<#[cfg(a)] 'a, #[allow(x)] T: A<B, C>, #[cfg_attr(a, cfg(b))] const N: u8>(
    #[cfg(a)] &self, #[cfg_attr(a, allow(x))] a: u8, #[allow(x)] #[cfg(a)] P::<A, B>(b, c): P, d: fn(#[cfg(a)] u8)) {}`);
  expect(header?.generics.params.map(({ isConditional }) => isConditional)).toEqual([true, false, true]);
  expect(header?.arguments.map(({ isConditional }) => isConditional)).toEqual([true, false, true, false]);
});
