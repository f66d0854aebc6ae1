import { isCapitalized, stepsOf } from '../../syntax/expressions/chains.js';
import { childrenOf, type TokenTree, upTo } from '../../syntax/expressions/trees.js';

/** A pattern such as `Some(x)` or `None`. */
export interface VariantPattern {
  variant: string;
  fields: readonly TokenTree[];
}

export function variantOf(pattern: readonly TokenTree[]): VariantPattern | undefined {
  const [step, ...rest] = stepsOf(pattern.slice(pattern.findIndex(({ text }) => text === '@') + 1)) ?? [];
  return step && rest.length === 0 && isCapitalized(step.name) ? { variant: step.name, fields: step.inner } : undefined;
}

/** Whether a pattern holds only variables, wildcards and tuples, so that it matches every value. */
export function alwaysMatches(pattern: readonly TokenTree[]): boolean {
  return pattern.every((tree) => {
    if (tree.text === '(') return alwaysMatches(childrenOf(tree));
    return tree.kind === 'word' ? /^(?!(true|false)$)[\p{Ll}_]/u.test(tree.text) : [',', '&', '..'].includes(tree.text);
  });
}

/**
 * Whether a pattern moves all of a value into variables, so that nothing is left in the temporary. `Ok((a, b))` does;
 * `Ok((a, _))` and `Ok(ref a)` do not.
 */
export function movesEverything(pattern: readonly TokenTree[]): boolean {
  return pattern.every((tree) =>
    tree.kind === 'group' ? movesEverything(childrenOf(tree)) : !/^(_|\.\.|ref|!|\$.*)$/.test(tree.text),
  );
}

/** The pattern of each arm. Undefined if a macro writes the arms. */
function armPatterns(body: TokenTree | undefined): (readonly TokenTree[])[] | undefined {
  const trees = childrenOf(body);
  if (body === undefined || trees.some(({ text }) => text === '$')) return undefined;
  return trees.flatMap(({ text }, arrow) => {
    if (text !== '=>') return [];
    const before = trees.slice(0, arrow);
    // An arm ends with a comma or a block.
    const previousEnd = before.findLastIndex(
      (tree, index) => tree.text === ',' || (tree.text === '{' && before[index - 1]?.text === '=>'),
    );
    return [upTo(before.slice(previousEnd + 1), 'if')];
  });
}

/** Whether every arm in the body of a `match` takes all that the scrutinee holds. */
export function armsMoveEverything(body: TokenTree | undefined): boolean {
  return armPatterns(body)?.every(movesEverything) ?? false;
}

/** Whether a pattern is one such as `Some(x)`, which fails only for a value that holds nothing. */
export function failsOnlyIfEmpty(pattern: readonly TokenTree[]): boolean {
  const found = variantOf(pattern);
  return found !== undefined && ['Some', 'Ready'].includes(found.variant) && alwaysMatches(found.fields);
}
