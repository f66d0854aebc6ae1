// A temporary in a block's last expression lived to the end of the enclosing statement, and on 2024 dies with the block.
// The borrow checker catches a reference to it, but nothing catches a raw pointer:
//
//     puts(unsafe { CString::from_vec_unchecked(bytes).as_ptr() });
import type { ReviewNote } from '../../rules/fix.js';
import type { Selection } from '../../scan/selection.js';
import { type Chain, chainsIn, type ChainStep, isConstructor } from '../../syntax/expressions/chains.js';
import { isPlainBlock, isWholeTranscriber, tailOf } from '../../syntax/expressions/blocks.js';
import { isPartOfLargerExpression } from '../../syntax/expressions/conditionals.js';
import {
  childrenOf,
  endsWith,
  parentOf,
  splitAt,
  startsWith,
  type TokenTree,
  type TreeInGroup,
  treesNamed,
} from '../../syntax/expressions/trees.js';
import type { Source } from '../../syntax/source.js';
import { isBorrowedType, returnTypesOf } from './declarations.js';
import { quoted } from './observability.js';

const POINTER_METHODS = [
  'as_ptr',
  'as_mut_ptr',
  'as_ptr_range',
  'as_mut_ptr_range',
  'as_raw_fd',
  'as_raw_handle',
  'as_raw_socket',
];
const POINTER_FUNCTIONS = ['from_ref', 'from_mut'];

/** One of these words is in every expression that takes a pointer. `as` stands for `&value as *const T`. */
export const POINTER_WORDS = [...POINTER_METHODS, ...POINTER_FUNCTIONS, 'as'];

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

function isReference({ before }: Chain): boolean {
  return endsWith(before, '&') || endsWith(before, '&', 'mut');
}

/** The temporary that `&value` refers to. */
function referencedTemporary(chain: Chain | undefined, selection: Selection): ChainStep | undefined {
  return chain && isReference(chain) ? ownerOf(chain.steps, selection) : undefined;
}

/** The temporary that the value of an expression points into, if it holds a raw pointer to one. */
function temporaryPointedAt(expression: readonly TokenTree[], selection: Selection): ChainStep | undefined {
  const [chain] = chainsIn(expression);
  const [first] = chain?.steps ?? [];
  if (!chain || !first || (chain.after.length > 0 && !startsWith(chain.after, 'as'))) return undefined;
  // A lone `*` reads the value while the temporary is still alive.
  if (startsWith(chain.before, '*')) return undefined;
  if (startsWith(chain.after, 'as', '*') && isReference(chain)) return referencedTemporary(chain, selection);

  const keepsPointer = ({ kind, name }: ChainStep): boolean => kind === 'try' || KEEPS_POINTER.test(name);
  const taking = chain.steps.findIndex(({ kind, name }) => kind === 'method' && POINTER_METHODS.includes(name));
  if (!chain.steps.slice(Math.max(taking, 0) + 1).every(keepsPointer)) return undefined;
  const owner = taking < 0 ? undefined : ownerOf(chain.steps.slice(0, taking), selection);
  if (owner) return owner;
  if (POINTER_FUNCTIONS.includes(first.name)) return referencedTemporary(chainsIn(first.inner)[0], selection);
  if (first.kind === 'group' && first.name === '{') return temporaryPointedAt(tailOf(first.inner), selection);
  if (first.kind !== 'group' && !isConstructor(first) && !keepsPointer(first)) return undefined;
  return splitAt(first.inner, ',')
    .map((part) => (part[1]?.text === ':' ? part.slice(2) : part))
    .flatMap((part) => temporaryPointedAt(part, selection) ?? [])[0];
}

/** Whether anything can use the value of a block before its statement ends. If not, the pointer dangles on every edition. */
function isUsedInStatement(block: TreeInGroup): boolean {
  const { tree, after } = block;
  if (isWholeTranscriber(block)) return true;
  const isUnsafe = endsWith(block.before, 'unsafe');
  const before = isUnsafe ? block.before.slice(0, -1) : block.before;
  if (startsWith(after, 'as') && after.some(({ text }) => text === ';'))
    return isPartOfLargerExpression(before, tree, after.slice(after.findIndex(({ text }) => text === ';')));
  return isPartOfLargerExpression(before, tree, after);
}

/** The blocks around the places where a pointer may be taken. */
function blocksAroundPointers({ tokens }: Source): TreeInGroup[] {
  const blocks = new Map<TokenTree, TreeInGroup>();
  for (const { tree, after } of POINTER_WORDS.flatMap((word) => treesNamed(tokens, word))) {
    if (tree.text === 'as' && !startsWith(after, '*')) continue;
    for (let group = parentOf(tree); group && !blocks.has(group.tree); group = parentOf(group.tree))
      blocks.set(group.tree, group);
  }
  return [...blocks.values()].filter(isPlainBlock);
}

export function danglingPointerNotes(source: Source, selection: Selection): ReviewNote[] {
  return blocksAroundPointers(source).flatMap((block): ReviewNote[] => {
    const tail = tailOf(childrenOf(block.tree));
    const temporary = isUsedInStatement(block) ? temporaryPointedAt(tail, selection) : undefined;
    if (!temporary) return [];
    const { start, end } = temporary;
    const message =
      `On edition 2024, ${quoted(source.code.slice(start, end))} is dropped at the end of this block, so the pointer ` +
      'that is taken from it dangles. If it owns its data, bind it to a variable before the statement.';
    return [{ kind: 'dangling-pointer', source, span: { start, end }, message }];
  });
}
