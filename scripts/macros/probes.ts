import { FIRST_SYN } from '../../src/scan/known-macros.js';

/** One real macro, and how to put a function under it. */
export interface Probe {
  /** As in the table of known macros. */
  macro: string;
  /** A template for the source. FN stands for the whole function, and SIGNATURE for the function without its body. */
  file: string;
  /** The trait after `impl`, if the macro demands a certain one. The function then returns `()`. */
  bound?: string;
  /** For a macro that demands a type such as `Result`: that type and its value, with `%` for the `impl Trait`. */
  wrapper?: { type: string; value: string };
  /** A call with the arguments `s` and `0u8`, if the macro leaves something to call. */
  call?: string;
  /** Gives the function the name or the attributes that the macro asks for. */
  adapt?: (text: string) => string;
}

/** Probes that share a lock file. */
export interface ProbeSet {
  name: string;
  /** Exact versions, each followed by the features that it needs. Default features are off. */
  dependencies: Record<string, string>;
  probes: readonly Probe[];
}

export function isInTrait({ file }: Probe): boolean {
  return file.includes('trait T');
}

const CALL = 'f(s, 0u8)';
const TERMINATION = 'std::process::Termination';

function plain(macro: string, rest = ''): Probe {
  return { macro, file: `#[${macro}${rest}] pub FN`, call: CALL };
}

function method(macro: string, rest = ''): Probe {
  return { macro, file: `pub struct S; #[${macro}${rest}] impl S { pub FN }`, call: `S::${CALL}` };
}

const INSTRUMENT = plain('tracing::instrument', '(skip_all)');
const BON: readonly Probe[] = [
  { macro: 'bon::builder', file: '#[bon::builder] pub FN', call: 'f().s(s).k(0u8).call()' },
  {
    macro: 'bon::bon',
    file: 'pub struct S; #[bon::bon] impl S { #[builder] pub FN }',
    call: 'S::f().s(s).k(0u8).call()',
  },
  {
    macro: 'bon::bon',
    file: 'pub struct S; #[bon::bon] impl S { #[builder] pub fn g() {} pub FN }',
    call: `S::${CALL}`,
  },
];
const MOCKALL: readonly Probe[] = [
  { macro: 'mockall::automock', file: 'pub struct S; #[mockall::automock] impl S { pub FN }', bound: 'Send' },
  { macro: 'mockall::automock', file: '#[mockall::automock] pub mod m { pub FN }', bound: 'Send' },
  { macro: 'mockall::mock', file: 'mockall::mock! { pub S { pub SIGNATURE; } }', bound: 'Send' },
];
const YEW: readonly Probe[] = [
  { macro: 'yew::hook', file: '#[yew::hook] pub FN', adapt: (text) => text.replace('fn f', 'fn use_f') },
];

function tracingOn(syn: string, attributes: string): ProbeSet {
  const dependencies = { tracing: '0.1.37 attributes', 'tracing-attributes': attributes, syn };
  return { name: `syn-${syn}`, dependencies, probes: [INSTRUMENT] };
}

