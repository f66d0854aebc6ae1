// A temporary in a block's last expression lived to the end of the enclosing statement, and on 2024 dies with the block.
// The borrow checker catches a reference to it, but nothing catches a raw pointer:
//
//     puts(unsafe { CString::from_vec_unchecked(bytes).as_ptr() });
import type { Selection } from '../../scan/selection.js';
import {
  blocksInLargerExpressions,
  blocksOfMacros,
  isArgumentOfCall,
  tailOf,
} from '../../syntax/expressions/blocks.js';
import { type Chain, chainsIn, type ChainStep, isCapitalized, isConstructor } from '../../syntax/expressions/chains.js';
import {
  childrenOf,
  codeOf,
  endsWith,
  splitAt,
  startsWith,
  type TokenTree,
  upTo,
} from '../../syntax/expressions/trees.js';
import type { Source } from '../../syntax/source.js';
import { fieldsOf, returnTypesOf } from './declarations.js';
import { quoted } from './observability.js';
import type { TextCheck, TextHit } from './text-check.js';
import { isBorrowedType } from './types.js';

/** Methods and functions that give a raw pointer or a raw handle for their receiver, or for a reference. */
const TAKES_POINTER = /^(as_(mut_)?ptr(_range)?|as_raw(_\w+)?|from_(ref|mut))$/;

/** Functions and methods whose result still points where their argument or receiver did. */
const KEEPS_POINTER = new RegExp(
  '^(cast(_mut|_const)?|(wrapping_|byte_)?(add|sub|offset)|into|as_(ref|mut|ptr)|unwrap(_or\\w*)?|expect|new(_unchecked)?|' +
    'from_(ptr|raw|raw_parts(_mut)?|utf8_unchecked)|slice_from_raw_parts(_mut)?|transmute|borrow_raw|to_(bytes\\w*|str))$',
);

/** Methods whose result lies in their receiver, or behind the pointer that the receiver is. */
const VIEWS = new RegExp(
  '^(as_\\w+|\\w+_(ref|mut)|get(_unchecked)?|first|last|deref|borrow|unwrap\\w*|expect|to_(bytes\\w*|str)|trim\\w*|' +
    'cast\\w*|(wrapping_|byte_)?(add|sub|offset)|iter|lock)$',
);

/** Functions that give a pointer or a reference to memory that they do not own. */
const BORROWS = /^(from_(ptr|raw_parts\w*|ref|mut|bytes_with_nul\w*|utf8_unchecked)|transmute|leak|null\w*)$/;
const BORROWING_MACROS = /^(addr_of\w*|concat|include_\w+|stringify|env|c_?str)$/;
const BORROWING_TYPES = /^(NonNull|CStr|OsStr|Path|Pin|ManuallyDrop|ptr|slice|str)$/;

function isConstant(trees: readonly TokenTree[]): boolean {
  return trees.every(({ kind, text }) => kind === 'literal' || /^([,;-]|[A-Z_\d]+)$/.test(text));
}

/**
 * The step of a method chain that creates the temporary in which the chain's value is stored. Undefined if the value is
 * stored in a variable.
 */
function ownerOf(steps: readonly ChainStep[], selection: Selection): ChainStep | undefined {
  const step = steps.at(-1);
  if (!step || step.kind === 'path' || step.kind === 'literal') return undefined;
  const inReceiver = (): ChainStep | undefined => ownerOf(steps.slice(0, -1), selection);
  if (step.kind === 'group' && step.name === '[') return isConstant(step.inner) ? undefined : step;
  if (step.kind === 'group') {
    if (step.name === '(' && step.inner.some(({ text }) => text === '+')) return step;
    const [chain, ...others] = chainsIn(step.inner);
    // `(*pointer()).field` lies behind the pointer.
    return chain && others.length === 0 && !startsWith(step.inner, '*') ? ownerOf(chain.steps, selection) : undefined;
  }
  if (!['call', 'method', 'macro', 'struct'].includes(step.kind)) return inReceiver();
  if (step.kind === 'method' && VIEWS.test(step.name)) return inReceiver();
  if (
    (step.kind === 'macro' ? BORROWING_MACROS : BORROWS).test(step.name) ||
    BORROWING_TYPES.test(step.qualifier ?? '')
  )
    return undefined;
  const declared = /^(new|from|clone|to_\w+)$/.test(step.name) ? [] : returnTypesOf(selection, step);
  return declared.length > 0 && declared.every(isBorrowedType) ? inReceiver() : step;
}

