import { endsWith, parentOf, startsWith, type TokenTree, type TreeWithSiblings, upTo } from './trees.js';

/** `if let PATTERN = SCRUTINEE { .. } else ..` */
export interface IfLet {
  keyword: TokenTree;
  pattern: readonly TokenTree[];
  scrutinee: readonly TokenTree[];
  body: TokenTree;
  /** The `else` keyword. */
  elseKeyword: TokenTree | undefined;
  /** What follows `else`: a block, or another `if` with all of its branches. Empty if there is no `else`. */
  alternative: readonly TokenTree[];
  /** This is an `else if let`. */
  isElseIf: boolean;
  /** The trees around the whole `if` expression. */
  before: readonly TokenTree[];
  after: readonly TokenTree[];
}

/**
 * The condition or scrutinee at the start of `trees`, which follow a keyword such as `if` or `match`. It may contain
 * blocks of its own.
 */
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

/** The length, in token trees, of what follows an `else`: one block, or a whole `if` expression. */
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
export function ifLetAt({ before, tree: keyword, after }: TreeWithSiblings): IfLet | undefined {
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

/** The nearest `if let` that starts before a token tree in the same statement, and that `isWanted` accepts. */
function ifLetBefore(
  { before, tree, after }: TreeWithSiblings,
  isWanted: (ifLet: IfLet) => boolean,
): IfLet | undefined {
  const trees = [...before, tree, ...after];
  for (const [index, keyword] of [...before.entries()].reverse()) {
    if (keyword.text === ';') break;
    const found = ifLetAt({ before: trees.slice(0, index), tree: keyword, after: trees.slice(index + 1) });
    if (found && isWanted(found)) return found;
  }
  return undefined;
}

/** The `if let` that has the given block as its body (not as its `else` block). */
export function ifLetWithBody(place: TreeWithSiblings): IfLet | undefined {
  return ifLetBefore(place, ({ body }) => body === place.tree);
}

/** The innermost `if let` whose scrutinee holds a tree. */
export function ifLetWithScrutineeAt(place: TreeWithSiblings): IfLet | undefined {
  const found = ifLetBefore(place, ({ scrutinee }) => scrutinee.includes(place.tree));
  const parent = parentOf(place.tree);
  return found ?? (parent && ifLetWithScrutineeAt(parent));
}

/**
 * Whether an expression starts a statement or the body of a match arm, given its first token tree and the trees before
 * it.
 */
export function startsStatement(before: readonly TokenTree[], first: TokenTree): boolean {
  const previous = before.at(-1);
  if (!previous) return (parentOf(first)?.tree.text ?? '{') === '{';
  return [';', '{', '=>'].includes(previous.text) || endsWith(before, '#', '[');
}

/**
 * Whether more code in the same statement may run after an expression. Up to edition 2021, the expression's temporaries
 * are still alive then.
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