/** Cheapest first. */
export const PROBE_SETS: readonly ProbeSet[] = [
  {
    name: 'current',
    dependencies: {
      anyhow: '1.0.105 std',
      'async-recursion': '1.2.0',
      'async-trait': '0.1.92',
      auto_enums: '0.8.10 std',
      bon: '3.11.0 std',
      cached: '4.1.0 proc_macro',
      'easy-ext': '1.0.3',
      extend: '1.2.0',
      fastrace: '0.7.19',
      'fn-error-context': '0.2.1',
      inherent: '1.0.14',
      instability: '0.3.14',
      'maybe-async': '0.2.11',
      mockall: '0.15.0',
      'pin-project': '1.2.0',
      profiling: '1.0.18 procmacros profile-with-tracing',
      rstest: '0.29.1',
      rustversion: '1.0.23',
      serial_test: '4.0.1',
      'test-case': '3.4.1',
      'test-log': '0.2.21',
      tokio: '1.54.2 macros rt',
      tracing: '0.1.45 attributes',
      'trait-variant': '0.1.3',
    },
    probes: [
      INSTRUMENT,
      { ...INSTRUMENT, file: '#[tracing::instrument(skip_all)] pub async FN', call: `wait(${CALL})` },
      { ...plain('tokio::main'), file: '#[tokio::main(flavor = "current_thread")] pub async FN' },
      { macro: 'tokio::test', file: '#[tokio::test] async FN', bound: TERMINATION },
      {
        macro: 'async_recursion::async_recursion',
        file: '#[async_recursion::async_recursion] pub async FN',
        call: `wait(${CALL})`,
      },
      plain('auto_enums::auto_enum'),
      {
        macro: 'async_trait::async_trait',
        file: 'pub struct S; #[async_trait::async_trait] impl T for S { FN } pub trait T { SIGNATURE; }',
      },
      {
        macro: 'rstest::rstest',
        file: '#[rstest::rstest] #[case("", 0u8)] FN',
        bound: TERMINATION,
        adapt: (text) => text.replace(/\b[sk]:/g, '#[case] $&'),
      },
      {
        macro: 'rstest::fixture',
        file: '#[rstest::fixture] pub FN',
        adapt: (text) => text.replace('s:', '#[default("")] s:').replace('k:', '#[default(0u8)] k:'),
      },
      { macro: 'test_case::test_case', file: '#[test_case::test_case("", 0u8)] FN', bound: TERMINATION },
      { macro: 'test_log::test', file: '#[test_log::test] FN', bound: TERMINATION },
      plain('serial_test::serial'),
      {
        macro: 'pin_project::pinned_drop',
        file: `#[pin_project::pin_project(PinnedDrop)] pub struct S(#[pin] u8);
          #[pin_project::pinned_drop] impl PinnedDrop for S { fn drop(self: std::pin::Pin<&mut Self>) { FN } }`,
      },
      plain('cached::cached'),
      {
        macro: 'inherent::inherent',
        file: 'pub struct S; #[inherent::inherent] impl T for S { pub FN } pub trait T { SIGNATURE; }',
      },
      {
        ...plain('fn_error_context::context', '("failed")'),
        wrapper: { type: 'anyhow::Result<%>', value: 'Ok(%)' },
      },
      plain('profiling::function'),
      method('profiling::all_functions'),
      plain('fastrace::trace'),
      plain('rustversion::since', '(1.82)'),
      plain('instability::unstable', '(feature = "x")'),
      { macro: 'maybe_async::maybe_async', file: '#[maybe_async::maybe_async] pub async FN', call: `wait(${CALL})` },
      { macro: 'easy_ext::ext', file: '#[easy_ext::ext(T)] pub impl u8 { FN }' },
      { macro: 'extend::ext', file: '#[extend::ext] pub impl u8 { FN }' },
      { macro: 'async_trait::async_trait', file: '#[async_trait::async_trait] pub trait T { async SIGNATURE; }' },
      { macro: 'trait_variant::make', file: '#[trait_variant::make(Send)] pub trait T { SIGNATURE; }' },
      ...BON,
      ...MOCKALL,
    ],
  },
  tracingOn('1.0.109', '0.1.23'),
  ...['2.0.60', FIRST_SYN.replace(/\d+$/, (patch) => String(Number(patch) - 1)), FIRST_SYN].map((syn) =>
    tracingOn(syn, '0.1.27'),
  ),
  { name: 'older', dependencies: { bon: '2.3.0 std', mockall: '0.13.1' }, probes: [...BON, ...MOCKALL] },
  { name: 'yew-0.21', dependencies: { yew: '0.21.0' }, probes: YEW },
  { name: 'yew-0.22', dependencies: { yew: '0.22.0' }, probes: YEW },
  { name: 'yew-0.23', dependencies: { yew: '0.23.0' }, probes: YEW },
  {
    name: 'leptos',
    dependencies: { leptos: '0.8.23' },
    probes: [{ macro: 'leptos::component', file: '#[leptos::component] pub FN', bound: 'leptos::IntoView' }],
  },
];
