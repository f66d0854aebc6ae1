import { memoize } from '../../support/collections.js';
import { Kind, type Tokens } from '../lex/tokens.js';
import { headOf, isPartOfLargerExpression } from './conditionals.js';
import { endsWith, parentOf, startsWith, type TokenTree, treeAt, type TreeWithSiblings, upTo } from './trees.js';

/**
 * The tokens after which a `{` starts a block expression. After `=>`, `else` or a closure's `|`, a `{` starts a body
 * instead.
 */
const BEFORE_OPERAND = /^(unsafe|return|break|match|in|mut|[,:=&*+([{-])$/;

/**
 * Each `{ .. }` or `unsafe { .. }` block expression. The bodies of functions, loops, branches and closures are not
 * included.
 */
const plainBlocksIn = memoize((tokens: Tokens): TreeWithSiblings[] => {
  const blocks: TreeWithSiblings[] = [];
  for (let at = tokens.indexOf(Kind.OpenBrace, 0); at >= 0; at = tokens.indexOf(Kind.OpenBrace, at + 1)) {
    const block = BEFORE_OPERAND.test(tokens.spelling(at - 1)) ? treeAt(tokens, at) : undefined;
    // Outside parentheses and square brackets, `, {` is the end of a `where` clause and the start of a body.
    if (!block || (endsWith(block.before, ',') && (parentOf(block.tree)?.tree.text ?? '{') === '{')) continue;
    blocks.push(endsWith(block.before, 'unsafe') ? { ...block, before: block.before.slice(0, -1) } : block);
  }
  return blocks;
});

/**
 * The blocks after which more of the same statement runs, as in `f({ .. })`. A following `as` cast does not count, as
 * it runs no code.
 */
export function blocksInLargerExpressions(tokens: Tokens): TokenTree[] {
  const withoutCast = (after: readonly TokenTree[]): readonly TokenTree[] => {
    const end = startsWith(after, 'as') ? after.findIndex(({ text }) => !/^(\w+|::|\*)$/.test(text)) : 0;
    return end < 0 ? [] : after.slice(end);
  };
  return plainBlocksIn(tokens)
    .filter(({ before, tree, after }) => isPartOfLargerExpression(before, tree, withoutCast(after)))
    .map(({ tree }) => tree);
}

/**
 * The blocks that make up the whole expansion of a macro rule, as in `() => {{ .. }}`. What surrounds such a block
 * depends on the caller.
 */
export function blocksOfMacros(tokens: Tokens): TokenTree[] {
  const isWholeTranscriber = ({ before, tree, after }: TreeWithSiblings): boolean => {
    const transcriber = before.length === 0 && after.length === 0 ? parentOf(tree) : undefined;
    if (!transcriber || !endsWith(transcriber.before, '=>')) return false;
    return parentOf(transcriber.tree)?.before.at(-3)?.text === 'macro_rules';
  };
  return plainBlocksIn(tokens)
    .filter(isWholeTranscriber)
    .map(({ tree }) => tree);
}

/** Whether a block is, by itself, an argument of a function or a method. */
export function isArgumentOfCall(block: TokenTree): boolean {
  const call = parentOf(block);
  const previous = treeAt(block.tokens, block.token)?.before.findLast(({ text }) => text !== 'unsafe');
  return call?.tree.text === '(' && call.before.at(-1)?.kind === 'word' && (previous?.text ?? ',') === ',';
}

/**
 * The length, in token trees, of the first statement if it ends in a block and needs no semicolon, like an `if` or a
 * `fn`. Otherwise undefined.
 */
function lengthOfBlockStatement(trees: readonly TokenTree[]): number | undefined {
  const first = trees[0]?.text ?? '';
  if (/^(if|else|match|for|while|loop)$/.test(first)) {
    const skipped = startsWith(trees, 'else', 'if') ? 2 : 1;
    return skipped + (trees[skipped]?.text === '{' ? 0 : headOf(trees.slice(skipped)).length) + 1;
  }
  const length = upTo(trees, '{').length + 1;
  if (trees.slice(0, length).some(({ text }) => /^(impl|fn|mod|struct|enum|trait|macro_rules)$/.test(text)))
    return length <= trees.length ? length : undefined;
  const isBlock = first === '{' || startsWith(trees, 'unsafe', '{');
  return isBlock && !/^[.?]$/.test(trees[length]?.text ?? '.') ? length : undefined;
}

/**
 * The tail expression of a block, given the token trees inside the block. The result is empty if the tail is an `if` or
 * a loop, because those drop all of their temporaries themselves.
 */
export function tailOf(trees: readonly TokenTree[]): readonly TokenTree[] {
  let tail = trees.slice(trees.findLastIndex(({ text }) => text === ';') + 1);
  for (let length = lengthOfBlockStatement(tail); length !== undefined; length = lengthOfBlockStatement(tail)) {
    if (startsWith(tail, 'match') && length >= tail.length) break;
    tail = tail.slice(length);
  }
  return tail;
}
