import { descendants } from '../syntax/signature/ast.js';
import { outerAttributes } from '../syntax/items/attributes.js';
import type { RpitFunction } from './rpit-function.js';

/** Why and when a procedural macro fails on a function that has a `use<..>` bound. */
interface UseBoundRejection {
  why: string;
  /** Selects the functions that the macro rejects. If absent, the macro rejects `use<..>` on every function. */
  only?: (fn: RpitFunction) => boolean;
  /** The first version of the package that accepts `use<..>`. */
  until?: string;
}

/**
 * A procedural macro whose handling of `use<..>` we have tested. `npm run macros` checks these entries by compiling
 * them.
 */
export interface KnownMacro {
  /**
   * The package that users depend on, followed by the package that defines the macro if that is a different package.
   */
  packages: readonly [string, ...string[]];
  name: string;
  /** The newest version of `packages[0]` that we have tested. */
  tried: string;
  isFunctionLike?: true;
  /** The macro's helper attributes, which the macro reads and removes. They are not macros themselves. */
  helpers?: readonly string[];
  /** Why the macro rejects `use<..>`. Absent if the macro accepts that bound and all of our other edits. */
  refusal?: UseBoundRejection;
}

/** The first version of syn that can parse `impl Trait + use<..>`. */
export const FIRST_SYN = '2.0.72';

function isBuilder({ item }: RpitFunction): boolean {
  return outerAttributes(item).some(({ name }) => name === 'builder');
}

function hasTypeParameter({ header: { generics, arguments: inputs } }: RpitFunction): boolean {
  return (
    generics.params.some(({ kind }) => kind !== 'lifetime') ||
    inputs.some(({ type }) => descendants(type).some(({ kind }) => kind === 'impl'))
  );
}

const REJECTS: UseBoundRejection = { why: 'that macro rejects `use<..>`' };
const ADDS_PARAMETER: UseBoundRejection = {
  why: 'that macro adds a type parameter that a `use<..>` bound cannot name',
};
const MAKES_TRAIT: UseBoundRejection = {
  why: 'that macro moves it into a trait, where a `use<..>` bound must name `Self`',
};
const COPIES_TYPE: UseBoundRejection = {
  why: 'that macro copies its return type to where its type parameters are not in scope',
  only: hasTypeParameter,
};
const LEAVES_TRAIT: UseBoundRejection = {
  why: 'that macro copies its signature out of the trait, where it captures less',
};

const BON = { packages: ['bon', 'bon-macros'], tried: '3.11.0' } as const;
const MOCKALL = { packages: ['mockall', 'mockall_derive'], tried: '0.15.0', refusal: REJECTS } as const;
const PROFILING = { packages: ['profiling', 'profiling-procmacros'], tried: '1.0.18' } as const;
const RSTEST = {
  packages: ['rstest', 'rstest_macros'],
  tried: '0.29.1',
  helpers: ['case', 'awt', 'timeout', 'trace', 'once', 'default'],
  refusal: COPIES_TYPE,
} as const;
const TOKIO = { packages: ['tokio', 'tokio-macros'], tried: '1.54.2' } as const;

export const KNOWN_MACROS: readonly KnownMacro[] = [
  { ...BON, name: 'builder', refusal: ADDS_PARAMETER },
  { ...BON, name: 'bon', helpers: ['builder'], refusal: { ...ADDS_PARAMETER, only: isBuilder } },
  { packages: ['easy-ext'], name: 'ext', tried: '1.0.3', refusal: MAKES_TRAIT },
  { packages: ['extend'], name: 'ext', tried: '1.2.0', refusal: MAKES_TRAIT },
  { packages: ['inherent'], name: 'inherent', tried: '1.0.14', refusal: LEAVES_TRAIT },
  { packages: ['leptos', 'leptos_macro'], name: 'component', tried: '0.8.23', refusal: REJECTS },
  { ...MOCKALL, name: 'automock' },
  { ...MOCKALL, name: 'mock', isFunctionLike: true },
  { ...RSTEST, name: 'rstest' },
  { ...RSTEST, name: 'fixture' },
  { packages: ['test-case', 'test-case-macros'], name: 'test_case', tried: '3.4.1', refusal: COPIES_TYPE },
  { packages: ['yew', 'yew-macro'], name: 'hook', tried: '0.23.0', refusal: REJECTS },

  { packages: ['async-recursion'], name: 'async_recursion', tried: '1.2.0' },
  { packages: ['async-trait'], name: 'async_trait', tried: '0.1.92' },
  { packages: ['auto_enums'], name: 'auto_enum', tried: '0.8.10' },
  { packages: ['cached', 'cached_proc_macro'], name: 'cached', tried: '4.1.0' },
  { packages: ['fastrace', 'fastrace-macro'], name: 'trace', tried: '0.7.19' },
  { packages: ['fn-error-context'], name: 'context', tried: '0.2.1' },
  { packages: ['instability'], name: 'unstable', tried: '0.3.14' },
  { packages: ['maybe-async'], name: 'maybe_async', tried: '0.2.11' },
  { packages: ['pin-project', 'pin-project-internal'], name: 'pinned_drop', tried: '1.2.0' },
  { ...PROFILING, name: 'function' },
  { ...PROFILING, name: 'all_functions' },
  { packages: ['rustversion'], name: 'since', tried: '1.0.23' },
  { packages: ['serial_test', 'serial_test_derive'], name: 'serial', tried: '4.0.1' },
  { packages: ['test-log', 'test-log-macros'], name: 'test', tried: '0.2.21' },
  { ...TOKIO, name: 'main' },
  { ...TOKIO, name: 'test' },
  { packages: ['tracing', 'tracing-attributes'], name: 'instrument', tried: '0.1.45' },
  { packages: ['trait-variant'], name: 'make', tried: '0.1.3' },
];
