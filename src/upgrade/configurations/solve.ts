import { type Cfg, holds } from '../../syntax/cfg/predicate.js';

/** The options that must be on (true) or off (false). Any other may be either. */
export type Assignment = ReadonlyMap<string, boolean>;

/** The problem is NP-complete, but the predicates of real code need only a few steps. */
const MAX_STEPS = 2000;

/** What is left to satisfy, as a linked list. */
type Pending = { cfg: Cfg; wanted: boolean; rest: Pending } | undefined;

/**
 * The ways to make a predicate hold. Those that keep the usual values come first.
 * @param fixed the value of an option that cannot be chosen, such as `unix` on a given platform
 * @param isUsuallyOn the value that an option has in the default build
 */
export function* solutionsOf(
  cfg: Cfg,
  fixed: (option: string) => boolean | undefined,
  isUsuallyOn: (option: string) => boolean = () => false,
): Generator<Assignment> {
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
      const isAsWanted = (one: Cfg): boolean =>
        holds(one, (option) => fixed(option) ?? chosen.get(option) ?? isUsuallyOn(option)) === wanted;
      const ordered = [...first.operands.filter(isAsWanted), ...first.operands.filter((one) => !isAsWanted(one))];
      for (const one of ordered.reverse()) open.push([{ cfg: one, wanted, rest }, chosen]);
    }
  }
}
