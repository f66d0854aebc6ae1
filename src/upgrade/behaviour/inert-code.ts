import { chainsIn, type ChainStep, isConstructor, isKeyword } from '../../syntax/expressions/chains.js';
import { childrenOf, splitAt, type TokenTree } from '../../syntax/expressions/trees.js';

const INERT_BETWEEN_OPERANDS = /^(return|break|continue|if|else|'\w+|[,:&!-])$/;
const STD_CONTAINERS = /^(Vec|VecDeque|String|PathBuf|HashMap|HashSet|BTreeMap|BTreeSet)$/;

function isInertChain([first, ...rest]: readonly ChainStep[]): boolean {
  if (!first || first.name.startsWith('$')) return false;
  const isConversion = ({ name }: ChainStep): boolean => /^(\d+|to_string|to_owned|into)$/.test(name);
  if (first.kind === 'literal') return rest.every(isConversion);
  if (first.kind === 'path') return rest.every(({ kind }) => kind === 'field');
  const buildsValue =
    first.kind === 'group' ||
    isConstructor(first) ||
    (first.kind === 'macro'
      ? first.name === 'vec'
      : /^(new|default)$/.test(first.name) && STD_CONTAINERS.test(first.qualifier ?? ''));
  return buildsValue && rest.length === 0 && isInert(first.inner);
}

function isInertExpression(trees: readonly TokenTree[]): boolean {
  const chains = chainsIn(trees);
  const isInChain = (tree: TokenTree): boolean =>
    chains.some(({ steps }) => steps.some(({ start, end }) => start <= tree.start && tree.end <= end));
  return (
    chains.every(({ steps }) => isInertChain(steps)) &&
    trees.every((tree) => isInChain(tree) || INERT_BETWEEN_OPERANDS.test(tree.text))
  );
}

/**
 * Whether a statement is such as `found = false`. The old value has a literal's type, so it has no destructor. No
 * temporary can be borrowing the variable either, or the code would not compile on 2021.
 */
function assignsLiteralToVariable(statement: readonly TokenTree[]): boolean {
  const [variable = '', operator, value = '', ...rest] = statement.map(({ text }) => text);
  return (
    /^[a-z_][a-z\d_]*$/.test(variable) && operator === '=' && /^(true$|false$|\d)/.test(value) && rest.length === 0
  );
}

/**
 * Whether some code only builds a value, sets a flag or jumps, so that it runs nothing that could notice a drop.
 *
 *     { None }    { return Err(Error::Missing); }    { Vec::new() }
 */
function isInert(trees: readonly TokenTree[]): boolean {
  const statements = splitAt(trees, ';');
  // A statement such as `guard;` drops a value.
  const dropsValue = ([first]: readonly TokenTree[], index: number): boolean =>
    first !== undefined && !isKeyword(first) && (index < statements.length - 1 || trees.at(-1)?.text === ';');
  return statements.every(
    (statement, index) =>
      assignsLiteralToVariable(statement) || (!dropsValue(statement, index) && isInertExpression(statement)),
  );
}

/** Whether an `else` branch, a block or a further `if`, runs nothing that could notice a drop. */
export function isInertBranch(branch: readonly TokenTree[]): boolean {
  return branch.length === 1 ? isInert(childrenOf(branch[0])) : isInert(branch);
}
