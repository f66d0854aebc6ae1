import { endsWith, parentOf, startsWith, type TokenTree, type TreeInGroup, upTo } from './trees.js';

/** `if let PATTERN = SCRUTINEE { .. } else ..` */
export interface IfLet {
  keyword: TokenTree;
  pattern: readonly TokenTree[];
  scrutinee: readonly TokenTree[];
  body: TokenTree;
  /** The `else` keyword. */
  elseKeyword: TokenTree | undefined;
  /** A block, or a further `if` with all of its branches. Empty without an `else`. */
  alternative: readonly TokenTree[];
  /** It follows an `else` itself. */
  isElseIf: boolean;
  /** The trees around the whole `if` expression. */
  before: readonly TokenTree[];
  after: readonly TokenTree[];
}

/** The trees between a keyword such as `if` or `match` and its block. They may hold blocks of their own. */
export function headOf(trees: readonly TokenTree[]): readonly TokenTree[] {
  let blocksOwed = 0;
  let isInPattern = false;
  const end = trees.findIndex(({ text }, index) => {
    if (text === 'let' || text === '=') isInPattern = text === 'let';
    else if (text === 'if' ? trees[index - 1]?.text !== 'else' : text === 'match' || text === 'else') blocksOwed++;
    if (text !== '{' || isInPattern) return false;
    const isOperand = index === 0 || /^(unsafe|async|move|const|loop|!|=|&|\*)$/.test(trees[index - 1]?.text ?? '');
    return !isOperand && blocksOwed-- === 0;
  });
  return end < 0 ? trees : trees.slice(0, end);
}

/** How many of the trees are the block or the `if` expression that they start with. */
function lengthOfAlternative(trees: readonly TokenTree[]): number {
  let length = 0;
  while (trees[length]?.text === 'if') {
    length += headOf(trees.slice(length + 1)).length + 2;
    if (trees[length]?.text !== 'else') return length;
    length++;
  }
  return length + 1;
}

/** Reads the `if let` that starts at an `if`. Undefined for a plain `if`, and where a macro supplies one of its blocks. */
export function ifLetAt({ before, tree: keyword, after }: TreeInGroup): IfLet | undefined {
  if (keyword.text !== 'if' || !startsWith(after, 'let')) return undefined;
  const head = headOf(after);
  const pattern = upTo(head.slice(1), '=');
  const scrutinee = head.slice(pattern.length + 2);
  const [body, next, ...rest] = after.slice(head.length);
  if (!body || scrutinee.length === 0 || head.some(({ text }) => text === 'else' && !startsWith(scrutinee, 'if')))
    return undefined;
  const elseKeyword = next?.text === 'else' ? next : undefined;
  const alternative = elseKeyword ? rest.slice(0, lengthOfAlternative(rest)) : [];
  if (elseKeyword && !endsWith(alternative, '{')) return undefined;
  return {
    keyword,
    pattern,
    scrutinee,
    body,
    elseKeyword,
    alternative,
    isElseIf: endsWith(before, 'else'),
    before,
    after: after.slice(head.length + 1 + (elseKeyword ? alternative.length + 1 : 0)),
  };
}

/** The nearest `if let` of a tree's own statement that starts before it and passes a test. */
function ifLetBefore({ before, tree, after }: TreeInGroup, isWanted: (ifLet: IfLet) => boolean): IfLet | undefined {
  const trees = [...before, tree, ...after];
  for (const [index, keyword] of [...before.entries()].reverse()) {
    if (keyword.text === ';') break;
    const found = ifLetAt({ before: trees.slice(0, index), tree: keyword, after: trees.slice(index + 1) });
    if (found && isWanted(found)) return found;
  }
  return undefined;
}

/** The `if let` whose first block this is. */
export function ifLetWithBody(place: TreeInGroup): IfLet | undefined {
  return ifLetBefore(place, ({ body }) => body === place.tree);
}

/** The innermost `if let` whose scrutinee holds a tree. */
export function ifLetWithScrutineeAt(place: TreeInGroup): IfLet | undefined {
  const found = ifLetBefore(place, ({ scrutinee }) => scrutinee.includes(place.tree));
  const parent = parentOf(place.tree);
  return found ?? (parent && ifLetWithScrutineeAt(parent));
}

/** Whether an expression that follows these trees starts a statement or the body of a match arm. */
export function startsStatement(before: readonly TokenTree[], first: TokenTree): boolean {
  const previous = before.at(-1);
  if (!previous) return (parentOf(first)?.tree.text ?? '{') === '{';
  return [';', '{', '=>'].includes(previous.text) || endsWith(before, '#', '[');
}

/**
 * Whether the rest of its statement may run code after an expression. Up to edition 2021, temporaries live that long.
 *
 *     let a = EXPRESSION;          // no
 *     let b = f(EXPRESSION, g());  // yes
 */
export function isPartOfLargerExpression(
  before: readonly TokenTree[],
  first: TokenTree,
  after: readonly TokenTree[],
): boolean {
  const next = after[0]?.text;
  if (next === '.' || next === '?') return true;
  if (startsStatement(before, first)) return false;
  const parent = parentOf(first);
  if (parent && before.length === 0 && after.length === 0 && /^(Ok|Err|Some)$/.test(parent.before.at(-1)?.text ?? ''))
    return isPartOfLargerExpression(parent.before.slice(0, -1), parent.tree, parent.after);
  const isAsserted = parent?.before.at(-1)?.text === '!' && /^(debug_)?assert$/.test(parent.before.at(-2)?.text ?? '');
  if (isAsserted && before.length === 0 && (next ?? ',') === ',') return false;
  const isWholeValue = /^(=|return|break|\|\|?)$/.test(before.at(-1)?.text ?? '');
  const endsStatement = next === ';' || (next === undefined && parent?.tree.text === '{');
  return !(isWholeValue && endsStatement);
}
