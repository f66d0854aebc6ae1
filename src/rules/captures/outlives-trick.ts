import { notOutliving } from '../../captures/capture-set.js';
import { describeAll } from '../../captures/describe.js';
import { CAPTURE_REFERENCES } from '../rule-doc.js';
import { needsUseBoundInstead, type CaptureProposal, type CaptureRule } from './rule.js';

export const outlivesTrick: CaptureRule = {
  name: 'outlives-trick',
  isCleanup: true,
  summary: "Replaces a `+ 'a` bound that is there only to capture a lifetime, or removes it on edition 2024",
  doc: {
    what: [
      "Finds the outlives trick: a `+ 'a` written only to make an `impl Trait` capture `'a`. Before edition 2024, the bound is replaced with `use<..>`. On 2024 it is removed.",
      'A bound in a trait or a trait impl always stays. The rule never names an `impl Trait` argument or an anonymous lifetime just to replace a bound.',
    ],
    why: [
      "The bound also requires the whole type to outlive `'a`, which often forces needless bounds on other parameters.",
    ],
    fixSafety: [
      "The fix is safe, because it is made only where everything captured is known to outlive `'a`, so callers can still prove that the result does. The proof comes from declared bounds, from `'static`, or from the argument types if every use in the workspace is a plain call.",
      'Without such a proof, callers may rely on the bound, and it stays. Before 2024, `--allow-breaking` replaces it anyway. On 2024, `--tighten` removes it where the compiler agrees.',
    ],
    references: CAPTURE_REFERENCES,
  },
  example: {
    edition: 2021,
    before: "pub fn bytes(s: &str) -> impl Iterator<Item = u8> + '_ {\n    s.bytes()\n}",
    after: "pub fn bytes(s: &str) -> impl Iterator<Item = u8> + use<'_> {\n    s.bytes()\n}",
  },
  decide(facts) {
    const {
      signature,
      site,
      captured,
      is2024,
      canWriteUseBound,
      needsDeclaredBounds,
      droppedOutlivesBounds,
      hasCaptureError,
    } = facts;
    const needsUseBound = needsUseBoundInstead(facts);
    if (signature.isInTrait || (needsUseBound && !canWriteUseBound)) return [];
    return site.bounds.flatMap((bound): CaptureProposal[] => {
      if (bound.role !== 'outlives' || bound.node.kind !== 'lifetime') return [];
      const { name } = bound.node;
      if (droppedOutlivesBounds.includes(bound))
        return hasCaptureError
          ? []
          : [{ drop: [bound], message: `\`+ ${name}\` is there only to capture the lifetime` }];
      const change = { drop: [bound], ...(needsUseBound && { useBound: 'write' as const }) };
      const unproven = notOutliving(signature, signature.facts, captured, bound.region);
      if (unproven.length === 0) {
        const isImplied = notOutliving(signature, signature.declaredFacts, captured, bound.region).length > 0;
        if (isImplied && needsDeclaredBounds) return [];
        return [
          {
            ...change,
            isImplied,
            message: needsUseBound
              ? `\`+ ${name}\` is there only to capture the lifetime, which \`use<..>\` does directly`
              : `\`+ ${name}\` has no effect here, because everything that the type captures outlives that lifetime`,
          },
        ];
      }
      const risk = `${describeAll(unproven)} may not outlive \`${name}\`, so callers may rely on the bound`;
      return is2024 ? [] : [{ ...change, message: `\`+ ${name}\` may be meant only to capture the lifetime`, risk }];
    });
  },
};
