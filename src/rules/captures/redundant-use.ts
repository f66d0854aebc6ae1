import { describeAll } from '../../captures/describe.js';
import { CAPTURE_REFERENCES } from '../rule-doc.js';
import type { CaptureRule } from './rule.js';

export const redundantUse: CaptureRule = {
  name: 'redundant-use',
  isCleanup: true,
  summary: 'Removes a `use<..>` bound that only repeats the default of edition 2024',
  doc: {
    what: [
      'On edition 2024, removes a `use<..>` bound that names everything in scope. If every use of the function in the workspace is a plain call, it also removes a bound that omits only harmless lifetimes (covariant in the arguments, and known to outlive a captured one). It does nothing before 2024.',
    ],
    why: [
      'On edition 2024 an `impl Trait` captures everything in scope by default, so such a bound only makes the signature longer.',
    ],
    fixSafety: [
      'The fix is safe. A bound stays if the `use<..>` of an enclosing type depends on it. In a trait or trait impl, it is removed only if it omits nothing.',
    ],
    references: CAPTURE_REFERENCES,
  },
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
        ? 'names everything that is captured by default'
        : `omits only ${describeAll(omitted)}, which is harmless to capture`;
    return [{ useBound: 'remove', message: `this \`use<..>\` ${reason}` }];
  },
};
