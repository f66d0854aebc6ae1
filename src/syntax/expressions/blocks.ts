import { headOf } from './conditionals.js';
import { endsWith, parentOf, type TokenTree, type TreeInGroup } from './trees.js';

/** After these, a `{` opens a block that is an operand. After `=>`, `else` or a closure's `|` it is a body instead. */
const BEFORE_OPERAND = /^(unsafe|return|break|match|in|mut|[,;:=&*+-]|==|!=)$/;

/** Whether braces are `{ .. }` or `unsafe { .. }` as an expression of its own, rather than the body of something. */
export function isPlainBlock({ before, tree }: TreeInGroup): boolean {
  const previous = before.at(-1);
  return tree.text === '{' && (previous === undefined || BEFORE_OPERAND.test(previous.text));
}

/** Whether a block is all that a rule of a macro expands to. */
export function isWholeTranscriber({ before, tree, after }: TreeInGroup): boolean {
  const transcriber = parentOf(tree);
  const rules = transcriber && parentOf(transcriber.tree);
  const isAlone = after.length === 0 && before.every(({ text }) => text === 'unsafe');
  return isAlone && rules?.before.at(-3)?.text === 'macro_rules' && endsWith(transcriber?.before ?? [], '=>');
}

/** The last expression among the trees of a block, which gives the block its value. */
export function tailOf(trees: readonly TokenTree[]): readonly TokenTree[] {
  let tail = trees.slice(trees.findLastIndex(({ text }) => text === ';') + 1);
  // A statement such as `if a { .. }` needs no semicolon.
  while (/^(if|else|match|for|while|loop)$/.test(tail[0]?.text ?? '')) {
    const hasHead = tail[1]?.text !== '{';
    const length =
      (hasHead ? headOf(tail.slice(tail[1]?.text === 'if' ? 2 : 1)).length : 0) + (tail[1]?.text === 'if' ? 3 : 2);
    tail = tail.slice(length);
  }
  return tail;
}
