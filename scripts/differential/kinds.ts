// The kinds of generated function. Each kind adds one awkward feature, such as a use as a value or an argument under
// `cfg`, to the signatures on which that feature is most likely to matter.
import fc from 'fast-check';
import { unique } from '../../src/support/collections.js';
import {
  borrowing,
  bounded,
  BYTE,
  fixedByBound,
  namedForBound,
  PARAM,
  reference,
  UNBOUNDED,
  withSite,
} from './shapes.js';
import {
  anyFunction,
  EXPECTED_LINTS,
  type FunctionSpec,
  index,
  OBJECT_HOLDERS,
  PREDICATES,
  REFERENCE_HOLDERS,
  slot,
  type,
  TYPED_RECEIVERS,
  type TypeSpec,
  type UseSpec,
  WITH_DEFAULTS,
} from './spec.js';

type Change = (spec: FunctionSpec) => FunctionSpec;

interface Recipe {
  shapes: fc.Arbitrary<FunctionSpec>[];
  change: fc.Arbitrary<Change>;
}

function change<T>(choice: fc.Arbitrary<T>, apply: (spec: FunctionSpec, chosen: T) => FunctionSpec): Recipe['change'] {
  return choice.map((chosen) => (spec) => apply(spec, chosen));
}

function usedAs(...uses: UseSpec[]): Recipe {
  return {
    shapes: [anyFunction, borrowing, borrowing, bounded, fixedByBound],
    change: change(fc.constantFrom(...uses), (spec, use) => ({
      ...spec,
      uses: [...spec.uses.filter((one) => one !== 'call'), use],
    })),
  };
}

/**
 * Makes the first argument a reference to `inner`. A method without arguments gets `selfForm` as its impl's type
 * instead.
 */
function borrowed(inner: fc.Arbitrary<TypeSpec>, selfForm: FunctionSpec['selfType']['form']): Recipe {
  return {
    shapes: [anyFunction, borrowing, borrowing, bounded],
    change: change(inner, (spec, chosen) => {
      const [first, ...rest] = spec.arguments;
      if (!first && spec.container === 'inherent') return { ...spec, selfType: { ...spec.selfType, form: selfForm } };
      return { ...spec, arguments: [reference(first?.kind === 'lender' ? first.slot : 'elided', chosen), ...rest] };
    }),
  };
}

const UNCHANGED = fc.constant<Change>((spec) => spec);
const asAsyncBlock: Change = (spec) => ({ ...withSite(spec, { form: 'async-block' }), isAsync: false, result: 'bare' });

