// `if_let_rescope` (as of Rust 1.95) overlooks a temporary that is used through `Deref`. That is the usual way to use a
// lock guard, so this file finds those in the text:
//
//     if let Some(value) = cache.lock().unwrap().get(key) { .. } else { .. }
import type { Selection } from '../../scan/selection.js';
import { type ChainStep, isBorrowed, isConstructor, stepsOf } from '../../syntax/expressions/chains.js';
import { endsWith, splitAt, type TokenTree } from '../../syntax/expressions/trees.js';
import { expansionsOf, implementorsOf, isMentioned, returnTypesOf } from './declarations.js';
import { chainsEvaluatedIn, movesReceiver, takesLock } from './temporaries.js';
import { isBorrowedType, namesIn, namesOwnedBy } from './types.js';

/** A value whose drop has an effect. */
interface DropEffect {
  /** What dropping it does. */
  effect: string;
  hasDeref: boolean;
}

/** A temporary whose drop has an effect. */
export interface Guard {
  step: ChainStep;
  effect: string;
  /** It is used through `Deref`, so `if_let_rescope` may overlook it. */
  isBehindDeref: boolean;
}

const UNWRAPS = /^(\?|await|unwrap(_or_else)?|expect|ok|map_err|(with_)?context)$/;
const SMART_POINTERS = /^(Box|Rc|Arc|Vec|vec)$/;
/** So many types have these methods that a method of the same name in the workspace says nothing about a call. */
const COMMON_METHODS = /^(clone|into(_iter)?|iter(_mut)?|next|add|sub)$/;
const RELEASES_LOCK: DropEffect = { effect: 'releases a lock', hasDeref: true };

/** Ending a `RefCell` borrow sooner can only prevent a panic, unless the code asks whether it is borrowed. */
function endOfBorrow(selection: Selection): DropEffect | undefined {
  return isMentioned(selection, 'try_borrow') ? { effect: 'ends a `RefCell` borrow', hasDeref: true } : undefined;
}

function effectOfType(type: string, selection: Selection): DropEffect | undefined {
  if (isBorrowedType(type)) return undefined;
  if (/\bimpl\s+([\w:]+::)?Deref/.test(type)) return { effect: 'may release a lock', hasDeref: true };
  const hasDeref = namesIn(type, selection).some(
    (name) =>
      SMART_POINTERS.test(name) || /Guard$|^Ref(Mut)?$/.test(name) || implementorsOf(selection, 'Deref').has(name),
  );
  const owned = namesOwnedBy(type, selection);
  if (owned.some((name) => /(Mutex|Read|Write|Lock)Guard$/.test(name))) return { ...RELEASES_LOCK, hasDeref };
  const dropped = owned.find((name) => implementorsOf(selection, 'Drop').has(name));
  if (dropped !== undefined) return { effect: `runs the destructor of \`${dropped}\``, hasDeref };
  const borrow = owned.some((name) => /^Ref(Mut)?$/.test(name)) ? endOfBorrow(selection) : undefined;
  return borrow && { ...borrow, hasDeref };
}

/** What dropping the value of a whole expression does. */
function effectOfExpression(expression: readonly TokenTree[], selection: Selection): DropEffect | undefined {
  const step = stepsOf(expression)?.findLast(({ name }) => !UNWRAPS.test(name));
  // Only one level of macros is read, as they may call themselves.
  return step && step.kind !== 'macro' ? effectOfStep(step, selection) : undefined;
}

/** What dropping the value of a step does, if the text shows that it does something. */
function effectOfStep(step: ChainStep, selection: Selection): DropEffect | undefined {
  const { kind, name, qualifier = '', inner } = step;
  const firstAmong = (expressions: readonly (readonly TokenTree[])[]): DropEffect | undefined =>
    expressions.flatMap((expression) => effectOfExpression(expression, selection) ?? [])[0];
  if (takesLock(step)) {
    if (name.includes('borrow')) return endOfBorrow(selection);
    if (name.includes('lock') || isMentioned(selection, 'RwLock')) return RELEASES_LOCK;
  }
  if (SMART_POINTERS.test(kind === 'macro' ? name : qualifier)) {
    const content = firstAmong(splitAt(inner, ','));
    return content && { ...content, hasDeref: true };
  }
  if (kind === 'macro') return firstAmong(expansionsOf(selection, name));
  if (kind === 'method' && COMMON_METHODS.test(name)) return undefined;
  if (kind === 'group') return name === '{' ? undefined : firstAmong(splitAt(inner, ','));
  const effects = (isConstructor(step) ? [name] : returnTypesOf(selection, step)).map((type) =>
    effectOfType(type, selection),
  );
  return effects.includes(undefined) ? undefined : (effects.find((one) => one?.hasDeref) ?? effects[0]);
}

/** Whether a step moves a guard. `lock().ok().map(..)` does, but `lock().unwrap().map(..)` goes through `Deref`. */
function takesByValue(use: ChainStep, receiver: ChainStep | undefined): boolean {
  return use.name.startsWith('into') || (receiver?.name === 'ok' && movesReceiver(use));
}

function guardsWrittenIn(expression: readonly TokenTree[], selection: Selection): Guard[] {
  return chainsEvaluatedIn(expression).flatMap((chain) => {
    const { steps } = chain;
    // The locks of the standard streams can be taken twice.
    if (steps.some(({ name }) => /^std(in|out|err)$/.test(name))) return [];
    return steps.flatMap((step, index) => {
      const use = steps.slice(index + 1).find(({ name }) => !UNWRAPS.test(name));
      const staysBehind = use
        ? !takesByValue(use, steps[steps.indexOf(use) - 1])
        : isBorrowed(chain) || endsWith(chain.before, 'match');
      const found = staysBehind ? effectOfStep(step, selection) : undefined;
      return found ? { step, effect: found.effect, isBehindDeref: found.hasDeref && use !== undefined } : [];
    });
  });
}

/** The guards that an expression and the macros in it leave behind as temporaries. Its own value is not one. */
export function guardsIn(expression: readonly TokenTree[], selection: Selection): Guard[] {
  const calls = chainsEvaluatedIn(expression).flatMap(({ steps }) => steps.filter(({ kind }) => kind === 'macro'));
  const inMacros = calls.flatMap((step) =>
    expansionsOf(selection, step.name)
      .flatMap((expansion) => guardsWrittenIn(expansion, selection))
      .map((guard) => ({ ...guard, step })),
  );
  return [...guardsWrittenIn(expression, selection), ...inMacros];
}
