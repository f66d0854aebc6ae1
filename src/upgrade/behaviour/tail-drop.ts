// On 2024, the temporaries of a block's last expression are dropped before the block's variables instead of after them.
// No rewrite keeps the old order in general, so this file only picks out the warnings that a person should read.
// https://doc.rust-lang.org/edition-guide/rust-2024/temporary-tail-expr-scope.html
import type { Selection } from '../../scan/selection.js';
import type { Diagnostic, LabelledSpan } from '../../scratch/diagnostic.js';
import { headOf } from '../../syntax/expressions/conditionals.js';
import { endsWith, spanOfTrees } from '../../syntax/expressions/trees.js';
import { type Destructor, destructorsIn, valueDroppedEarlier, valueDroppedLater } from '../../toolchain/destructors.js';
import { describeDrop, type Observability, onlyFreeResources, quoted } from './observability.js';
import { armsMoveEverything, failsOnlyIfEmpty, movesEverything } from './patterns.js';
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

/**
 * Whether all that a temporary held has been moved out of it by the time it is dropped. rustc warns all the same.
 *
 *     while let Some(job) = queue.pop() { .. }
 */
function isEmptied({ span }: DroppedValue, selection: Selection): boolean {
  // The temporary of an `.await` is the `Poll` whose value it has taken.
  if (span.text === 'await') return true;
  const code = codeAt(selection, span);
  if (!code) return false;
  const { source, before, tree, after } = code;
  const scrutinee = headOf([tree, ...after]);
  if (spanOfTrees(scrutinee).end + source.offset !== span.end) return false;
  if (endsWith(before, 'match')) return armsMoveEverything(after[scrutinee.length - 1]);
  const pattern = before.slice(before.findLastIndex(({ text }) => text === 'let') + 1, -1);
  return endsWith(before, '=') && failsOnlyIfEmpty(pattern) && movesEverything(pattern);
}

/** Whether the program can notice the change that a `tail_expr_drop_order` warning is about. In doubt, it can. */
export function tailDropMatters(diagnostic: Diagnostic, selection: Selection): Observability {
  const temporaries = valuesIn(diagnostic, valueDroppedEarlier);
  const others = valuesIn(diagnostic, valueDroppedLater);
  if (temporaries.length === 0 || others.length === 0)
    return { matters: true, reason: 'On edition 2024, a temporary here is dropped before the variables of its block.' };

  const hasEffect = ({ destructors }: DroppedValue): boolean => !onlyFreeResources(destructors);
  if (!temporaries.some(hasEffect) || !others.some(hasEffect))
    return { matters: false, reason: 'Of the values that swap places, one only frees memory or closes a handle.' };
  const [temporary, other] = [temporaries, others].map((values) =>
    values.find((one) => hasEffect(one) && !isEmptied(one, selection)),
  );
  if (!temporary || !other) return { matters: false, reason: 'Of the values that swap places, one is empty by then.' };
  const describe = ({ span, destructors }: DroppedValue): string =>
    `${quoted(span.text)} (which ${describeDrop(destructors)})`;
  // rustc gives the same span to several temporaries of one expression, such as an `.await`.
  const isSameCode = temporary.span.start === other.span.start && temporary.span.end === other.span.end;
  const change = isSameCode
    ? `the temporaries of ${describe(temporary)} are dropped in another order`
    : `${describe(temporary)} is dropped before ${describe(other)} instead of after it`;
  return {
    matters: true,
    // A macro may be called from many blocks, and the variable shows which one is meant.
    span: diagnostic.isFromMacro ? other.span : undefined,
    reason: `On edition 2024, ${change}; check that the order does not matter.`,
  };
}