const RECIPES = {
  plain: {
    shapes: [anyFunction, anyFunction, anyFunction, anyFunction, borrowing, borrowing, bounded],
    change: UNCHANGED,
  },
  value: usedAs('value', 'value', 'pointer'),
  'higher-ranked': usedAs('ranked'),
  alias: usedAs('alias'),
  macro: usedAs('macro-body', 'macro-argument'),
  'fixed-lifetime': usedAs('full-path', 'qualified-path', 'type-alias'),
  'lazy-result': {
    shapes: [anyFunction, bounded],
    change: change(
      fc.tuple(fc.constantFrom('lazy-item', 'lazy-call', 'future'), type(1), slot),
      (spec, [form, item, bound]) => ({
        ...withSite(spec, { form, item, outlives: [bound] }),
        lifetimes: Math.max(spec.lifetimes, 2),
      }),
    ),
  },
  'object-default': borrowed(
    fc.record({ kind: fc.constant('borrower'), form: fc.constantFrom(...OBJECT_HOLDERS), slot, other: slot }),
    'Printer',
  ),
  'parameter-default': borrowed(
    fc.record({ kind: fc.constant('wrapper'), form: fc.constantFrom(...WITH_DEFAULTS), inner: type(1) }),
    'Cached',
  ),
  'self-holds-reference': {
    shapes: [anyFunction, borrowing, bounded, namedForBound],
    change: change(fc.constantFrom(...REFERENCE_HOLDERS), (spec, form) => ({
      ...spec,
      container: 'inherent',
      selfType: { ...spec.selfType, form },
    })),
  },
  'typed-receiver': {
    shapes: [anyFunction, borrowing, bounded, namedForBound],
    change: change(
      fc.tuple(
        fc.record({ form: fc.constantFrom(...TYPED_RECEIVERS), slots: fc.tuple(slot, slot) }),
        fc.option(fc.constantFrom(...REFERENCE_HOLDERS), { freq: 2 }),
      ),
      (spec, [typedReceiver, holder]) => {
        // The impl's type can be written out only in an inherent impl that names its lifetime.
        const repeatsType = !typedReceiver.form.includes('Self');
        return {
          ...spec,
          typedReceiver,
          container: repeatsType || spec.container === 'free' ? 'inherent' : spec.container,
          selfType: { form: holder ?? spec.selfType.form, isNamed: repeatsType || spec.selfType.isNamed },
        };
      },
    ),
  },
  'cfg-argument': {
    shapes: [anyFunction, namedForBound, borrowing],
    change: change(
      fc.record({
        // An `impl Trait` argument under `cfg` cannot get a name, and is left to a person.
        argument: fc.oneof(type(2), fc.constantFrom(reference(0, PARAM), reference(0, reference(1, BYTE)))),
        isOn: fc.constantFrom(false, false, true),
      }),
      (spec, conditional) => ({ ...spec, conditional, params: spec.params.length > 0 ? spec.params : [UNBOUNDED] }),
    ),
  },
  'where-predicate': {
    shapes: [anyFunction, borrowing, bounded],
    change: change(
      fc.record({ form: fc.constantFrom(...PREDICATES), type: index, lifetimes: fc.tuple(index, index) }),
      (spec, predicate) => ({ ...spec, predicate }),
    ),
  },
  'unpatched-callee': {
    shapes: [anyFunction, borrowing],
    change: change(fc.constantFrom('breaking', 'breaking', 'allow', 'expect', 'comment'), (spec, withheld) => ({
      // A nested `impl Trait` that stays unpatched may not compile on edition 2024 at all.
      ...withSite(spec, { inner: null }),
      withheld,
      container: spec.container === 'free' ? 'free' : 'inherent',
      ...(withheld === 'breaking' && {
        params: [UNBOUNDED],
        arguments: [...spec.arguments.slice(0, 2), { kind: 'apit', form: 'plain', slot: 0 }],
      }),
    })),
  },
  'elidable-lifetime': { shapes: [namedForBound], change: UNCHANGED },
  'manual-async': {
    shapes: [bounded, borrowing, namedForBound],
    change: change(fc.boolean(), (spec, hasUseBound) => withSite(asAsyncBlock(spec), { hasUseBound })),
  },
  expect: {
    shapes: [anyFunction, bounded, namedForBound],
    change: change(fc.constantFrom(...EXPECTED_LINTS), (spec, expects) => ({
      ...(expects === 'clippy::manual_async_fn' ? asAsyncBlock(spec) : spec),
      expects,
    })),
  },
  'trick-import': {
    shapes: [anyFunction, borrowing],
    change: change(
      fc.tuple(fc.constantFrom('trait', 'renamed-trait', 'glob', 'bound'), slot),
      (spec, [ownTrick, captured]) => ({
        ...withSite(spec, { captures: [{ slot: captured, isTypeForm: false }] }),
        ownTrick,
      }),
    ),
  },
} satisfies Record<string, Recipe>;

export type Kind = keyof typeof RECIPES;
export const KINDS = Object.keys(RECIPES) as Kind[];

export interface LabelledSpec extends FunctionSpec {
  kinds: Kind[];
}

/** Functions that each have one of these kinds and no other. */
export function functionsOf(kinds: readonly Kind[]): fc.Arbitrary<LabelledSpec> {
  return fc.oneof(
    ...kinds.map((kind) =>
      fc
        .tuple(fc.oneof(...RECIPES[kind].shapes), RECIPES[kind].change)
        .map(([spec, apply]) => ({ ...apply(spec), kinds: [kind] })),
    ),
  );
}

const SPECIAL = KINDS.filter((kind) => kind !== 'plain');
const secondKind = fc.oneof(
  ...SPECIAL.filter((kind) => RECIPES[kind].change !== UNCHANGED).map((kind) =>
    RECIPES[kind].change.map((apply) => ({ kind, apply })),
  ),
);
const ofTwoKinds = fc
  .tuple(functionsOf(SPECIAL), secondKind)
  .map(([spec, { kind, apply }]): LabelledSpec => ({ ...apply(spec), kinds: unique([...spec.kinds, kind]) }));

export const allFunctions = fc.oneof(
  { arbitrary: functionsOf(['plain']), weight: 3 },
  { arbitrary: functionsOf(SPECIAL), weight: 5 },
  { arbitrary: ofTwoKinds, weight: 2 },
);
