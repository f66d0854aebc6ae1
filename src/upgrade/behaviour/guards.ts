// `if_let_rescope` (as of Rust 1.95) overlooks a temporary on which a method is called through `Deref`. That is the usual
// way to use a lock guard, so this file finds those in the text:
//
//     if let Some(value) = cache.lock().unwrap().get(key) { .. } else { .. }
import type { Selection } from '../../scan/selection.js';
import type { ChainStep } from '../../syntax/expressions/chains.js';
import { codeOf, type TokenTree } from '../../syntax/expressions/trees.js';
import { implementorsOf, isBorrowedType, returnTypesOf } from './declarations.js';
import { isMentioned } from './sources.js';
import { chainsEvaluatedIn, takesLock } from './temporaries.js';

/** A temporary whose drop has an effect. */
export interface Guard {
  step: ChainStep;
  /** What dropping it does. */
  effect: string;
  /** A method is called on it, so rustc's lint may not see it. */
  isReceiver: boolean;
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

/** The type with a destructor that lies behind the `Deref` of a type, as in `Rc<Connection>` or `Box<dyn Sink>`. */
function dropTypeBehindDeref(type: string, selection: Selection): string | undefined {
  const words: string[] = isBorrowedType(type) ? [] : (type.match(/\w+/g) ?? []);
  const hasDeref = words.some((word) => SMART_POINTERS.test(word) || implementorsOf(selection, 'Deref').has(word));
  const trait = /\bdyn\s+(\w+)/.exec(type)?.[1];
  const candidates = [...words, ...(trait === undefined ? [] : implementorsOf(selection, trait))];
  return hasDeref ? candidates.find((name) => implementorsOf(selection, 'Drop').has(name)) : undefined;
}

/** The types that the value of a step may have, as far as the text shows them. */
function typesOf(step: ChainStep, selection: Selection): string[] {
  const { kind, name, qualifier = '', inner } = step;
  if (SMART_POINTERS.test(kind === 'macro' ? name : qualifier)) return [`Box<${codeOf(inner)}>`];
  if (kind !== 'call' && kind !== 'method') return [];
  const declared = returnTypesOf(selection, name);
  return declared.length === 0 || declared.some((type) => /\bSelf\b/.test(type)) ? [`${qualifier} ${name}`] : declared;
}

function effectOfDropping(step: ChainStep, selection: Selection): string | undefined {
  if (takesRealLock(step, selection))
    return step.name.includes('borrow') ? 'ends a `RefCell` borrow' : 'releases a lock';
  const types = typesOf(step, selection);
  if (types.length > 0 && types.every((type) => /(Mutex|Read|Write)Guard\b/.test(type) && !isBorrowedType(type)))
    return 'releases a lock';
  const [dropped, ...others] = types.map((type) => dropTypeBehindDeref(type, selection));
  return dropped === undefined || others.includes(undefined) ? undefined : `runs the destructor of \`${dropped}\``;
}

/** The guards that an expression leaves behind as temporaries. Its own value is not one. */
export function guardsIn(expression: readonly TokenTree[], selection: Selection): Guard[] {
  return chainsEvaluatedIn(expression).flatMap(({ steps, before }) => {
    // The locks of the standard streams can be taken twice.
    if (steps.some(({ name }) => /^std(in|out|err)$/.test(name))) return [];
    return steps.flatMap((step, index) => {
      const use = steps.slice(index + 1).find(({ name }) => !UNWRAPS.test(name));
      const effect =
        use || /^(\*|&|mut)$/.test(before.at(-1)?.text ?? '') ? effectOfDropping(step, selection) : undefined;
      return effect === undefined ? [] : { step, effect, isReceiver: use?.kind === 'method' };
    });
  });
}
