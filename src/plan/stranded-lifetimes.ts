import { levelFinder } from '../survey/lint-levels.js';
import type { FunctionPatch } from './function-patch.js';

/** Lints that are off by default, each with the number of uses that a lifetime needs to satisfy it. */
const LINTS = [
  { levelAt: levelFinder(['unused_lifetimes']), uses: 1 },
  { levelAt: levelFinder(['single_use_lifetimes']), uses: 2 },
];

/** Whether dropping bounds would leave a lifetime with too few uses for a lint that the crate has turned on. */
export function strandsLifetime({ fn: { item, place, container }, changes }: FunctionPatch): boolean {
  const { tokens } = item;
  const dropped = changes.flatMap(({ drop, list }) => (list ? [] : drop));
  const needed =
    dropped.length === 0
      ? 0
      : (LINTS.findLast(({ levelAt }) => ['warn', 'deny', 'forbid'].includes(levelAt(place, item) ?? ''))?.uses ?? 0);
  const isKept = (at: number): boolean =>
    !dropped.some(({ node }) => node.start <= tokens.start(at) && tokens.start(at) < node.end);
  const count = (name: string | undefined, from: number, to: number): number => {
    let total = 0;
    for (let at = from; at < to; at++) total += Number(tokens.spelling(at) === name && isKept(at));
    return total;
  };
  // The declaration is among those counted. Other methods may lose their uses of an impl's lifetime too.
  const usesOf = (name: string | undefined): number =>
    count(name, item.keyword, item.last) + (container ? count(name, container.keyword, container.body ?? 0) : 0) - 1;
  return (
    needed > 0 &&
    dropped.some(({ mentions }) => mentions.some(({ name }) => name !== undefined && usesOf(name) < needed))
  );
}
