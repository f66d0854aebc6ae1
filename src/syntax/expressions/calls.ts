import { Token } from '../lex/token.js';
import { chainsIn } from './chains.js';
import { treeAt } from './trees.js';

/**
 * A call, and the chain that it is a part of.
 *
 * ```rust
 * let child = Command::new("ls").before_exec(hook).spawn()?;
 * //          ^ first                            ^ last   ^ lastOfChain
 * ```
 */
export interface Call {
  /**
   * The first token of the chain. Undefined if the chain starts with a block, or with a qualified path such as
   * `<T as Ext>::run`.
   */
  first: Token | undefined;
  last: Token;
  lastOfChain: Token;
}

/** The call of a function or method, given its name. Undefined if the name is not called there. */
export function callAt({ tokens, index, span, text }: Token): Call | undefined {
  const place = treeAt(tokens, index);
  const chains = place ? chainsIn([...place.before, place.tree, ...place.after]) : [];
  const { steps = [] } = chains.find((chain) => chain.steps.some(({ end }) => end > span.start)) ?? {};
  const step = steps.find(({ end }) => end > span.start);
  if (step?.name !== text || (step.kind !== 'call' && step.kind !== 'method')) return undefined;
  const tokenAt = (offset: number): Token => new Token(tokens, tokens.at(offset));
  const start = tokenAt(step.start);
  // Include the leading `::` of `::std::env::set_var`, and the `#` of `#krate::run` in a `quote!` template.
  const first = start.previous.is('::', '#') ? start.previous : start;
  const isQualified = first.is('::') && first.previous.is('>') && first.previous.touchesNext;
  return {
    first: first.is('{') || isQualified ? undefined : first,
    last: tokenAt(step.end - 1),
    lastOfChain: tokenAt((steps.at(-1) ?? step).end - 1),
  };
}
