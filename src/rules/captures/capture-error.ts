import { describeAll } from '../../captures/describe.js';
import { withoutRawPrefix } from '../../syntax/lex/tokens.js';
import type { Rule, SiteFacts } from './rule.js';

function faultsOf({ signature, useBound, written, captured, droppedOutlivesBounds }: SiteFacts): string[] {
  const lacking = [...captured].filter((region) => !written.has(region));
  const names = useBound?.node.kind === 'use' ? useBound.node.names : undefined;
  const unlisted = signature.params.filter(({ name }) => names && !names.includes(withoutRawPrefix(name ?? '')));
  return [
    ...(lacking.length > 0 ? [`this type must also capture ${describeAll(lacking)}`] : []),
    ...(unlisted.length > 0 ? [`this \`use<..>\` must also list ${describeAll(unlisted)}`] : []),
    ...droppedOutlivesBounds.map(
      ({ mentions }) => `the value does not outlive ${describeAll(mentions)}, and capturing is enough`,
    ),
  ];
}

export const captureError: Rule = {
  name: 'capture-error',
  isCleanup: false,
  summary: 'Under `--verify`, mends an `impl Trait` that rustc rejects for what it captures',
  doc: [
    "Three errors say that a function's own captures are wrong: the body holds a borrow that the type does not capture (E0700), a `use<..>` lacks a parameter, or the value cannot satisfy a `+ 'a` (E0309 and its kin). Under `--verify` or `--tighten`, on any edition, this rule gives such a function the narrowest signature that compiles, naming lifetimes and `impl Trait` arguments where a list needs them.",
    "The compiler has checked the patch. A caller that then fails relied on a signature that could not compile, and the summary counts its errors. A `+ 'static` is never dropped, nor a bound in a trait's impl, and a function that `--tighten` would spare keeps all that it captures.",
  ],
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
    const needsList = !hasDefault || (omitted.length > 0 && (isLimitedByParent || harm() !== undefined));
    return [{ message: faults.join('; '), drop: droppedOutlivesBounds, useBound: needsList ? 'write' : 'remove' }];
  },
};
