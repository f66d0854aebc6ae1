import type { Captures } from '../../captures/capture-set.js';
import { describeAll } from '../../captures/describe.js';
import { CAPTURE_REFERENCES } from '../rule-doc.js';
import type { CaptureRule } from './rule.js';

export const widenedCapture: CaptureRule = {
  name: 'widened-capture',
  isCleanup: false,
  summary: 'Under `--since`, finds a public `impl Trait` that captures more than it did',
  doc: {
    what: [
      'Compares each exported function with the revision given to `--since`, reading each side by its own edition, and reports a return type that captures more lifetimes than it did. A private function is compared too if the edition was raised, or if a reported function calls it.',
      'Functions are matched by their public path and lifetimes by their position, so moving a function or renaming a lifetime is not a change. A new function, or one whose argument types changed, is not compared. Capturing less, or capturing a harmless lifetime, is not reported.',
    ],
    why: [
      'A result that starts to borrow another argument breaks the callers that drop or change that argument, while the crate that returns it still compiles. This happens when the edition is raised without adding `use<..>` bounds, or when one is removed.',
    ],
    fixSafety: [
      'The fix restores the old captures. It assumes that the returned value does not hold the new borrow, which `--verify` checks. Mark an intended change with `// rpit-migrate: ignore widened-capture`.',
    ],
    references: CAPTURE_REFERENCES,
  },
  example: {
    edition: 2024,
    before: '// Written for edition 2021, as at the revision.\npub fn size(s: &str) -> impl Copy {\n    s.len()\n}',
    after:
      '// Written for edition 2021, as at the revision.\npub fn size(s: &str) -> impl Copy + use<> {\n    s.len()\n}',
  },
  decide({ site, widening, captured }) {
    if (!widening) return [];
    const { earlier, now, regions } = widening;
    const describeSet = (captures: Captures): string => describeAll([...captures]) || 'no lifetime';
    const message = `this type captured ${describeSet(earlier)}, and now captures ${describeSet(now)}`;
    const unavoidable = regions.filter((region) => captured.has(region));
    if (unavoidable.length > 0) {
      const obstacle = `its bounds or its body need ${describeAll(unavoidable)}; if that is intended, mark it with \`// rpit-migrate: ignore widened-capture\``;
      return [{ message, obstacle }];
    }
    const drop = site.bounds.filter(
      ({ role, mentions }) => role !== 'use' && mentions.some((region) => !captured.has(region)),
    );
    return [{ message, drop, useBound: 'write', assumption: 'the body does not hold the new borrow' }];
  },
};
