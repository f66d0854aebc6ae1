import type { RegionOrParam } from '../resolve/types.js';

/** How a message refers to a lifetime or a generic parameter. */
export function describe(leaf: RegionOrParam): string {
  if (leaf.name !== undefined) return `\`${leaf.name}\``;
  if (leaf.kind === 'param') return 'an `impl Trait` argument';
  if (leaf.owner === 'impl') return "the impl's anonymous lifetime";
  return leaf.argument && leaf.argument !== '_' && /^[\p{L}_]/u.test(leaf.argument)
    ? `the lifetime in \`${leaf.argument}\``
    : 'a lifetime in an argument';
}

export function describeAll(leaves: readonly RegionOrParam[]): string {
  const phrases = [...new Set(leaves.map(describe))];
  return phrases.length > 1 ? `${phrases.slice(0, -1).join(', ')} and ${phrases.at(-1) ?? ''}` : (phrases[0] ?? '');
}
