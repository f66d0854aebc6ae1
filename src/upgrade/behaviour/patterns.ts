import { isCapitalized, stepsOf } from '../../syntax/expressions/chains.js';
import { childrenOf, splitAt, type TokenTree } from '../../syntax/expressions/trees.js';

/** A pattern such as `Some(x)` or `None`. */
export interface VariantPattern {
  variant: string;
  fields: readonly TokenTree[];
}

export function variantOf(pattern: readonly TokenTree[]): VariantPattern | undefined {
  const [step, ...rest] = stepsOf(pattern) ?? [];
  return step && rest.length === 0 && isCapitalized(step.name) ? { variant: step.name, fields: step.inner } : undefined;
}

/** Whether a pattern holds only variables, wildcards and tuples, so that it matches every value. */
export function alwaysMatches(pattern: readonly TokenTree[]): boolean {
  return pattern.every((tree) => {
    if (tree.text === '(') return alwaysMatches(childrenOf(tree));
    return tree.kind === 'word' ? /^(?!(true|false)$)[\p{Ll}_]/u.test(tree.text) : [',', '&', '..'].includes(tree.text);
  });
}

/** Whether a pattern moves all of a value into variables, so that nothing is left in the temporary. */
export function movesEverything(pattern: readonly TokenTree[]): boolean {
  return splitAt(pattern, ',').every((part) => {
    const [first, ...rest] = part.filter(({ text }) => text !== 'mut');
    if (!first || rest.length > 0) return false;
    return first.text === '('
      ? movesEverything(childrenOf(first))
      : first.kind === 'word' && first.text !== '_' && alwaysMatches([first]);
  });
}
