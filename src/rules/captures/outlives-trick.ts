import { notOutliving } from '../../captures/capture-set.js';
import { describeAll } from '../../captures/describe.js';
import { needsUseBoundInstead, type Proposal, type Rule } from './rule.js';

export const outlivesTrick: Rule = {
  name: 'outlives-trick',
  isCleanup: true,
  summary: "Replaces a `+ 'a` that only captures with `use<..>`, or drops it on edition 2024",
  doc: [
    "The outlives trick writes `+ 'a` only so that an `impl Trait` captures `'a`. But the bound also demands that the whole type outlives `'a`, which often forces needless bounds on other parameters. Before edition 2024 this rule writes `use<..>` instead; on 2024 it drops the bound.",
    "The patch is safe, because it is made only where everything captured is known to outlive `'a`: from declared bounds, from `'static`, or from the argument types if every use in sight is a plain call. Callers can then still prove that the result outlives `'a`.",
    'Otherwise the bound is a real promise and stays; before 2024 `--allow-breaking` replaces it all the same, and on 2024 `--tighten` does where the compiler agrees. Bounds in traits and trait impls always stay, and a bound alone is no reason to name an `impl Trait` argument or an anonymous lifetime.',
  ],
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
    const needsList = needsUseBoundInstead(facts);
    if (signature.isInTrait || (needsList && !canWriteUseBound)) return [];
    return site.bounds.flatMap((bound): Proposal[] => {
      if (bound.role !== 'outlives' || bound.node.kind !== 'lifetime') return [];
      const { name } = bound.node;
      if (droppedOutlivesBounds.includes(bound))
        return hasCaptureError ? [] : [{ drop: [bound], message: `\`+ ${name}\` only captures the lifetime` }];
      const change = { drop: [bound], ...(needsList && { useBound: 'write' as const }) };
      const unproven = notOutliving(signature, signature.facts, captured, bound.region);
      if (unproven.length === 0) {
        const isImplied = notOutliving(signature, signature.declaredFacts, captured, bound.region).length > 0;
        if (isImplied && needsDeclaredBounds) return [];
        return [
          {
            ...change,
            isImplied,
            message: needsList
              ? `\`+ ${name}\` only captures the lifetime, which \`use<..>\` says exactly`
              : `\`+ ${name}\` has no effect here: all that the type captures outlives it`,
          },
        ];
      }
      const risk = `${describeAll(unproven)} may not outlive \`${name}\`, so callers may rely on the bound`;
      return is2024 ? [] : [{ ...change, message: `\`+ ${name}\` may be meant only to capture the lifetime`, risk }];
    });
  },
};
