import { describeAll } from '../../captures/describe.js';
import type { Rule } from './rule.js';

export const redundantUse: Rule = {
  name: 'redundant-use',
  isCleanup: true,
  summary: 'Drops a `use<..>` that says no more than the default of edition 2024',
  doc: [
    'On edition 2024 an `impl Trait` captures everything in scope, so a `use<..>` that lists all of it is noise. This rule drops such a list, and one that omits only harmless lifetimes: covariant in the arguments, and known to outlive a listed one, if every use in sight is a plain call. It does nothing before 2024.',
    "The patch is safe. A list stays if an enclosing type's list depends on it, and in a trait or trait impl it goes only if it omits nothing.",
  ],
  example: {
    edition: 2024,
    before: "pub fn bytes(s: &str) -> impl Iterator<Item = u8> + use<'_> {\n    s.bytes()\n}",
    after: 'pub fn bytes(s: &str) -> impl Iterator<Item = u8> {\n    s.bytes()\n}',
  },
  decide({ signature, is2024, useBound, omitted, harm, isLimitedByParent, omitsUseBounds }) {
    if (is2024 && useBound && omitsUseBounds && !signature.isInTrait)
      return [{ useBound: 'remove', message: 'no caller needs this `use<..>`' }];
    if (!is2024 || !useBound || isLimitedByParent || (omitted.length > 0 && (signature.isInTrait || harm()))) return [];
    const reason =
      omitted.length === 0
        ? 'lists all that is captured by default'
        : `omits only ${describeAll(omitted)}, which is harmless to capture`;
    return [{ useBound: 'remove', message: `this \`use<..>\` ${reason}` }];
  },
};
