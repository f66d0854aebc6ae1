// `if_let_rescope` (as of Rust 1.95) overlooks a temporary on which a method is called through `Deref`. That is the usual
// way to use a lock guard, so this file finds those in the text:
//
//     if let Some(value) = cache.lock().unwrap().get(key) { .. } else { .. }
import type { Selection } from '../../scan/selection.js';
import { type ChainStep, isBorrowed, isCapitalized } from '../../syntax/expressions/chains.js';
import { codeOf, endsWith, type TokenTree } from '../../syntax/expressions/trees.js';
import { implementorsOf, isBorrowedType, isMentioned, returnTypesOf } from './declarations.js';
import { chainsEvaluatedIn, takesLock } from './temporaries.js';

/** A temporary whose drop has an effect. */
export interface Guard {
  step: ChainStep;
  /** What dropping it does. */
  effect: string;
  /** A method is called on it through `Deref`, so `if_let_rescope` overlooks it. */
  isBehindDeref: boolean;
}

const UNWRAPS = /^(\?|await|unwrap(_or_else)?|expect|ok|map_err|(with_)?context)$/;
const SMART_POINTERS = /^(Box|Rc|Arc|Vec|vec)$/;

/** Whether a step takes a lock whose earlier release could be noticed. */
function takesRealLock(step: ChainStep, selection: Selection): boolean {
  if (!takesLock(step)) return false;
  // Ending a `RefCell` borrow sooner can only prevent a panic, unless the code asks whether it is borrowed.
  if (step.name.includes('borrow')) return isMentioned(selection, 'try_borrow');
  return step.name.includes('lock') || isMentioned(selection, 'RwLock');
}

function namesIn(type: string): string[] {
  return type.match(/\w+/g) ?? [];
}

/** The type of the workspace with a destructor that a type holds, as `Rc<Connection>` does, or `Box<dyn Sink>` may. */
function dropTypeIn(type: string, selection: Selection): string | undefined {
  const trait = /\b(?:dyn|impl)\s+(\w+)/.exec(type)?.[1];
  const candidates = [...namesIn(type), ...(trait === undefined ? [] : implementorsOf(selection, trait))];
  return candidates.find((name) => implementorsOf(selection, 'Drop').has(name));
}

function hasDeref(type: string, selection: Selection): boolean {
  return namesIn(type).some((name) => SMART_POINTERS.test(name) || implementorsOf(selection, 'Deref').has(name));
}

/** The types that the value of a step may have, as far as the text shows them. */
function typesOf(step: ChainStep, selection: Selection): string[] {
  const { kind, name, qualifier = '', inner } = step;
  if (SMART_POINTERS.test(kind === 'macro' ? name : qualifier)) return [`Box<${codeOf(inner)}>`];
  if (kind !== 'call' && kind !== 'method' && kind !== 'struct') return [];
  const declared = returnTypesOf(selection, name);
  if (isCapitalized(name)) return [name];
  const givesSelf =
    declared.length === 0 ? /^(new|open|default|from|with)/.test(name) : declared.some((type) => /\bSelf\b/.test(type));
  return givesSelf ? [qualifier] : declared;
}

/** What dropping the value of a step does, if the text shows that it does something. */
function guardOf(step: ChainStep, selection: Selection): Guard | undefined {
  if (takesRealLock(step, selection))
    return {
      step,
      effect: step.name.includes('borrow') ? 'ends a `RefCell` borrow' : 'releases a lock',
      isBehindDeref: true,
    };
  const types = typesOf(step, selection);
  if (types.length === 0 || types.some(isBorrowedType)) return undefined;
  if (types.every((type) => /(Mutex|Read|Write)Guard\b/.test(type)))
    return { step, effect: 'releases a lock', isBehindDeref: true };
  const [dropped, ...others] = types.map((type) => dropTypeIn(type, selection));
  if (dropped === undefined || others.includes(undefined)) return undefined;
  const isBehindDeref = types.some((type) => hasDeref(type, selection));
  return { step, effect: `runs the destructor of \`${dropped}\``, isBehindDeref };
}

/** The guards that an expression leaves behind as temporaries. Its own value is not one. */
export function guardsIn(expression: readonly TokenTree[], selection: Selection): Guard[] {
  return chainsEvaluatedIn(expression).flatMap((chain) => {
    const { steps } = chain;
    // The locks of the standard streams can be taken twice.
    if (steps.some(({ name }) => /^std(in|out|err)$/.test(name))) return [];
    return steps.flatMap((step, index) => {
      const use = steps.slice(index + 1).find(({ name }) => !UNWRAPS.test(name));
      const staysBehind = use ? !use.name.startsWith('into') : isBorrowed(chain) || endsWith(chain.before, 'match');
      const guard = staysBehind ? guardOf(step, selection) : undefined;
      return guard ? { ...guard, isBehindDeref: guard.isBehindDeref && use?.kind === 'method' } : [];
    });
  });
}
