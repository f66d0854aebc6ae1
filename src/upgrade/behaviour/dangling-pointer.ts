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
import { type Chain, chainsIn, type ChainStep, isConstructor } from '../../syntax/expressions/chains.js';
import { childrenOf, endsWith, splitAt, startsWith, type TokenTree } from '../../syntax/expressions/trees.js';
import type { Source } from '../../syntax/source.js';
import { isBorrowedType, returnTypesOf } from './declarations.js';
import { quoted } from './observability.js';
import type { TextCheck, TextHit } from './text-check.js';

/** Methods and functions that give a raw pointer or a raw handle for their receiver, or for a reference. */
const TAKES_POINTER = /^(as_(mut_)?ptr(_range)?|as_raw(_\w+)?|from_(ref|mut))$/;

/** Functions and methods whose result still points where their argument or receiver did. */
const KEEPS_POINTER = new RegExp(
  '^(cast(_mut|_const)?|(wrapping_|byte_)?(add|sub|offset)|into|as_(ref|mut|ptr)|unwrap|expect|new(_unchecked)?|' +
    'from_(ptr|raw|raw_parts(_mut)?|utf8_unchecked)|slice_from_raw_parts(_mut)?|transmute|borrow_raw|to_(bytes\\w*|str))$',
);

/** Methods whose result lies in their receiver, or behind the pointer that the receiver is. */
const VIEWS = new RegExp(
  '^(as_\\w+|\\w+_(ref|mut)|get(_unchecked)?|first|last|deref|borrow|unwrap\\w*|expect|to_(bytes\\w*|str)|trim\\w*|' +
    'cast\\w*|(wrapping_|byte_)?(add|sub|offset)|iter|lock)$',
);

/** Functions that give a pointer or a reference to memory that they do not own. */
const BORROWS =
  /^(from_(ptr|raw_parts\w*|ref|mut|bytes_with_nul\w*|utf8_unchecked)|transmute|leak|null\w*|addr_of\w*|concat|include_\w+|stringify|env|c_?str)$/;
const BORROWING_TYPES = /^(NonNull|CStr|OsStr|Path|Pin|ManuallyDrop|ptr|slice|str)$/;

function isConstant(trees: readonly TokenTree[]): boolean {
  return trees.every(({ kind, text }) => kind === 'literal' || /^([,;-]|[A-Z_\d]+)$/.test(text));
}

/** The step that creates the temporary which the value of some steps lies in. Undefined if it lies in a variable. */
function ownerOf(steps: readonly ChainStep[], selection: Selection): ChainStep | undefined {
  const step = steps.at(-1);
  if (!step || step.kind === 'path' || step.kind === 'literal') return undefined;
  const inReceiver = (): ChainStep | undefined => ownerOf(steps.slice(0, -1), selection);
  if (step.kind === 'group' && step.name === '[') return isConstant(step.inner) ? undefined : step;
  if (step.kind === 'group') {
    const [chain, ...others] = chainsIn(step.inner);
    // `(*pointer()).field` lies behind the pointer.
    return chain && others.length === 0 && !startsWith(step.inner, '*') ? ownerOf(chain.steps, selection) : undefined;
  }
  if (!['call', 'method', 'macro', 'struct'].includes(step.kind)) return inReceiver();
  if (step.kind === 'method' && VIEWS.test(step.name)) return inReceiver();
  if (BORROWS.test(step.name) || BORROWING_TYPES.test(step.qualifier ?? '')) return undefined;
  const declared = /^(new|from|clone|to_\w+)$/.test(step.name) ? [] : returnTypesOf(selection, step.name);
  return declared.length > 0 && declared.every(isBorrowedType) ? inReceiver() : step;
}

/** The temporary that `&value` or `&*value` refers to. */
function referencedTemporary(chain: Chain | undefined, selection: Selection): ChainStep | undefined {
  if (!chain || !startsWith(chain.before, '&')) return undefined;
  const owner = ownerOf(chain.steps, selection);
  // After `&*`, the value is more likely a pointer than a box, unless its type is known.
  const isKnownOwner =
    owner && (/^(Box|Rc|Arc)$/.test(owner.qualifier ?? '') || returnTypesOf(selection, owner.name).length > 0);
  return endsWith(chain.before, '*') && !isKnownOwner ? undefined : owner;
}

function takesPointer({ kind, name, qualifier }: ChainStep, selection: Selection): boolean {
  if ((kind !== 'method' && kind !== 'call') || name.startsWith('into')) return false;
  if (TAKES_POINTER.test(name) || (qualifier === 'NonNull' && name === 'from')) return true;
  const declared = KEEPS_POINTER.test(name) || VIEWS.test(name) ? [] : returnTypesOf(selection, name);
  return declared.length > 0 && declared.every((type) => type.startsWith('*'));
}

/** The temporary that the value of an expression points into, if it holds a raw pointer to one. */
function temporaryPointedAt(expression: readonly TokenTree[], selection: Selection): ChainStep | undefined {
  const [chain] = chainsIn(expression);
  const [first] = chain?.steps ?? [];
  if (!chain || !first || (chain.after.length > 0 && !startsWith(chain.after, 'as'))) return undefined;
  // A lone `*` reads the value while the temporary is still alive.
  if (startsWith(chain.before, '*')) return undefined;
  if (startsWith(chain.after, 'as', '*') && startsWith(chain.before, '&')) return referencedTemporary(chain, selection);

  const keepsPointer = ({ kind, name }: ChainStep): boolean => kind === 'try' || KEEPS_POINTER.test(name);
  const taking = chain.steps.findIndex((step) => step.kind === 'method' && takesPointer(step, selection));
  if (!chain.steps.slice(Math.max(taking, 0) + 1).every(keepsPointer)) return undefined;
  const owner = taking < 0 ? undefined : ownerOf(chain.steps.slice(0, taking), selection);
  if (owner) return owner;
  if (takesPointer(first, selection)) return referencedTemporary(chainsIn(first.inner)[0], selection);
  if (first.kind === 'group' && first.name === '{') return temporaryPointedAt(tailOf(first.inner), selection);
  if (first.kind !== 'group' && !isConstructor(first) && !keepsPointer(first)) return undefined;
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
  const isWholeValue = owner !== undefined && owner === chain?.steps.at(-1) && !endsWith(chain.before, '*');
  // A constant value such as `&Point(0, 0)` lives for ever.
  return isWholeValue && owner.kind !== 'group' && !isConstructor(owner) ? owner : undefined;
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