/** Whether a step is known to give a value of its own. Other calls often give a reference or a pointer. */
function isKnownOwner(step: ChainStep, selection: Selection): boolean {
  return (
    step.name === 'vec' || /^(Box|Rc|Arc)$/.test(step.qualifier ?? '') || returnTypesOf(selection, step).length > 0
  );
}

/** The temporary that holds a place, which is written `value` or `*value`. */
function ownerOfPlace(chain: Chain | undefined, selection: Selection): ChainStep | undefined {
  if (!chain) return undefined;
  const owner = ownerOf(chain.steps, selection);
  return owner && endsWith(chain.before, '*') && !isKnownOwner(owner, selection) ? undefined : owner;
}

/** The temporary that `&place` refers to. */
function referencedTemporary(chain: Chain | undefined, selection: Selection): ChainStep | undefined {
  return chain && startsWith(chain.before, '&') ? ownerOfPlace(chain, selection) : undefined;
}

/** Whether the body of a closure or of a `match` arm ends by taking a pointer from a variable. */
function endsInPointer(trees: readonly TokenTree[]): boolean {
  const last = trees.at(-1);
  if (last?.text === '{') return endsInPointer(tailOf(childrenOf(last)));
  const [variable, taking, ...rest] = chainsIn(upTo(trees, 'as')).at(-1)?.steps ?? [];
  return variable?.kind === 'path' && TAKES_POINTER.test(taking?.name ?? '') && rest.every(keepsPointer);
}

function keepsPointer({ kind, name }: ChainStep): boolean {
  return kind === 'try' || KEEPS_POINTER.test(name);
}

/**
 * The temporary of a scrutinee that the value of an arm points into.
 *
 *     match name() { Some(ref text) => text.as_ptr(), .. }
 *
 * @param arm its pattern, and then the expression that gives its value
 */
export function temporaryBehindArm(
  scrutinee: readonly TokenTree[],
  arm: readonly TokenTree[],
  selection: Selection,
): ChainStep | undefined {
  const [chain] = chainsIn(scrutinee);
  const view = chain?.steps.findLast(({ name }) => !/^(\?|unwrap\w*|expect|ok)$/.test(name));
  const bindsReference =
    chain?.before.length !== 0 || (view?.kind === 'method' && VIEWS.test(view.name)) || /\bref\b/.test(codeOf(arm));
  return bindsReference && endsInPointer(arm) ? ownerOfPlace(chain, selection) : undefined;
}

function takesPointer(step: ChainStep, selection: Selection): boolean {
  const { kind, name, qualifier, inner } = step;
  // `option.as_ref().map_or(null(), |value| value.as_ptr())`
  if (kind === 'method' && /^map(_or(_else)?)?$/.test(name)) return endsInPointer(inner);
  if ((kind !== 'method' && kind !== 'call') || name.startsWith('into')) return false;
  if (TAKES_POINTER.test(name) || (qualifier === 'NonNull' && name === 'from')) return true;
  const declared = KEEPS_POINTER.test(name) || VIEWS.test(name) ? [] : returnTypesOf(selection, step);
  return declared.length > 0 && declared.every((type) => type.startsWith('*'));
}

