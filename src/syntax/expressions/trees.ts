// Reads expressions as token trees, the way a macro sees them. That is enough to follow a method chain or an `if let`,
// and also works in macro bodies and in code that does not parse. This file builds the trees, and the other files in
// this folder recognise expressions in them.
import { cached, memoize, partitionPoint } from '../../support/collections.js';
import { FILE_GROUP, Kind, type Span, type Tokens } from '../lex/tokens.js';

/** One token, one operator such as `==`, or a pair of delimiters with everything in it. */
export interface TokenTree extends Span {
  tokens: Tokens;
  /** The index of the tree's first token. */
  token: number;
  kind: 'word' | 'lifetime' | 'literal' | 'punctuation' | 'group';
  /** The tree's source text. For a group, only the opening delimiter. */
  text: string;
}

/** A token tree with its siblings: the trees before and after it inside the same delimiters. */
export interface TreeWithSiblings {
  before: readonly TokenTree[];
  tree: TokenTree;
  after: readonly TokenTree[];
}

const OPERATORS = new Set('== != <= >= && || << >> += -= *= /= %= ^= &= |= <<= >>= .. ... ..='.split(' '));
const KINDS = new Map<number, TokenTree['kind']>([
  [Kind.Word, 'word'],
  [Kind.Lifetime, 'lifetime'],
  [Kind.Literal, 'literal'],
]);

/** Whether two of our tokens are a single token to rustc: an operator such as `==`, or a literal such as `b"x"`. */
function continues(previous: TokenTree, next: TokenTree): boolean {
  if (previous.end !== next.start) return false;
  return next.kind === 'literal' ? /^[bc]$/.test(previous.text) : OPERATORS.has(previous.text + next.text);
}

function readTrees(tokens: Tokens, group: number): TokenTree[] {
  const trees: TokenTree[] = [];
  for (let token = group + 1; token < tokens.closer(group); token = tokens.next(token)) {
    const kind = tokens.isOpener(token) ? 'group' : (KINDS.get(tokens.kind(token)) ?? 'punctuation');
    const tree = { tokens, token, kind, text: tokens.spelling(token), ...tokens.span(token, tokens.next(token) - 1) };
    const previous = trees.at(-1);
    if (previous && continues(previous, tree))
      trees[trees.length - 1] = { ...previous, kind, text: previous.text + tree.text, end: tree.end };
    else trees.push(tree);
  }
  return trees;
}

const treesByGroup = memoize<Tokens, Map<number, TokenTree[]>>(() => new Map());

function treesIn(tokens: Tokens, group: number): readonly TokenTree[] {
  return cached(treesByGroup(tokens), group, () => readTrees(tokens, group));
}

/** The trees inside a group. Any other tree has none. */
export function childrenOf(tree: TokenTree | undefined): readonly TokenTree[] {
  return tree?.kind === 'group' ? treesIn(tree.tokens, tree.token) : [];
}

/** The tree that a token belongs to, with its neighbours. Either delimiter of a group gives the group. */
export function treeAt(tokens: Tokens, token: number): TreeWithSiblings | undefined {
  const group = tokens.group(token);
  const isCloser = group !== FILE_GROUP && tokens.closer(group) === token;
  const opener = isCloser ? group : token;
  const trees = treesIn(tokens, tokens.group(opener));
  const index = partitionPoint(trees.length, (at) => (trees[at]?.token ?? 0) <= opener) - 1;
  const tree = trees[index];
  return tree && { before: trees.slice(0, index), tree, after: trees.slice(index + 1) };
}

/** The group that holds a tree. Undefined at the top of a file. */
export function parentOf({ tokens, token }: TokenTree): TreeWithSiblings | undefined {
  const group = tokens.group(token);
  return group === FILE_GROUP ? undefined : treeAt(tokens, group);
}

/** Every occurrence of a word in a file, as a token tree with its siblings. */
export function treesNamed(tokens: Tokens, word: string): TreeWithSiblings[] {
  return tokens.occurrences(word).flatMap((token) => treeAt(tokens, token) ?? []);
}

/** Whether some trees start with these texts. */
export function startsWith(trees: readonly TokenTree[], ...texts: string[]): boolean {
  return texts.every((text, index) => trees[index]?.text === text);
}

export function endsWith(trees: readonly TokenTree[], ...texts: string[]): boolean {
  return startsWith(trees.slice(-texts.length), ...texts);
}

/** The token trees before the first tree whose text is one of `texts`. */
export function upTo(trees: readonly TokenTree[], ...texts: string[]): readonly TokenTree[] {
  const end = trees.findIndex(({ text }) => texts.includes(text));
  return end < 0 ? trees : trees.slice(0, end);
}

/** Splits token trees at a separator, and drops any empty parts. */
export function splitAt(trees: readonly TokenTree[], separator: string): TokenTree[][] {
  const parts: TokenTree[][] = [[]];
  for (const tree of trees) {
    if (tree.text === separator) parts.push([]);
    else parts.at(-1)?.push(tree);
  }
  return parts.filter((part) => part.length > 0);
}

export function spanOfTrees(trees: readonly TokenTree[]): Span {
  return { start: trees[0]?.start ?? 0, end: trees.at(-1)?.end ?? 0 };
}

/** The code of some trees as it is written, with comments. */
export function codeOf(trees: readonly TokenTree[]): string {
  const { start, end } = spanOfTrees(trees);
  return trees[0]?.tokens.text.slice(start, end) ?? '';
}
