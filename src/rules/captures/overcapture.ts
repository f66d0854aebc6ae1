import { describeAll } from '../../captures/describe.js';
import type { Rule } from './rule.js';

export const overcapture: Rule = {
  name: 'overcapture',
  isCleanup: false,
  summary: 'Keeps an `impl Trait` from capturing more lifetimes on edition 2024',
  doc: [
    'Before edition 2024 a returned `impl Trait` captures only the lifetimes that its bounds mention. On 2024 it captures every lifetime in scope, so callers that drop or change an argument while they hold the result stop compiling. This rule adds a `use<..>` that lists what the type captures today.',
    "It leaves alone methods of traits and trait impls, which capture everything on every edition, and types whose extra lifetimes are harmless (covariant in the arguments, and known to outlive a captured one) as long as every use in sight is a plain call. A `+ 'static` bound does not exempt a type. On a 2024 crate the rule runs only under `--tighten`.",
    'A `use<..>` must list every type parameter, so an `impl Trait` argument becomes a named parameter, and turbofish calls get one more `_`. The patch is safe, except where that function is exported and has type or const parameters already: other crates may call it with a turbofish, so it needs `--allow-breaking`.',
  ],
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
      ? `this type captures ${extra}, which it does not hold`
      : `on edition 2024 this type would also capture ${extra}${cause === undefined ? '' : `, which matters as ${cause}`}`;
    return [{ useBound: 'write', message }];
  },
};