/** Whether a step builds a value from its arguments. `DeleteFileW(..)` only looks like `Some(..)` and `PCWSTR(..)`. */
function wrapsArguments(step: ChainStep, selection: Selection): boolean {
  const { kind, name, qualifier = '' } = step;
  const isType = /^(Some|Ok|Err|Self|[A-Z]+)$/.test(name) || fieldsOf(selection, name).length > 0;
  return isConstructor(step) && (kind === 'struct' || isType || isCapitalized(qualifier));
}

/** The temporary that the value of an expression points into, if it holds a raw pointer to one. */
function temporaryPointedAt(expression: readonly TokenTree[], selection: Selection): ChainStep | undefined {
  if (startsWith(expression, 'match'))
    return splitAt(childrenOf(expression.at(-1)), ',').flatMap(
      (arm) => temporaryBehindArm(expression.slice(1, -1), arm, selection) ?? [],
    )[0];
  if (startsWith(expression, '&', 'raw')) return ownerOfPlace(chainsIn(expression.slice(2))[0], selection);
  const [chain] = chainsIn(expression);
  const [first] = chain?.steps ?? [];
  if (!chain || !first || (chain.after.length > 0 && !startsWith(chain.after, 'as'))) return undefined;
  // A lone `*` reads the value while the temporary is still alive.
  if (startsWith(chain.before, '*')) return undefined;
  if (startsWith(chain.after, 'as', '*') && startsWith(chain.before, '&')) return referencedTemporary(chain, selection);

  const taking = chain.steps.findIndex((step) => step.kind === 'method' && takesPointer(step, selection));
  if (!chain.steps.slice(Math.max(taking, 0) + 1).every(keepsPointer)) return undefined;
  const owner = taking < 0 ? undefined : ownerOf(chain.steps.slice(0, taking), selection);
  if (owner) return owner;
  if (first.kind === 'macro' && first.name.startsWith('addr_of'))
    return ownerOfPlace(chainsIn(first.inner)[0], selection);
  if (takesPointer(first, selection)) return referencedTemporary(chainsIn(first.inner)[0], selection);
  if (first.kind === 'group' && first.name === '{') return temporaryPointedAt(tailOf(first.inner), selection);
  if (first.kind !== 'group' && !wrapsArguments(first, selection) && !keepsPointer(first)) return undefined;
  return splitAt(first.inner, ',')
    .map((part) => (part[1]?.text === ':' ? part.slice(2) : part))
    .flatMap((part) => temporaryPointedAt(part, selection) ?? [])[0];
}

/**
 * The temporary in `f(unsafe { &mut zeroed() })`. If `f` takes a raw pointer, the reference is converted inside the block
 * and the borrow checker does not object.
 */
function temporaryPassedByReference(block: TokenTree, selection: Selection): ChainStep | undefined {
  const [chain] = chainsIn(tailOf(childrenOf(block)));
  const owner =
    chain?.after.length === 0 && isArgumentOfCall(block) ? referencedTemporary(chain, selection) : undefined;
  // A constant value such as `&Point(0, 0)` lives for ever.
  if (!owner || owner.kind === 'group' || isConstructor(owner)) return undefined;
  return owner === chain?.steps.at(-1) || isKnownOwner(owner, selection) ? owner : undefined;
}

function find({ tokens, code }: Source, selection: Selection): TextHit[] {
  return [...blocksInLargerExpressions(tokens), ...blocksOfMacros(tokens)].flatMap((block) => {
    const temporary =
      temporaryPointedAt(tailOf(childrenOf(block)), selection) ?? temporaryPassedByReference(block, selection);
    if (!temporary) return [];
    const { start, end } = temporary;
    const message =
      `On edition 2024, ${quoted(code.slice(start, end))} is dropped at the end of this block, so a pointer or ` +
      'reference into it dangles. If it owns its data, bind it to a variable before the statement.';
    return { span: { start, end }, message };
  });
}

export const DANGLING_POINTERS: TextCheck = {
  edition: 2024,
  kind: 'dangling-pointer',
  pattern: /\{/,
  hasLint: false,
  find,
};
