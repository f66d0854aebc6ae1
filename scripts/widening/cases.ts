// A case is one function in two versions. The second differs from the first by up to three refactorings.
import fc from 'fast-check';
import { ARGUMENT_KINDS, type ArgumentKind, RECEIVER } from './arguments.js';
import { RESULT_KINDS, type ResultKind } from './results.js';

export const PLACEMENTS = [
  'plain',
  're-exported',
  'cfg twins',
  'macro input',
  'macro body',
  'trait',
  'default method',
] as const;

/** One version of a function. Each field is one refactoring, and numbers pick among what the case's kinds offer. */
export interface Version {
  'argument types': number[];
  /** For each lifetime in order: whether it has the same name as the one before. */
  'merged lifetimes': boolean[];
  'elided lifetimes': boolean;
  /** For each lifetime in order: whether the result is meant to borrow it. */
  'borrowed lifetimes': boolean[];
  'return type': number;
  'place of definition': (typeof PLACEMENTS)[number];
}

export type Refactoring = keyof Version;

export interface Case {
  arguments: ArgumentKind[];
  result: ResultKind;
  refactorings: Refactoring[];
  before: Version;
  after: Version;
}

const MAX_ARGUMENTS = 3;

const several = <T>(value: fc.Arbitrary<T>, length: number): fc.Arbitrary<T[]> =>
  fc.array(value, { minLength: length, maxLength: length });
const oneIn = (count: number): fc.Arbitrary<boolean> => fc.nat(count - 1).map((value) => value === 0);

const FIELDS: { [Field in Refactoring]: fc.Arbitrary<Version[Field]> } = {
  'argument types': several(fc.nat(119), MAX_ARGUMENTS),
  'merged lifetimes': several(oneIn(4), 2 * MAX_ARGUMENTS),
  'elided lifetimes': fc.boolean(),
  'borrowed lifetimes': several(oneIn(2), 2 * MAX_ARGUMENTS),
  'return type': fc.nat(119),
  'place of definition': fc.constantFrom('plain', 'plain', ...PLACEMENTS),
};

export const REFACTORINGS = Object.keys(FIELDS) as Refactoring[];

export const cases: fc.Arbitrary<Case> = fc
  .record({
    isMethod: fc.boolean(),
    kinds: fc.array(fc.constantFrom(...ARGUMENT_KINDS), { minLength: 1, maxLength: MAX_ARGUMENTS - 1 }),
    result: fc.constantFrom(...RESULT_KINDS),
    refactorings: fc.subarray(REFACTORINGS, { minLength: 1, maxLength: 3 }),
    before: fc.record(FIELDS),
    other: fc.record(FIELDS),
  })
  .map(({ isMethod, kinds, result, refactorings, before, other }) => ({
    arguments: isMethod ? [RECEIVER, ...kinds] : kinds,
    result,
    refactorings,
    before,
    after: { ...before, ...Object.fromEntries(refactorings.map((field) => [field, other[field]])) },
  }));

export function isMethod({ arguments: [first] }: Case): boolean {
  return first === RECEIVER;
}

export function pick<T>(choices: readonly T[], number: number): T {
  return choices[number % choices.length] as T;
}
