import { describeAll } from '../../captures/describe.js';
import { CAPTURE_REFERENCES } from '../rule-doc.js';
import type { CaptureRule } from './rule.js';

export const overcapture: CaptureRule = {
  name: 'overcapture',
  isCleanup: false,
  summary: 'Keeps an `impl Trait` from capturing more lifetimes on edition 2024',
  doc: {
    what: [
      'Adds a `use<..>` bound that keeps a returned `impl Trait` capturing exactly what it captures today.',
      "It skips methods of traits and trait impls, which capture everything on every edition. It also skips a type whose extra lifetimes are harmless (covariant in the arguments, and known to outlive a captured one), provided that every use of the function in the workspace is a plain call. A `+ 'static` bound does not exempt a type. On a 2024 crate, the rule runs only under `--tighten`.",
    ],
    why: [
      'Before edition 2024, a returned `impl Trait` captures only the lifetimes that its bounds mention. On 2024 it captures every lifetime in scope, so a caller that drops or changes an argument while it holds the result stops compiling.',
    ],
    fixSafety: [
      'A `use<..>` bound must name every type parameter. So an `impl Trait` argument becomes a named parameter, and each call with a turbofish gets one more `_`.',
      'The fix is safe, unless the function with such an argument is exported and already has type or const parameters. Other crates may call it with a turbofish, so that fix needs `--allow-breaking`.',
    ],
    references: CAPTURE_REFERENCES,
  },
  example: {
    edition: 2021,
    before: 'pub fn total(v: &[u32]) -> impl std::fmt::Display {\n    v.iter().sum::<u32>()\n}',
    after: 'pub fn total(v: &[u32]) -> impl std::fmt::Display + use<> {\n    v.iter().sum::<u32>()\n}',
  },
  decide({ signature, is2024, useBound, omitted, harm, isLimitedByParent, isNarrowed }) {
    if (is2024 ? !isNarrowed : signature.isInTrait || useBound) return [];
    const { regions, cause } = harm() ?? (isLimitedByParent ? { regions: omitted } : {});
    if (!regions) return [];
    const extra = describeAll(regions) || 'a lifetime that a macro hides';
    const message = is2024
      ? `this type captures ${extra}, which the returned value does not borrow`
      : `on edition 2024 this type would also capture ${extra}${cause === undefined ? '' : `, which matters because ${cause}`}`;
    return [{ useBound: 'write', message }];
  },
};
