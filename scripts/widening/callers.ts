// Writes the callers of a case. Each ends one of the borrows that it passes and keeps the result, so it compiles only if
// the result does not hold that borrow.
import type { Lend } from './arguments.js';
import { type Case, isMethod } from './cases.js';

export const CALLERS_PRELUDE = [
  '#![allow(warnings)]',
  'use library::*;',
  "fn leak<'a, T>(value: T) -> &'a mut T { Box::leak(Box::new(value)) }",
  'trait Output: Future + Sized { fn output(self) -> Self::Output { unimplemented!() } } impl<F: Future> Output for F {}',
].join(' ');

const forever: Lend = (_, value, mutable) => `(&${mutable ? 'mut ' : ''}*leak(${value}))`;

/** A call in which one argument is `value`, and all the others live forever. */
function callWith(subject: Case, position: number, value: string): string {
  const values = subject.arguments.map((kind, index) => (index === position ? value : kind.value(forever)));
  return isMethod(subject) ? `${values[0] ?? ''}.f(${values.slice(1).join(', ')})` : `f(${values.join(', ')})`;
}

/** Whether a caller returns the result for an argument of its own, instead of ending a borrow. */
export function passesOn(caller: string): boolean {
  return caller.includes('(given: ');
}

/** Functions that call a case's function, each on one line. */
export function writeCallers(subject: Case, id: number): string[] {
  const imports = `use library::case${id}::*;`;
  const callers = subject.arguments.flatMap((kind, position) =>
    subject.result.selectors.flatMap((selector) => {
      const endingBorrow = Array.from({ length: kind.lifetimeCount }, (_, ended) => {
        let local = '';
        const lend: Lend = (lifetime, value, mutable) => {
          if (lifetime !== ended) return forever(lifetime, value, mutable);
          local = `let mut local = ${value};`;
          return `(&${mutable ? 'mut ' : ''}local)`;
        };
        const call = callWith(subject, position, kind.value(lend)) + selector;
        return [
          `() { ${imports} let result = { ${local} let kept = ${call}; kept }; drop(result); }`,
          `() -> impl Sized + use<> { ${imports} ${local} let kept = ${call}; kept }`,
        ];
      });
      const passingOn = (type: string): string =>
        `<'a, 'b>(given: ${type}) -> impl Sized + use<'a> { ${imports} ${callWith(subject, position, 'given')}${selector} }`;
      return [...endingBorrow.flat(), ...(kind.invariantType ? [passingOn(kind.invariantType)] : [])];
    }),
  );
  return callers.map((caller, index) => `fn case${id}_caller${index}${caller}`);
}
