import { CAPTURE_REFERENCES } from '../rule-doc.js';
import { needsUseBoundInstead, type CaptureRule } from './rule.js';

const TRAIT = "pub trait Captures<'a> {}\nimpl<T: ?Sized> Captures<'_> for T {}\n\n";

export const capturesTrick: CaptureRule = {
  name: 'captures-trick',
  isCleanup: true,
  summary: 'Replaces a `Captures` bound with `use<..>`, or removes it where it is not needed',
  doc: {
    what: [
      'Finds the Captures trick: a bound on an empty trait, written only to make an `impl Trait` capture a lifetime. Before edition 2024, the bound is replaced with `use<..>`. On 2024, and in traits and trait impls, every lifetime is captured anyway, so the bound is removed.',
      'The trait is recognised by its shape, whatever its name: it is generic, has no items and no supertraits, and has a blanket impl with no bounds. If its definition cannot be found, a bound named `Captures` counts, and the finding states that assumption.',
    ],
    why: ['The trick was a workaround. Since Rust 1.82, `use<..>` says the same thing without a helper trait.'],
    fixSafety: [
      "The fix is safe, with the same exception for `impl Trait` arguments as `overcapture`. When the trait's last use is removed, so are its imports. The trait and its impl are removed too, unless other crates can name them.",
    ],
    references: CAPTURE_REFERENCES,
  },
  example: {
    edition: 2021,
    before: `${TRAIT}pub fn lens<'a>(v: &'a [String]) -> impl Iterator<Item = usize> + Captures<'a> {\n    v.iter().map(String::len)\n}`,
    after: `${TRAIT}pub fn lens<'a>(v: &'a [String]) -> impl Iterator<Item = usize> + use<'a> {\n    v.iter().map(String::len)\n}`,
  },
  decide(facts) {
    const drop = facts.site.bounds.filter((bound) => bound.role === 'captures');
    if (drop.length === 0) return [];
    const assumed = drop.some(({ isAssumed }) => isAssumed) && {
      assumption: '`Captures` is an empty trait that only captures a lifetime',
    };
    if (needsUseBoundInstead(facts))
      return [{ drop, useBound: 'write', message: 'this `Captures` bound can be written as `use<..>`', ...assumed }];
    return [
      {
        drop,
        message: 'this `Captures` bound has no effect here, because the lifetime is captured without it',
        ...assumed,
      },
    ];
  },
};
