// `if_let_rescope` names only the outermost temporary with a destructor. In `queue.lock().unwrap().pop()` that is the
// popped item, and the lock guard goes unmentioned. This file finds such further temporaries in the text.
import { isExpressionMacro } from '../../resolve/macros/lookup.js';
import type { Selection } from '../../scan/selection.js';
import { tailOf } from '../../syntax/expressions/blocks.js';
import { type Chain, chainsIn, type ChainStep, isBorrowed, isConstructor } from '../../syntax/expressions/chains.js';
import { splitAt, type TokenTree } from '../../syntax/expressions/trees.js';
import { returnTypesOf } from './declarations.js';
import { isPlainType } from './types.js';

const LOCKING = /^(try_|blocking_)?(lock|read|write|upgradable_read|borrow|borrow_mut)(_owned|_arc)?$/;

/** Methods that take their receiver by value, so that it does not stay behind as a temporary. */
const CONSUMING = new RegExp(
  '^(into(_\\w+)?|try_into|unwrap\\w*|expect|ok|err|ok_or(_else)?|map\\w*|and(_then)?|or(_else)?|filter(_map)?|flat_map|' +
    'flatten|transpose|cloned|copied|(with_)?context|rev|zip|chain|enumerate|skip(_while)?|take_while|peekable|' +
    'collect|last|fold|reduce|(min|max)(_by(_key)?)?|inspect(_err)?)$',
);

/** Methods that give a new value which owns nothing of their receiver's. */
const PLAIN = new RegExp(
  '^(as_\\w+|to_(string\\w*|str|\\w*case|path_buf)|iter(_mut)?|get(_mut)?|first(_mut)?|last(_mut)?|keys|values(_mut)?|' +
    'deref(_mut)?|by_ref|chars|char_indices|bytes|lines|r?split\\w*|trim\\w*|strip_\\w+|join|parent|path|file_name|' +
    'file_stem|extension|with_extension|components|len|is_\\w+|format|concat|env|stringify)$',
);
const PLAIN_OWNERS = /^(String|Path|PathBuf|OsStr|OsString|CStr|CString|Duration|OpenOptions|Pin|str|env|fs)$/;

/** Whether a step takes a lock or borrows a `RefCell`, to judge by its name. */
export function takesLock({ kind, name, qualifier = '', inner }: ChainStep): boolean {
  const hasOnlyReceiver = kind === 'method' ? inner.length === 0 : /^(Mutex|RwLock|RefCell)$/.test(qualifier);
  return hasOnlyReceiver && LOCKING.test(name);
}

export function movesReceiver({ kind, name }: ChainStep): boolean {
  return kind === 'try' || kind === 'await' || (kind === 'method' && CONSUMING.test(name));
}

function givesPlainValue(step: ChainStep, selection: Selection): boolean {
  const declared = returnTypesOf(selection, step);
  if (declared.some((type) => /Guard|\bRef(Mut)?\b/.test(type))) return false;
  const isKnown = PLAIN.test(step.name) || PLAIN_OWNERS.test(step.qualifier ?? '');
  return isKnown || (declared.length > 0 && declared.every(isPlainType));
}

/** The steps of a chain whose values stay behind as temporaries, and are not known to be plain. */
function suspectsInChain(chain: Chain, selection: Selection): ChainStep[] {
  let isPlain = true;
  return chain.steps.filter((step, index) => {
    const isPlace = step.kind === 'path' || step.kind === 'field' || step.kind === 'index';
    // A macro's `$e` may be any expression.
    if (isPlace || step.kind === 'literal') isPlain = !step.name.startsWith('$');
    else if (step.kind === 'group')
      isPlain = chainsIn(step.inner).every(
        ({ steps }) => steps.length === 1 && steps[0]?.inner.length === 0 && steps[0].kind !== 'call',
      );
    else if (!movesReceiver(step)) isPlain = !isConstructor(step) && givesPlainValue(step, selection);
    const next = chain.steps[index + 1];
    const mayHideMore = step.kind === 'macro' && !isExpressionMacro(step.name) && step.name !== 'ready' && !isPlain;
    return takesLock(step) || mayHideMore || (!isPlain && (next ? !movesReceiver(next) : isBorrowed(chain)));
  });
}

/** The arguments of a step. Closures are left out, as their temporaries are dropped when they return. */
function argumentsOf({ kind, name, inner }: ChainStep): (readonly TokenTree[])[] {
  if (kind === 'group' && name === '{') return [tailOf(inner)];
  const parts = splitAt(inner, ',');
  const closure = parts.findIndex(([first]) => /^(\|\|?|move|async)$/.test(first?.text ?? ''));
  return closure < 0
    ? parts
    : parts.filter((part, index) => index < closure || part.every(({ text }) => !/^(\|\|?|async)$/.test(text)));
}

/** Every chain that is evaluated as a part of an expression, those in arguments included. */
export function chainsEvaluatedIn(expression: readonly TokenTree[]): Chain[] {
  return chainsIn(expression).flatMap((chain) => [
    chain,
    ...chain.steps.flatMap(argumentsOf).flatMap(chainsEvaluatedIn),
  ]);
}

/** The temporaries inside an expression whose destructors may have an effect. The expression's own value is not one. */
export function suspectTemporariesIn(expression: readonly TokenTree[], selection: Selection): ChainStep[] {
  return chainsEvaluatedIn(expression).flatMap((chain) => suspectsInChain(chain, selection));
}
