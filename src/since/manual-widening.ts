import { describe } from '../captures/describe.js';
import { IF_INTENDED } from '../rules/captures/widened-capture.js';
import type { RpitFunction } from '../scan/rpit-function.js';
import { unique } from '../support/collections.js';
import type { Span } from '../syntax/lex/tokens.js';
import type { Source } from '../syntax/source.js';
import type { UnfixableWidening } from './borrows/compare.js';
import type { NewBorrow } from './borrows/part-comparer.js';

/** A result that borrows more than at the revision of `--since`, in a way that no `use<..>` bound can undo. */
export interface ManualWideningFinding {
  source: Source;
  span: Span;
  message: string;
  reason: string;
}

/** Where to point at a function's result: its return type, or `fn` if it has none. */
export function resultSpan({ header, item }: RpitFunction): Span {
  return header.type ?? item.tokens.span(item.keyword);
}

function describeSlot({ header }: RpitFunction, { slot: { argument, now } }: NewBorrow): string {
  if (argument === undefined) return describe(now);
  const name = header.arguments[argument]?.name ?? '';
  return /^_?\p{L}/u.test(name) ? `\`${name}\`` : `argument ${argument + 1}`;
}

function explain(fn: RpitFunction, { cause, borrow }: UnfixableWidening): string {
  const argument = describeSlot(fn, borrow);
  switch (cause) {
    case 'async':
      return 'the future of an `async fn` holds every argument, so return `impl Future + use<..>` instead';
    case 'named-type':
      return `the return type names ${describe(borrow.through)}, so return a type that does not`;
    case 'type-parameter':
      return `an \`impl Trait\` always captures the type of ${argument}, which is generic and may hold a borrow, so take a concrete type or return a named one`;
    case 'outlives-bound':
      return `an outlives bound such as \`+ 'static\` let callers end the borrow in ${argument}, so restore that bound`;
    case 'shared-lifetime':
      return `a lifetime ties ${argument} to a borrow that the result already held, so give it a lifetime of its own`;
  }
}

export function manualWidening(fn: RpitFunction, unrestorable: UnfixableWidening): ManualWideningFinding {
  const borrowed = unique(unrestorable.borrows.map((borrow) => describeSlot(fn, borrow)));
  return {
    source: fn.enclosure.scope.source,
    span: unrestorable.site?.node ?? resultSpan(fn),
    message: `the result now holds a borrow from ${borrowed.join(' and ')} that it did not hold at the --since revision, which can break callers`,
    reason: `${explain(fn, unrestorable)}; ${IF_INTENDED}`,
  };
}

export function manualWideningInTrait(fn: RpitFunction): ManualWideningFinding {
  return {
    source: fn.enclosure.scope.source,
    span: resultSpan(fn),
    message:
      'the result now captures a lifetime that it did not capture at the --since revision, which can break callers',
    reason: `a trait's method and its impls must be narrowed together, and one of them cannot be patched; ${IF_INTENDED}`,
  };
}
