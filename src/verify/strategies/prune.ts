// Removes lifetimes that were added to a `use<..>` bound by a wrong guess.
//
// rustc does not always say which lifetime an error is about, so `widen` may add needless lifetimes before it finds the
// right one. We therefore try removing each added lifetime but the last. Each build tries one lifetime per function.
import type { RpitFunction } from '../../scan/rpit-function.js';
import { unique } from '../../support/collections.js';
import {
  changedDecisions,
  decisionOf,
  type FunctionDecisions,
  merged,
  type VerifyContext,
} from '../functions/decisions.js';
import { functionOf } from '../functions/suspects.js';
import type { FunctionGroup } from '../functions/trait-groups.js';
import type { OptionalChanges } from './optional-changes.js';

/**
 * A lifetime that we believe a return value borrows. `site` is the index of the `impl Trait` in the function's
 * signature.
 */
interface BorrowedLifetime {
  site: number;
  position: string;
}

function doubtfulBorrows(decisions: FunctionDecisions, { members: [fn] }: FunctionGroup): BorrowedLifetime[] {
  const borrowed = (fn && decisionOf(decisions, fn).borrowedByBody) ?? [];
  return borrowed.flatMap((positions, site) =>
    [...(positions ?? [])].slice(0, -1).map((position) => ({ site, position })),
  );
}

/**
 * Returns a function that proposes the next lifetimes to remove, and gives undefined once every guessed lifetime has
 * been tried.
 */
export function pruner(context: VerifyContext): (decisions: FunctionDecisions) => OptionalChanges | undefined {
  const groups = unique(context.functions.map(context.groupOf));
  const tried = new Set<string>();
  return (decisions) => {
    const changes = merged(
      ...groups.flatMap((group, index) => {
        const keyOf = ({ site, position }: BorrowedLifetime): string => `${index} ${site} ${position}`;
        const borrow = doubtfulBorrows(decisions, group).find((one) => !tried.has(keyOf(one)));
        const [fn] = group.members;
        if (!borrow || !fn) return [];
        tried.add(keyOf(borrow));
        const borrowedByBody = decisionOf(decisions, fn).borrowedByBody?.map(
          (positions, site) =>
            new Set([...(positions ?? [])].filter((one) => site !== borrow.site || one !== borrow.position)),
        );
        return [changedDecisions(decisions, group.members, { borrowedByBody })];
      }),
    );
    if (changes.size === 0) return undefined;
    return {
      purpose: 'without lifetimes that were guessed',
      changes,
      suspects: (diagnostic): RpitFunction[][] => {
        const owner = functionOf(context, diagnostic);
        return [owner ? [owner] : [], [...changes.keys()]];
      },
    };
  };
}
