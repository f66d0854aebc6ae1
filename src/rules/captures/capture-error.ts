import { describeAll } from '../../captures/describe.js';
import { withoutRawPrefix } from '../../syntax/lex/tokens.js';
import { CAPTURE_REFERENCES } from '../rule-doc.js';
import type { CaptureRule, ImplTraitFacts } from './rule.js';

function faultsOf({ signature, useBound, written, captured, droppedOutlivesBounds }: ImplTraitFacts): string[] {
  const lacking = [...captured].filter((region) => !written.has(region));
  const names = useBound?.node.kind === 'use' ? useBound.node.names : undefined;
  const missingParams = signature.params.filter(({ name }) => names && !names.includes(withoutRawPrefix(name ?? '')));
  return [
    ...(lacking.length > 0 ? [`this type must also capture ${describeAll(lacking)}`] : []),
    ...(missingParams.length > 0 ? [`this \`use<..>\` must also mention ${describeAll(missingParams)}`] : []),
    ...droppedOutlivesBounds.map(
      ({ mentions }) => `the value does not outlive ${describeAll(mentions)}, which it only needs to capture`,
    ),
  ];
}

export const captureError: CaptureRule = {
  name: 'capture-error',
  isCleanup: false,
  summary: 'Under `--verify`, fixes an `impl Trait` that rustc rejects because of what it captures',
  doc: {
    what: [
      'Under `--verify` or `--tighten`, on any edition, gives a function whose captures rustc rejects the narrowest signature that compiles. Anonymous lifetimes and `impl Trait` arguments are named where a `use<..>` bound needs them.',
    ],
    why: [
      "The function does not compile, for one of three reasons: the returned value holds a borrow that the type does not capture (E0700), a `use<..>` bound lacks a parameter, or the value does not satisfy a `+ 'a` bound (E0309 and similar errors).",
    ],
    fixSafety: [
      'The compiler has checked the fix. A caller that then fails relied on a signature that never compiled, and the summary counts its errors.',
      "A `+ 'static` bound is never removed, and neither is a bound in a trait impl. A function that `--tighten` would skip keeps everything that it captures.",
    ],
    references: CAPTURE_REFERENCES,
  },
  example: {
    edition: 2021,
    before: 'pub fn bytes(s: &str) -> impl Iterator<Item = u8> {\n    s.bytes()\n}',
    after: "pub fn bytes(s: &str) -> impl Iterator<Item = u8> + use<'_> {\n    s.bytes()\n}",
  },
  decide(facts) {
    const { signature, is2024, hasCaptureError, isLimitedByParent, omitted, droppedOutlivesBounds, harm } = facts;
    const faults = hasCaptureError ? faultsOf(facts) : [];
    if (faults.length === 0) return [];
    const hasDefault = is2024 || signature.isInTrait;
    const needsUseBound = !hasDefault || (omitted.length > 0 && (isLimitedByParent || harm() !== undefined));
    return [{ message: faults.join('; '), drop: droppedOutlivesBounds, useBound: needsUseBound ? 'write' : 'remove' }];
  },
};
