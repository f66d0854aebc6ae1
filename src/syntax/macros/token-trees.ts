import type { Token } from '../lex/token.js';
import { Kind } from '../lex/tokens.js';

/**
 * A token tree during macro expansion: a single token, a bracketed group, or a parsed fragment such as a matched
 * `$e:expr`.
 */
export interface MacroTree {
  /** The token's text. For a group, the opening bracket. For a parsed fragment, empty. */
  text: string;
  /** The tree's first token in the original source. */
  token: Token;
  /** The trees inside a group or a parsed fragment. Absent for a single token. */
  children?: MacroTree[];
}

/** Matches text that is one token to rustc but several to our lexer: operators, floats, and literals with a prefix. */
const COMPOUND = /^(?:[-+*/%^&|=!<>]=|&&|\|\||<<=?|>>=?|\.\.[.=]?|\d\w*\.\w*|[bc]["'][^]*)$/;

/** The trees from `first` on, up to and including `last`, or else to the end of the group. */
export function treesFrom(first: Token, last?: Token): MacroTree[] {
  const trees: MacroTree[] = [];
  const end = last?.index ?? first.tokens.count;
  for (let token = first; token.index <= end && token.kind !== 0 && !token.isCloser; token = token.nextTree) {
    const previous = trees.at(-1);
    const isJoined = previous && !previous.children && token.previous.touchesNext && !token.isWord;
    if (isJoined && COMPOUND.test(previous.text + token.text)) previous.text += token.text;
    else if (token.isOpener) trees.push({ text: token.text, token, children: treesFrom(token.next) });
    else trees.push({ text: token.text, token });
  }
  return trees;
}

export function isParsedFragment({ text }: MacroTree): boolean {
  return text === '';
}

/** Whether a tree is a macro's `$name`. */
export function isMetavariable({ text, token }: MacroTree): boolean {
  return token.kind === Kind.Word && text.startsWith('$') && text !== '$crate';
}

/** A macro repetition, `$( body ) separator operator`, such as `$($x),*`. */
export interface Repetition {
  body: MacroTree[];
  separator: MacroTree | undefined;
  operator: string;
  /** The index of the first tree after the repetition. */
  end: number;
}

export function repetitionAt(trees: readonly MacroTree[], at: number): Repetition | undefined {
  if (trees[at]?.text !== '$') return undefined;
  const [group, first, second] = trees.slice(at + 1, at + 4);
  if (group?.text !== '(' || !group.children || !first) return undefined;
  return ['*', '+', '?'].includes(first.text)
    ? { body: group.children, separator: undefined, operator: first.text, end: at + 3 }
    : { body: group.children, separator: first, operator: second?.text ?? '*', end: at + 4 };
}

/**
 * Replaces each `$( .. )*` with one copy of its contents. This lets us expand a macro call that is inside another
 * macro's body.
 */
export function withoutRepetitions(trees: readonly MacroTree[]): MacroTree[] {
  const result: MacroTree[][] = [];
  for (let at = 0, tree = trees[0]; tree; tree = trees[at]) {
    const repetition = repetitionAt(trees, at);
    if (repetition) result.push(withoutRepetitions(repetition.body));
    else result.push([tree.children ? { ...tree, children: withoutRepetitions(tree.children) } : tree]);
    at = repetition?.end ?? at + 1;
  }
  return result.flat();
}
