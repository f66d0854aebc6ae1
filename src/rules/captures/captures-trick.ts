import { needsUseBoundInstead, type Rule } from './rule.js';

const TRAIT = "pub trait Captures<'a> {}\nimpl<T: ?Sized> Captures<'_> for T {}\n\n";

export const capturesTrick: Rule = {
  name: 'captures-trick',
  isCleanup: true,
  summary: 'Replaces a `Captures` bound with `use<..>`, or drops it where it is not needed',
  doc: [
    'The Captures trick mentions a lifetime through an empty trait, only so that an `impl Trait` captures it. Before edition 2024 this rule writes `use<..>` instead. On 2024, and in traits and trait impls, every lifetime is captured anyway and the bound is dropped.',
    'The trick is known by its shape, under any name: a generic trait with no items and no supertraits, and a blanket impl with no bounds. If the definition cannot be found, a bound named `Captures` counts, and the finding says that this was assumed.',
    'When the last use goes, so do its imports and, unless other crates can reach it, the trait and its impl. The patch is safe, with the same exception for `impl Trait` arguments as `overcapture`.',
  ],
  example: {
    edition: 2021,
    before: `${TRAIT}pub fn lens<'a>(v: &'a [String]) -> impl Iterator<Item = usize> + Captures<'a> {\n    v.iter().map(String::len)\n}`,
    after: `${TRAIT}pub fn lens<'a>(v: &'a [String]) -> impl Iterator<Item = usize> + use<'a> {\n    v.iter().map(String::len)\n}`,
  },
  decide(facts) {
    const drop = facts.site.bounds.filter((bound) => bound.role === 'captures');
    if (drop.length === 0) return [];
    const assumed = drop.some(({ isAssumed }) => isAssumed) && { assumption: '`Captures` is the Captures trick' };
    if (needsUseBoundInstead(facts))
      return [{ drop, useBound: 'write', message: 'the Captures trick can be written as `use<..>`', ...assumed }];
    return [
      { drop, message: 'the Captures trick has no effect here: the lifetime is captured without it', ...assumed },
    ];
  },
};
