// On 2024, the temporaries of a block's last expression are dropped before the block's variables instead of after them.
// No rewrite keeps the old order in general, so this file only picks out the warnings that a person should read.
// https://doc.rust-lang.org/edition-guide/rust-2024/temporary-tail-expr-scope.html
import type { Selection } from '../../scan/selection.js';
import type { Diagnostic, LabelledSpan } from '../../scratch/diagnostic.js';
import { headOf } from '../../syntax/expressions/conditionals.js';
import { childrenOf, endsWith, spanOfTrees, type TokenTree } from '../../syntax/expressions/trees.js';
import { type Destructor, destructorsIn, valueDroppedEarlier, valueDroppedLater } from '../../toolchain/destructors.js';
import { describeDrop, type Observability, onlyFreeResources, quoted } from './observability.js';
import { movesEverything, variantOf } from './patterns.js';
import { codeAt } from './sources.js';

/** A temporary or a variable whose place in the order changes. */
interface DroppedValue {
  span: LabelledSpan;
  destructors: Destructor[];
}

function valuesIn({ spans, notes }: Diagnostic, nameIn: (label: string) => string | undefined): DroppedValue[] {
  const destructors = destructorsIn(notes);
  return spans.flatMap((span) => {
    const name = nameIn(span.label);
    return name === undefined ? [] : { span, destructors: destructors.filter(({ owner }) => owner === name) };
  });
}

function leavesNothing(pattern: readonly TokenTree[]): boolean {
  const found = variantOf(pattern);
  return found ? movesEverything(found.fields) : movesEverything(pattern);
}

/** The pattern of each arm, with its guard. */
function armPatterns(body: TokenTree | undefined): TokenTree[][] {
  const patterns: TokenTree[][] = [];
  let pattern: TokenTree[] | undefined = [];
  let previous = '';
  for (const tree of childrenOf(body)) {
    if (tree.text === '=>') {
      patterns.push(pattern ?? [tree]);
      pattern = undefined;
    } else if (tree.text === ',' || (tree.text === '{' && previous === '=>')) pattern = [];
    else pattern?.push(tree);
    previous = tree.text;
  }
  return patterns;
}

/**
 * Whether all that a temporary held has been moved out of it by the time it is dropped. rustc warns all the same.
 *
 *     while let Some(job) = queue.pop() { .. }
 */
function isEmptied({ span }: DroppedValue, selection: Selection): boolean {
  const code = codeAt(selection, span, 'let');
  if (!code) return false;
  const { source, before, tree, after } = code;
  const scrutinee = headOf([tree, ...after]);
  if (spanOfTrees(scrutinee).end + source.offset !== span.end) return false;
  if (endsWith(before, 'match')) {
    const patterns = armPatterns(after[scrutinee.length - 1]);
    return patterns.length > 0 && patterns.every(leavesNothing);
  }
  const pattern = before.slice(before.findLastIndex(({ text }) => text === 'let') + 1, -1);
  return endsWith(before, '=') && variantOf(pattern)?.variant === 'Some' && leavesNothing(pattern);
}

/** Whether the program can notice the change that a `tail_expr_drop_order` warning is about. In doubt, it can. */
export function tailDropMatters(diagnostic: Diagnostic, selection: Selection): Observability {
  const temporaries = valuesIn(diagnostic, valueDroppedEarlier);
  const others = valuesIn(diagnostic, valueDroppedLater);
  if (temporaries.length === 0 || others.length === 0)
    return { matters: true, reason: 'On edition 2024, a temporary here is dropped before the variables of its block.' };

  const hasEffect = ({ destructors }: DroppedValue): boolean => !onlyFreeResources(destructors);
  const effective = temporaries.filter(hasEffect);
  const other = others.find(hasEffect);
  if (effective.length === 0 || !other)
    return { matters: false, reason: 'Of the values that swap places, one only frees memory or closes a handle.' };
  const temporary = effective.find((one) => !isEmptied(one, selection));
  if (!temporary) return { matters: false, reason: 'The temporary is empty by the time it is dropped.' };
  const describe = ({ span, destructors }: DroppedValue): string =>
    `${quoted(span.text)} (which ${describeDrop(destructors)})`;
  return {
    matters: true,
    reason: `On edition 2024, ${describe(temporary)} is dropped before ${describe(other)} instead of after it; check that the order does not matter.`,
  };
}
