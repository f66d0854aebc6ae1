import type { Cfg } from '../../syntax/cfg/predicate.js';

/** The options that must be on (true) or off (false). Any other may be either. */
export type Assignment = ReadonlyMap<string, boolean>;

/** The problem is NP-complete, but the predicates of real code need only a few steps. */
const MAX_STEPS = 2000;

/** What is left to satisfy, as a linked list. */
type Pending = { cfg: Cfg; wanted: boolean; rest: Pending } | undefined;

/**
 * The ways to make a predicate hold, in the order of its operands.
 * @param fixed the value of an option that cannot be chosen, such as `unix` on a given platform
 */
export function* solutionsOf(cfg: Cfg, fixed: (option: string) => boolean | undefined): Generator<Assignment> {
  const open: [Pending, Assignment][] = [[{ cfg, wanted: true, rest: undefined }, new Map()]];
  for (let steps = 0, next = open.pop(); next && steps < MAX_STEPS; steps++, next = open.pop()) {
    const [pending, chosen] = next;
    if (!pending) {
      yield chosen;
      continue;
    }
    const { cfg: first, wanted, rest } = pending;
    if (first.kind === 'option') {
      const value = fixed(first.option) ?? chosen.get(first.option);
      if (value === undefined) open.push([rest, new Map([...chosen, [first.option, wanted]])]);
      else if (value === wanted) open.push([rest, chosen]);
    } else if (first.kind === 'not') {
      open.push([{ cfg: first.operand, wanted: !wanted, rest }, chosen]);
    } else if ((first.kind === 'all') === wanted) {
      open.push([first.operands.reduceRight<Pending>((tail, one) => ({ cfg: one, wanted, rest: tail }), rest), chosen]);
    } else {
      for (const one of first.operands.toReversed()) open.push([{ cfg: one, wanted, rest }, chosen]);
    }
  }
}
